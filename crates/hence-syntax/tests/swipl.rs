//! Reading and writing agree with SWI-Prolog 9, whose answers `swipl/answer.pl` recorded.

use hence_syntax::{Ops, Style, read_term};

fn answer(text: &str, ops: &Ops) -> String {
    let Ok(clause) = read_term(text, ops) else { return "error".into() };
    let writeq = Style::writeq(ops);
    format!("{}\t{}", Style { ignore_ops: true, ..writeq }.show(&clause.term), writeq.show(&clause.term))
}

#[test]
fn terms_read_and_print_as_in_swipl() {
    let mut ops = Ops::default();
    for (priority, kind, name) in
        [(150, "xf", "percent"), (150, "yf", "++"), (650, "xfy", "and"), (650, "fy", "very")]
    {
        ops.declare(priority, kind, name).unwrap();
    }
    let (terms, answers) = (include_str!("swipl/terms.txt"), include_str!("swipl/answers.txt"));
    assert_eq!(terms.lines().count(), answers.lines().count());
    let differences: Vec<_> = (terms.lines().zip(answers.lines()))
        .map(|(text, expected)| (text, expected, answer(text, &ops)))
        .filter(|(_, expected, actual)| expected != actual)
        .collect();
    assert!(differences.is_empty(), "(text, swipl, ours): {differences:#?}");
}
