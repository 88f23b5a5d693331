//! Terms as bytes.
//!
//! Invariants: equal terms have equal bytes; bytes compare as the terms do in the standard order; and
//! no encoding begins another. A compound is its head and then its arguments, so nothing recurses.

use hence_syntax::{CONS, Term};
use num_bigint::BigInt;
use num_traits::FromPrimitive;

const VARIABLE: u8 = 0x01;
const NOT_A_NUMBER: u8 = 0x02;
const MINUS_INFINITY: u8 = 0x03;
/// A finite number begins with its *place*: `2n + 1` for the integer `n`, and `2n` for a float in
/// `(n - 1, n]`, whose bits then follow. The tag is this, plus or minus the place's length.
const PLACE: u8 = 0x30;
/// Stands for any length from this on. The length itself follows.
const LONG: u8 = 17;
const INFINITY: u8 = 0x50;
const STRING: u8 = 0x51;
const ATOM: u8 = 0x52;
const COMPOUND: u8 = 0x53;
/// Stands for any arity from this on. The arity itself follows.
const WIDE: u8 = u8::MAX;
/// Text ends with 0. Within it, 0 and 1 are written as this and one more.
const ESCAPE: u8 = 1;
const SIGN: u64 = 1 << 63;

/// Appends a term.
pub(crate) fn write(term: &Term, out: &mut Vec<u8>) {
    let (mut next, mut pending) = (Some(term), Vec::new());
    while let Some(term) = next {
        write_head(term, out);
        pending.extend(term.args().iter().rev());
        next = pending.pop();
    }
}

/// Appends all of a term but its arguments.
pub(crate) fn write_head(term: &Term, out: &mut Vec<u8>) {
    match term {
        Term::Var(number) => {
            out.push(VARIABLE);
            out.extend(number.to_be_bytes());
        }
        Term::Int(integer) => {
            let place = 2 * i128::from(*integer) + 1;
            let spare = (if place < 0 { place.leading_ones() } else { place.leading_zeros() } - 1) / 8;
            write_place(&place.to_be_bytes()[spare as usize..], out);
        }
        Term::Big(integer) => write_place(&(integer.value() * 2_u8 + 1_u8).to_signed_bytes_be(), out),
        Term::Float(float) => match BigInt::from_f64(float.ceil()) {
            Some(ceiling) => {
                write_place(&(ceiling * 2_u8).to_signed_bytes_be(), out);
                let bits = float.to_bits();
                out.extend((if bits & SIGN == 0 { bits | SIGN } else { !bits }).to_be_bytes());
            }
            None if float.is_nan() => out.push(NOT_A_NUMBER),
            None => out.push(if *float < 0.0 { MINUS_INFINITY } else { INFINITY }),
        },
        Term::Str(text) => write_text(&[STRING], text, out),
        Term::Atom(text) => write_text(&[ATOM], text, out),
        Term::Compound(compound) => match compound.args().len() as u32 {
            arity if arity < u32::from(WIDE) => write_text(&[COMPOUND, arity as u8], compound.name(), out),
            arity => {
                write_text(&[&[COMPOUND, WIDE][..], &arity.to_be_bytes()].concat(), compound.name(), out)
            }
        },
    }
}

/// `place` is in two's complement, and as short as can be.
fn write_place(place: &[u8], out: &mut Vec<u8>) {
    let (is_negative, length) = (place[0] >= 0x80, place.len() as u32);
    let shown = length.min(u32::from(LONG)) as u8;
    out.push(if is_negative { PLACE - shown } else { PLACE + shown });
    if shown == LONG {
        out.extend((if is_negative { !length } else { length }).to_be_bytes());
    }
    out.extend_from_slice(place);
}

fn write_text(before: &[u8], text: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(before);
    for byte in text.bytes() {
        if byte <= ESCAPE { out.extend([ESCAPE, byte + 1]) } else { out.push(byte) }
    }
    out.push(0);
}

