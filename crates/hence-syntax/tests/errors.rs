//! Messages for the usual slips, and reading on after them.

use hence_syntax::{Ops, Reader, excerpt};

/// Every clause or error of each text.
fn report(texts: &[&str]) -> String {
    let (ops, mut lines) = (Ops::default(), Vec::new());
    for text in texts {
        let mut reader = Reader::new(text);
        while let Some(result) = reader.next_clause(&ops) {
            lines.push(match result {
                Ok(clause) => format!("read {}", clause.term),
                Err(error) => format!(
                    "{}:{}: {error}\n{}",
                    error.span.line,
                    error.span.column,
                    excerpt(text, error.span)
                ),
            });
        }
        lines.push(String::new());
    }
    lines.join("\n")
}

#[test]
fn punctuation() {
    insta::assert_snapshot!(report(&[
        "a(1)",
        "a(1) % one\nb(2).\nc(3 4).",
        "p :- a\n    b.",
        "p :- a\n:- b.",
        "p :- a(X) b(X).",
        "a(1).b(2).",
        "a(1)..",
        "p :- a, .",
        "p :- ",
        "a(1,,2).",
        "likes (ann, soup).",
        "Likes(ann, soup).",
        "go().",
        "a(1)).",
        "a([1, 2).",
        "[a|b, c].",
    ]));
}

#[test]
fn operators() {
    insta::assert_snapshot!(report(&[
        "p :- 1 < X < 3.",
        r"p :- X = \+ a.",
        "p :- X<=-3.",
        "p :- X <= :- 3.",
        "p :- X !== Y.",
        "p :- X <> Y.",
        "p :- a && b.",
        "a ==> b.",
        "p :- X=-1.",
        "a=>~b.",
        "p :- X = +.\nq.",
        "# a comment.",
    ]));
}

#[test]
fn tokens() {
    insta::assert_snapshot!(report(&[
        r"path('C:\data'). next.",
        r"a('\u12'). a('\x110000\'). next.",
        r"a(0'\q).",
        "a(1e999). a(-1e999).",
        "a(1r3).",
        "a(3rd).",
        "a(point{x: 1}).",
        "a(\u{200b}b).",
    ]));
}

#[test]
fn pasted_characters() {
    insta::assert_snapshot!(report(&[
        "a(‘b’).",
        "a(“b c”).",
        "a(it’s).",
        "p :– q.",
        "a(−1).",
        "a\u{a0}(b).",
        "p :- X ≤ 3.",
        "a('b'，c).",
    ]));
}

#[test]
fn what_is_left_open_hides_no_later_error() {
    insta::assert_snapshot!(report(&[
        "a(f(1).\nb(2).\nc(3 4).",
        "a('x).\nb(1 2).\nc('y').\nd(3 4).",
        "a(\"x). % why\nb(1 2).\nc.",
        "a(it's).\nb(X) :- X \\= 'c'.",
        "p :- a('50% off),\n  b.\nc('d').",
        "a(1 2, 'x).\nb(1 2).\nc('y').",
        "a('two\nlines', 1 2).\nb.",
        "a.\n/* open\nb.",
        "/* in dir/* */\nb.",
    ]));
}

#[test]
fn excerpts_mark_the_place() {
    let long = format!("a({}b c{}).", "1,".repeat(500), ",1".repeat(500));
    insta::assert_snapshot!(report(&[
        "\ta(\t'日本語', e\u{301} 名前).",
        "\u{feff}a('\x1b[2J\u{202e}' b).\r\n",
        &long
    ]));
}
