//! Terms as bytes, arguments before their compound. Equal terms give equal bytes, and a compound that
//! occurs again is only referred to, so a term that shares its parts stays as small as it is in memory.

use std::collections::HashMap;

use hence_syntax::Term;
use num_bigint::BigInt;

const VAR: u8 = 0;
const INT: u8 = 1;
const BIG: u8 = 2;
const FLOAT: u8 = 3;
const ATOM: u8 = 4;
const STRING: u8 = 5;
const COMPOUND: u8 = 6;
const AGAIN: u8 = 7;

fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

fn put(out: &mut Vec<u8>, tag: u8, number: u64) {
    out.push(tag);
    put_number(out, number);
}

fn put_bytes(out: &mut Vec<u8>, tag: u8, bytes: &[u8]) {
    put(out, tag, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// A term without its arguments.
fn put_node(out: &mut Vec<u8>, term: &Term) {
    match term {
        Term::Var(number) => put(out, VAR, (*number).into()),
        Term::Int(integer) => put(out, INT, ((integer << 1) ^ (integer >> 63)) as u64),
        Term::Big(big) => put_bytes(out, BIG, &big.value().to_signed_bytes_le()),
        Term::Float(float) => put(out, FLOAT, float.to_bits()),
        Term::Atom(name) => put_bytes(out, ATOM, name.as_bytes()),
        Term::Str(text) => put_bytes(out, STRING, text.as_bytes()),
        Term::Compound(compound) => {
            put_bytes(out, COMPOUND, compound.name().as_bytes());
            put_number(out, compound.args().len() as u64);
        }
    }
}

/// The bytes of a term.
pub fn encode(term: &Term) -> Vec<u8> {
    let mut out = Vec::with_capacity(32);
    // The numbers of the compounds written, by address and by shape: the bytes with each inner compound referred to.
    let (mut by_address, mut by_shape) = (HashMap::<usize, u64>::new(), HashMap::<Vec<u8>, u64>::new());
    // Each open compound, how many of its arguments are done, and where its bytes begin.
    let mut open = vec![(term, 0, 0)];
    let address =
        |term: &Term| if let Term::Compound(compound) = term { Some(compound.address()) } else { None };
    while let Some((term, done, start)) = open.pop() {
        if let Some(arg) = term.args().get(done) {
            open.push((term, done + 1, start));
            match address(arg).map(|address| by_address.get(&address)) {
                None => put_node(&mut out, arg),
                Some(Some(&number)) => put(&mut out, AGAIN, number),
                Some(None) => open.push((arg, 0, out.len())),
            }
            continue;
        }
        put_node(&mut out, term);
        let Some(own) = address(term).filter(|_| !open.is_empty()) else { continue };
        let mut shape = Vec::new();
        for arg in term.args() {
            match address(arg) {
                Some(address) => put(&mut shape, AGAIN, by_address[&address]),
                None => put_node(&mut shape, arg),
            }
        }
        put_node(&mut shape, term);
        let next = by_shape.len() as u64;
        let number = *by_shape.entry(shape).or_insert(next);
        by_address.insert(own, number);
        if number != next {
            out.truncate(start);
            put(&mut out, AGAIN, number);
        }
    }
    out
}

fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

/// The term of these bytes, if they are one.
pub fn decode(mut bytes: &[u8]) -> Option<Term> {
    let (mut done, mut compounds) = (Vec::new(), Vec::<Term>::new());
    while let Some(&tag) = bytes.split_off_first() {
        let number = take_number(&mut bytes)?;
        let mut payload = || bytes.split_off(..usize::try_from(number).ok()?);
        let term = match tag {
            VAR => Term::Var(number.try_into().ok()?),
            INT => Term::Int((number >> 1) as i64 ^ -((number & 1) as i64)),
            BIG => Term::big(BigInt::from_signed_bytes_le(payload()?)),
            FLOAT => Term::Float(f64::from_bits(number)),
            ATOM => Term::atom(str::from_utf8(payload()?).ok()?),
            STRING => Term::string(str::from_utf8(payload()?).ok()?),
            COMPOUND => {
                let name = str::from_utf8(payload()?).ok()?;
                let first = done.len().checked_sub(take_number(&mut bytes)?.try_into().ok()?)?;
                let compound = Term::compound(name, done.drain(first..));
                compounds.push(compound.clone());
                compound
            }
            AGAIN => compounds.get(usize::try_from(number).ok()?)?.clone(),
            _ => return None,
        };
        done.push(term);
    }
    done.pop().filter(|_| done.is_empty())
}