fn read_u32(bytes: &[u8]) -> u32 {
    bytes.first_chunk().map_or(0, |bytes| u32::from_be_bytes(*bytes))
}

fn read_text(bytes: &[u8]) -> std::sync::Arc<str> {
    if !bytes.contains(&ESCAPE) {
        return String::from_utf8_lossy(bytes).into();
    }
    let (mut plain, mut rest) = (Vec::new(), bytes.iter().copied());
    while let Some(byte) = rest.next() {
        plain.push(if byte == ESCAPE { rest.next().unwrap_or(1) - 1 } else { byte });
    }
    String::from_utf8_lossy(&plain).into()
}

/// The head that some bytes begin with.
struct Head<'a> {
    /// Its text, place or number.
    content: &'a [u8],
    length: usize,
    arity: usize,
}

#[inline]
fn head(bytes: &[u8]) -> Head<'_> {
    let text = |start: usize, arity: usize| {
        let end = start + bytes[start..].iter().take_while(|&&byte| byte != 0).count();
        Head { content: &bytes[start..end], length: end + 1, arity }
    };
    match bytes[0] {
        ATOM | STRING => text(1, 0),
        COMPOUND if bytes[1] == WIDE => text(6, read_u32(&bytes[2..]) as usize),
        COMPOUND => text(2, usize::from(bytes[1])),
        VARIABLE => Head { content: &bytes[1..5], length: 5, arity: 0 },
        NOT_A_NUMBER | MINUS_INFINITY | INFINITY => Head { content: &[], length: 1, arity: 0 },
        tag => {
            let content = match tag.abs_diff(PLACE) {
                LONG if tag < PLACE => 5..5 + !read_u32(&bytes[1..]) as usize,
                LONG => 5..5 + read_u32(&bytes[1..]) as usize,
                length => 1..1 + usize::from(length),
            };
            let length = content.end + if bytes[content.end - 1] & 1 == 0 { 8 } else { 0 };
            Head { content: &bytes[content], length, arity: 0 }
        }
    }
}

/// The length of the term that some bytes begin with.
#[inline]
pub(crate) fn length(bytes: &[u8]) -> usize {
    let (mut at, mut missing) = (0, 1);
    while missing > 0 {
        let head = head(&bytes[at..]);
        (at, missing) = (at + head.length, missing + head.arity - 1);
    }
    at
}

/// The bytes of each term of a row.
pub(crate) fn columns(mut row: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || (!row.is_empty()).then(|| row.split_off(..length(row)))?)
}

/// How deeply the terms of a row nest. The length of a list does not count.
pub(crate) fn depth(mut row: &[u8]) -> u32 {
    let (mut deepest, mut levels) = (0, Vec::new());
    while !row.is_empty() {
        let (head, level) = (head(row), levels.pop().unwrap_or(0));
        if head.arity == 2 && head.content == CONS.as_bytes() {
            levels.extend([level, level + 1]);
        } else {
            levels.extend(std::iter::repeat_n(level + 1, head.arity));
        }
        (deepest, row) = (level.max(deepest), &row[head.length..]);
    }
    deepest
}

fn read_leaf(bytes: &[u8], Head { content, length, .. }: Head) -> Term {
    match bytes[0] {
        ATOM => Term::Atom(read_text(content)),
        STRING => Term::Str(read_text(content)),
        VARIABLE => Term::Var(read_u32(content)),
        NOT_A_NUMBER => Term::Float(f64::NAN),
        MINUS_INFINITY => Term::Float(f64::NEG_INFINITY),
        INFINITY => Term::Float(f64::INFINITY),
        _ if content[content.len() - 1] & 1 == 0 => {
            let bits = bytes[..length].last_chunk().map_or(0, |bits| u64::from_be_bytes(*bits));
            Term::Float(f64::from_bits(if bits & SIGN == 0 { !bits } else { bits & !SIGN }))
        }
        tag if content.len() <= 8 => {
            let sign = -i64::from(tag < PLACE);
            Term::Int(content.iter().fold(sign, |place, &byte| place << 8 | i64::from(byte)) >> 1)
        }
        _ => Term::big(BigInt::from_signed_bytes_be(content) >> 1),
    }
}

