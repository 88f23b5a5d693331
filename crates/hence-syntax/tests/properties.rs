//! What must hold for any term and any text.

use hence_syntax::{Clause, Ops, Reader, Span, Style, SyntaxError, Term, excerpt, read_term};
use num_bigint::BigInt;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const NAMES: &[&str] = &[
    "a", "é", "f", "e1", "A b", "", "[]", "{}", "[|]", "-", "+", "*", "^", "=", "==", "\\+", "~", ":-", "=>",
    ",", "|", ";", "!", "mod", "not", "dynamic", "$", "#", ".", "..", "/*", "/", "→", "½", "‿", "$VAR",
];
const KINDS: &[&str] = &["xfx", "xfy", "yfx", "fy", "fx", "xf", "yf"];
const FRAGMENTS: &[&str] = &[
    "a", "X", "f(", "(", ")", "[", "]", "{", "}", ",", "|", ".", ". ", " ", "\n", "\r", "\t", "'", "\"", "`",
    "\\", "\\x", "\\u", "\\c", "%", "/*", "*/", "0", "0'", "1.5", "e", "_", "-", "=", "!", ":-", "<=", "not",
    "é", "–", "’", "\u{a0}", "\u{feff}", "\0",
];
const PLAIN_ARGUMENTS: &[&str] = &[
    "a",
    "b_C1",
    "mod",
    "dynamic",
    "'A b'",
    "'é'",
    "''",
    "'[]'",
    "0",
    "-7",
    "007",
    " 100",
    "\tc",
    "9223372036854775807",
    "-9223372036854775808",
];
const OTHER_ARGUMENTS: &[&str] = &[
    "X",
    "aé",
    "'a''b'",
    "'a\\n'",
    "'a\nb'",
    "'a",
    "-",
    "- 1",
    "1.5",
    "1e3",
    "0'a",
    "0x1",
    "1_0",
    "1 000",
    "a ",
    "f(a)",
    "",
    "9223372036854775808",
    "-9223372036854775809",
    "99999999999999999999",
];

fn any_text() -> impl Strategy<Value = String> {
    vec(any::<char>(), 0..4).prop_map(String::from_iter)
}

fn any_term() -> impl Strategy<Value = Term> {
    let leaf = prop_oneof![
        6 => select(NAMES).prop_map(Term::atom),
        1 => any_text().prop_map(Term::atom),
        1 => any_text().prop_map(Term::string),
        2 => (-2..3_i64).prop_map(Term::Int),
        1 => vec(any::<u8>(), 0..300).prop_map(|bytes| Term::big(BigInt::from_signed_bytes_be(&bytes))),
        1 => proptest::num::f64::ANY.prop_map(Term::Float),
        1 => (0..3_u32).prop_map(Term::Var),
    ];
    leaf.prop_recursive(5, 24, 2, |inner| {
        (select(NAMES), vec(inner, 1..=3)).prop_map(|(name, args)| Term::compound(name, args))
    })
}

/// The standard table with some of `NAMES` redeclared, at priorities that collide.
fn any_ops() -> impl Strategy<Value = Ops> {
    vec((select(&[0, 200, 500, 999, 1000, 1200][..]), select(KINDS), select(NAMES)), 0..20).prop_map(
        |changes| {
            let mut ops = Ops::default();
            for (priority, kind, name) in changes {
                let declared = ops.declare(priority, kind, name);
                assert!(declared.is_ok() || [",", "|", "[]", "{}"].contains(&name));
            }
            ops
        },
    )
}

/// Facts that are plain or very nearly so.
fn any_facts() -> impl Strategy<Value = String> {
    let argument = || prop_oneof![8 => select(PLAIN_ARGUMENTS), 1 => select(OTHER_ARGUMENTS)];
    let end = select(&[".\n", ".\r\n", ".\r", ". ", ".% c\n", ".", " .\n", ":-b.\n", "\n"][..]);
    let fact = (argument(), vec(argument(), 1..4), end)
        .prop_map(|(name, args, end)| format!("{name}({}){end}", args.join(",")));
    vec(fact, 0..6).prop_map(|facts| facts.concat())
}

fn term_and_line(clause: Result<Clause, SyntaxError>) -> Result<(Term, u32), SyntaxError> {
    clause.map(|clause| (clause.term, clause.span.line))
}

fn line_and_column(text: &str, offset: usize) -> (u32, u32) {
    let head = &text[..offset];
    let head = head.strip_suffix('\r').filter(|_| text[offset..].starts_with('\n')).unwrap_or(head);
    let head = head.strip_prefix('\u{feff}').unwrap_or(head).replace("\r\n", "\n");
    let lines: Vec<&str> = head.split(['\n', '\r']).collect();
    (lines.len() as u32, lines[lines.len() - 1].chars().count() as u32 + 1)
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::with_cases(3000) })]

    #[test]
    fn what_is_written_reads_back(
        term in any_term(), ops in any_ops(), spaced: bool, ignore_ops in prop::bool::weighted(0.1),
    ) {
        let mut text = String::new();
        Style { spaced, ignore_ops, ..Style::writeq(&ops) }.write_clause(&mut text, &term);
        prop_assert_eq!(read_term(&text, &ops).map(|clause| clause.term), Ok(term.canonical()), "{}", text);
    }

    #[test]
    fn any_text_is_read_with_true_places(parts in vec(select(FRAGMENTS), 0..30), ops in any_ops()) {
        let text = parts.concat();
        let (mut reader, mut read_to) = (Reader::new(&text), 0);
        while let Some(result) = reader.next_clause(&ops) {
            let span = result.map_or_else(|error| error.span, |clause| clause.span);
            let Span { start, end, line, column } = span;
            prop_assert!(start >= read_to && text.get(start..end).is_some());
            prop_assert_eq!((line, column), line_and_column(&text, start));
            prop_assert_eq!(excerpt(&text, span).matches(char::is_control).collect::<String>(), "\n");
            prop_assert!(reader.position().start > read_to);
            read_to = reader.position().start;
        }
    }

    #[test]
    fn the_fast_path_agrees_with_the_general_one(text in any_facts()) {
        let (ops, mut args) = (Ops::default(), Vec::new());
        let (mut fast, mut general) = (Reader::new(&text), Reader::new(&text));
        while let Some(expected) = general.next_clause(&ops) {
            let actual = match fast.next_plain_fact(&mut args) {
                Some((name, line)) => Some(Ok((Term::compound(name, args.drain(..).map(Term::from)), line))),
                None => fast.next_clause(&ops).map(term_and_line),
            };
            prop_assert_eq!(actual, Some(term_and_line(expected)));
            prop_assert_eq!((fast.at_end(), fast.position()), (general.at_end(), general.position()));
        }
    }
}
