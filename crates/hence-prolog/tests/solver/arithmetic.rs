//! `arith`, where SWI-Prolog is no guide.

use std::cmp::Ordering;

use hence_prolog::arith::{ArithError, Function, Number, evaluate};
use hence_syntax::Term;
use num_bigint::BigInt;

use crate::host::term;

const MAX_BITS: u64 = 1 << 12;

fn value(text: &str) -> Result<Number, ArithError> {
    evaluate(&term(text), MAX_BITS)
}

#[test]
fn small_integers_agree_with_big_ones_at_the_edges() {
    let edges =
        [i64::MIN, i64::MIN + 1, -(1 << 32), -64, -7, -2, -1, 0, 1, 2, 7, 62, 63, 64, 1 << 32, i64::MAX];
    let names = [
        "+", "-", "*", "//", "div", "mod", "rem", "min", "max", "gcd", "lcm", "<<", ">>", "/\\", "\\/",
        "xor", "getbit",
    ];
    for name in names {
        let function = Function::lookup(name, 2).unwrap();
        let apply =
            |args| function.apply(args, MAX_BITS).map(Number::into_term).map_err(|cause| cause.to_term());
        let pairs = edges
            .map(|a| edges.map(|b| ([a, b].map(Number::Int), [a, b].map(|n| Number::Big(BigInt::from(n))))));
        for (small, big) in pairs.as_flattened() {
            assert_eq!(apply(small), apply(big), "{name} of {small:?}");
        }
    }
    assert_eq!(value("-9223372036854775808 / -1").unwrap().into_term(), term("9223372036854775808"));
}

#[test]
fn comparison_is_exact() {
    for (left, right, order) in [
        ("9007199254740993", "9007199254740992.0", Some(Ordering::Greater)),
        ("9223372036854775807", "9223372036854775808.0", Some(Ordering::Less)),
        ("2**70", "2.0**70", Some(Ordering::Equal)),
        ("10**400", "inf", Some(Ordering::Less)),
        ("-(10**400)", "-inf", Some(Ordering::Greater)),
        ("-(2**70)", "-0.5", Some(Ordering::Less)),
        ("2**70", "nan", None),
    ] {
        let (a, b) = (value(left).unwrap(), value(right).unwrap());
        assert_eq!(
            (a.compare(&b), b.compare(&a)),
            (order, order.map(Ordering::reverse)),
            "{left} and {right}"
        );
    }
}

#[test]
fn the_size_limit_is_exact_and_comes_before_the_work() {
    for text in [
        "10^10^10",
        "2**(10**100)",
        "1 << 10**18",
        "1 >> -(10**30)",
        "2**4096",
        "2**4095 + 2**4095",
        "2**2048 * 2**2048",
    ] {
        assert!(matches!(value(text), Err(ArithError::TooLarge)), "{text}");
    }
    for text in ["2**4095", "1 << 4095", "2**2048 * 2**2047", "1**(10**100)", "0 << 10**30", "3**2584"] {
        assert!(value(text).is_ok(), "{text}");
    }
}

#[test]
fn deep_and_shared_expressions_are_evaluated() {
    let deep = (0..500_000).fold(Term::Int(0), |sum, _| Term::compound("+", [sum, Term::Int(1)]));
    assert_eq!(evaluate(&deep, MAX_BITS).unwrap().into_term(), Term::Int(500_000));
    let shared = (0..200).fold(Term::Int(1), |half, _| Term::compound("+", [half.clone(), half]));
    assert_eq!(evaluate(&shared, MAX_BITS).unwrap().into_term(), Term::big(BigInt::from(1) << 200));
}

#[test]
fn functions_beyond_swi_prolog_9_0() {
    for (text, expected) in [
        ("log2(8)", "3.0"),
        ("log(2, 8)", "3.0"),
        ("trunc(-1.5)", "-1"),
        ("max_integer", "9223372036854775807"),
    ] {
        assert_eq!(value(text).unwrap().into_term(), term(expected), "{text}");
    }
}

#[test]
fn errors_are_in_plain_words() {
    for (text, message) in [
        ("1/0", "division by zero"),
        ("foo + 1", "`foo` is not a number"),
        ("foo(1)", "`foo/1` is not an arithmetic function"),
        ("1.5 mod 2", "`1.5` is not an integer"),
        ("\"ab\"", "`\"ab\"` is not a number"),
        ("truncate(inf)", "the result is undefined"),
    ] {
        assert_eq!(value(text).unwrap_err().to_string(), message);
    }
}