/// The term that some bytes begin with.
pub(crate) fn read(mut bytes: &[u8]) -> Term {
    // The compounds that lack arguments, each with where its own begin and end in `args`.
    let (mut open, mut args) = (Vec::new(), Vec::new());
    loop {
        let head = head(bytes);
        let rest = &bytes[head.length..];
        if head.arity > 0 {
            open.push((head.content, args.len()..args.len() + head.arity));
        } else {
            let mut term = read_leaf(bytes, head);
            while let Some((name, own)) = open.pop_if(|(_, own)| own.end == args.len() + 1) {
                term = Term::compound(read_text(name), args.drain(own.start..).chain([term]));
            }
            if open.is_empty() {
                return term;
            }
            args.push(term);
        }
        bytes = rest;
    }
}

#[cfg(test)]
mod tests {
    use hence_syntax::{Ops, read_term};

    use super::*;
    use crate::row::{Bytes, Row};

    fn samples() -> Vec<Term> {
        let texts = r#"[X, Y, '', a, 'a\0\', 'a\1\', 'a\2\', ab, 'é', "", "a", [], f(a), f(a,b), g(a), f(f(X)),
            f(g(a),b), f(a,g(b)), [1], [1,2], [[1]], [a|b], abcdefghijklmnopqrst, abcdefghijklmnopqrsu,
            abcdefghijklmnopqrstu]"#;
        let list = read_term(texts, &Ops::default()).unwrap().term;
        let mut terms: Vec<Term> = list.as_list().unwrap().into_iter().cloned().collect();
        terms.extend([254, 255, 256].map(|arity| Term::compound("f", vec![Term::Int(0); arity])));
        terms.extend([f64::NAN, f64::INFINITY, f64::NEG_INFINITY].map(Term::Float));
        for float in
            [0.0, 5e-324, 0.5, 1.0, 1.5, 64.0, 2_f64.powi(62), 2_f64.powi(63), 2_f64.powi(200), f64::MAX]
        {
            terms.extend([float, -float].map(Term::Float));
        }
        for (bits, offset) in [0, 6, 7, 14, 62, 63, 64, 126, 127, 200]
            .into_iter()
            .flat_map(|bits| [(bits, -1), (bits, 0), (bits, 1)])
        {
            let integer: BigInt = (BigInt::from(1) << bits) + offset;
            terms.extend([Term::big(-&integer), Term::big(integer)]);
        }
        terms
    }

    #[test]
    fn terms_read_back_and_keep_their_order() {
        let terms = samples();
        for left in &terms {
            for right in &terms {
                let pair = [left.clone(), right.clone()];
                assert_eq!(Row::of(&pair).terms(), pair);
                let [first, second] = [Row::of(&pair[..1]), Row::of(&pair[1..])];
                let orders = [first.cmp(&second), Bytes(&first).cmp(&Bytes(&second)), first[..].cmp(&second)];
                assert_eq!(orders, [left.cmp(right); 3], "{left} and {right}");
            }
        }
    }

    #[test]
    fn depth_is_that_of_the_embedded_store() {
        let mut store = hence_store::Terms::default();
        for term in samples() {
            let value = store.intern(&term);
            assert_eq!(depth(&Row::of(std::slice::from_ref(&term))), store.depth(value), "{term}");
        }
    }

    #[test]
    fn a_deep_term_takes_no_stack() {
        let deep = [(0..100_000).fold(Term::Int(0), |inner, _| Term::compound("f", [inner, Term::Int(1)]))];
        assert_eq!((Row::of(&deep).terms(), depth(&Row::of(&deep))), (deep.to_vec(), 100_000));
    }
}
