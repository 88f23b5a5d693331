use hence::{Kb, Support, Term};

use crate::{remembering, texts};

fn page(kb: &Kb, pattern: &str, text: &str, offset: usize, limit: usize) -> (usize, Vec<Term>) {
    let page = kb.browse(pattern, text, offset, limit).unwrap();
    (page.total(), page.facts().iter().map(|(fact, _)| fact.clone()).collect())
}

#[test]
fn pages_are_slices_of_the_sorted_facts() {
    let kb = remembering(
        "k(b). k(2.5). k(f(x)). k(\"s\"). k(a). k(-3). go. c(X)/atom(X). any(_, a).
         k(K), between(1, 20, N), M is N * 7 mod 23 => g(K, M), u(M, K, N).",
    );
    let all: Vec<Term> = kb.facts().collect();
    for limit in [0, 1, 7, 50, usize::MAX] {
        for offset in (0..all.len() + 3).step_by(3) {
            let expected = all.iter().skip(offset).take(limit).cloned().collect();
            assert_eq!(page(&kb, "_", "", offset, limit), (all.len(), expected));
        }
    }
}

#[test]
fn patterns_and_text_narrow_the_facts() {
    let kb = remembering(
        "likes(ann,'Tea'). likes(bob,bob). likes(cy,f(steak)). likes(_,air). team(red). likes(ann,X) => has(X).",
    );
    let found = |pattern, text| texts(&page(&kb, pattern, text, 0, 9).1);
    assert_eq!(found("likes(ann,_)", ""), "likes(A,air) likes(ann,'Tea')");
    assert_eq!(found("likes(X,X)", "o"), "likes(bob,bob)");
    assert_eq!(found("likes(_,f(_))", ""), "likes(cy,f(steak))");
    assert_eq!(found("_", "TEA"), "has('Tea') team(red) likes(ann,'Tea') likes(cy,f(steak))");
    assert_eq!(found("team(blue)", "") + &found("7", ""), "");
    let support = |pattern| kb.browse(pattern, "", 0, 1).unwrap().facts()[0].1;
    assert_eq!((support("team(_)"), support("has(_)")), (Support::User, Support::Rule));
}
