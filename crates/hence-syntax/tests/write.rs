//! The writer's options.

use hence_syntax::{Ops, Style, Term, read_term};

fn term(text: &str) -> Term {
    read_term(text, &Ops::default()).unwrap().term
}

#[test]
fn spaced_text_is_as_people_write_it() {
    let ops = Ops::default();
    for text in [
        "bird(X), ~grounded(X) => flies(X)",
        r"path(X,Z) :- path(X,Y), edge(Y,Z), X \== Z, N is M+1, \+ p(X)",
        "name :::: (a ; b), {X > -1, Y is (X+1) mod 2} => flu(ann) cf 0.5",
        "findall(X,(a(X),X>1),[Y=1|_]), ~ (a, b)",
        ":- dynamic a/1, b/2",
    ] {
        let clause = read_term(text, &ops).unwrap();
        assert_eq!(
            Style { spaced: true, names: &clause.names, ..Style::writeq(&ops) }.show(&clause.term),
            text
        );
    }
}

#[test]
fn unnamed_variables_avoid_the_given_names() {
    let (ops, names) = (Ops::default(), ["B".into(), "A".into()]);
    let list = Term::list([9, 0, 5, 9, 1].map(Term::Var));
    assert_eq!(Style { names: &names, ..Style::writeq(&ops) }.show(&list), "[C,B,D,C,A]");
    assert!(Term::list((0..28).rev().map(Term::Var)).to_string().ends_with("Y,Z,A1,B1]"));
}

#[test]
fn options() {
    let ops = Ops::default();
    let writeq = Style::writeq(&ops);
    assert_eq!(Style { quoted: false, ..writeq }.show(&term(r#"'A b'("c", '', 'D'-1)"#)), "A b(c,,D-1)");
    let numbered = term("['$VAR'(1), '$VAR'(27), '$VAR'(-1), '$VAR'(x)]");
    assert_eq!(Style { number_vars: true, ..writeq }.show(&numbered), "[B,B1,'$VAR'(-1),'$VAR'(x)]");
    assert_eq!(writeq.show(&term("'$VAR'(1)")), "'$VAR'(1)");
    assert_eq!(Style { priority: 999, ..writeq }.show(&term("a,b")), "(a,b)");
    assert_eq!(Style { priority: 699, ..writeq }.show(&term("+")), "(+)");
}

#[test]
fn a_clause_ends_in_a_full_stop_that_stands_apart() {
    let (ops, mut out) = (Ops::default(), String::from("-"));
    for text in ["+", "a(1)", "a = #"] {
        Style::writeq(&ops).write_clause(&mut out, &term(text));
        out.push('\n');
    }
    assert_eq!(out, "-+ .\na(1).\na= # .\n");
}

#[test]
fn a_cut_does_not_join_its_neighbours() {
    let mut ops = Ops::default();
    ops.declare(200, "fy", "#").unwrap();
    assert_eq!(Style::writeq(&ops).show(&term("#(!(a))")), "# !(a)");
    assert_eq!(term("=(!, a)").to_string(), "! = a");
}
