//! Seeded dialogues over the parts of the language whose facts depend on the past: actions, cuts,
//! goals that read facts, `<=` rules, choices, overruling and the lenient modes.

use hence::Kb;

use crate::{facts, texts, watch};

const RULES: &[&str] = &[
    "p(X), ~r(X) => s(X)",
    "p(X), ~s(X) => r(X)",
    "e(X,Y), r(X), ~s(Y) => r(Y)",
    "e(X,Y), ~lit(Y), ~dark(X) => lit(X)",
    "q(X), ~lit(X) => dark(X)",
    "q(X), ~(p(Y), {atom_length(Y, 1)}, left(Y)) => right(X)",
    "p(X), ~right(_), {atom_length(X, N)} => left(X), size(N)",
    "e(X,Y) => t(X,Y)",
    "t(X,Z) :- t(X,Y), e(Y,Z)",
    "p(X), q(X) => {write(both(X))}, seen(X)",
    "seen(X), e(X,Y) => {write(on(Y))}, seen(Y)",
    "loud :::: s(X) => {write(s(X))}, +was(X)",
    "(p(X) ; r(X)), was(X) => {write(again(X))}",
    "q(X), token(X) => -token(X), spent(X)",
    "p(X), ~off(X) => {write(x)}, on(X)",
    "q(X), ~on(X) => {write(y)}, off(X)",
    "q(X) => {write(rule)}, (p(Y) => pair(X,Y))",
    "q(X) => (e(X,Y) => {write(inner(X,Y))}, out(Y))",
    "p(X), {findall(Y, q(Y), L)} => saw(X,L)",
    "q(X), {\\+ p(X)} => lonely(X)",
    "e(X,Y), ! => first(X), via(Y)",
    "p(X), q(Y), ! => some(X)",
    "(p(X) ; q(X)), ! => any",
    "far(X,Y) <= t(X,Y), ~e(X,Y)",
    "q(X), far(X,Y) => goal(Y)",
    "aggregate_all(count, t(_,_), N) => paths(N)",
    "paths(N), N > 2 => {write(many(N))}, busy",
    "r(X) => {ring(X)}",
    "asked(C), C => answered(C)",
    "asked(C) => (C => {write(told(C))}, told(C))",
    "q(X), colour(X,C) => shade(C)",
    "colour(a,red) :- !",
    "colour(_,blue) :- !",
    "p(X), hot(X) => ill(X) cf 0.7",
    "q(X) => ill(X) cf 0.4",
    "ill(X) cf C, C > 0.5 => {write(ill(X))}, dose(X) cf 0.9",
    "e(X,Y), {findall(Z, p(Z), L)}, ! => {write(L)}, noted(X,Y,L)",
    "was(X), spent(X), lonely(X) => false",
];

const PRELUDE: &str = "pfcUndo(ring(X), write(hush(X))). ring(X) :- write(ring(X)). :- dynamic colour/2.\n";

const CHANGES: &[&str] = &[
    "+ p(X).",
    "+ p(X).",
    "- p(X).",
    "+ q(X).",
    "+ q(X).",
    "- q(X).",
    "+ e(X,Y).",
    "+ e(X,Y).",
    "- e(X,_).",
    "+ token(X).",
    "+ r(X).",
    "- r(X).",
    "+ s(X).",
    "- s(_).",
    "- was(_).",
    "+ lit(X).",
    "- lit(_).",
    "+ right(X).",
    "- right(_).",
    "- p(X). + p(Y).",
    "+ asked(p(X)).",
    "+ asked(e(X,_)).",
    "- asked(_).",
    "+ colour(X,green).",
    "+ hot(X) cf 0.8.",
    "+ hot(X) cf 0.3.",
    "- hot(X).",
    "+ r(X) cf 0.6.",
    "+ free(X,_).",
    "+ sure(Z)/atom(Z).",
    ":- assert(q(X)).",
    ":- asserta(p(X)).",
    ":- retractall(q(X)).",
    ":- remove(t(X,_)).",
    ":- remove(seen(X)).",
    ":- pfcHalt.",
    ":- pfcRun.",
    ":- pfcRun.",
    ":- pfcStep.",
    ":- priority(loud, 5).",
    ":- strategy(lex).",
    ":- strategy([lru, fifo]).",
    ":- nb_setval(last, X).",
    ":- op(200, xfy, X).",
    "? far(X,Whither).",
    "? q(Which).",
    "? colour(X,Colour).",
    "? catch(nb_getval(last, Last), _, fail).",
];

const MODES: &[&str] = &[":- pfcTmsMode(local).", ":- pfcTmsMode(none).", ":- pfcTmsMode(full)."];

pub struct Script(u64);

impl Script {
    pub fn new(seed: u64) -> Script {
        Script(seed)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn pick(&mut self, items: &[&'static str]) -> &'static str {
        items[self.below(items.len())]
    }

    pub fn program(&mut self) -> String {
        let rules = RULES.iter().filter(|_| self.below(5) < 2).map(|rule| format!("{rule}.\n"));
        rules.chain([PRELUDE.to_owned()]).collect()
    }

    pub fn line(&mut self) -> String {
        match self.below(60) {
            0 => self.pick(MODES).to_owned(),
            1..4 => format!("+ ({}).", self.pick(RULES)),
            4..7 => format!("- ({}).", self.pick(RULES)),
            _ => self
                .pick(CHANGES)
                .replace('X', self.pick(&["a", "b", "c"]))
                .replace('Y', self.pick(&["a", "b", "c"])),
        }
    }
}

/// All that a user sees of a line, and the facts after it.
pub fn reply(kb: &mut Kb, line: &str) -> String {
    let reply = match line.strip_prefix("? ") {
        Some(goal) => kb.query(goal).map(|answers| texts(answers.iter().map(hence::Answer::term))),
        None => watch(kb, 1, line).map(|change| {
            format!(
                "- {} + {} {:?}",
                texts(change.removed()),
                texts(change.added()),
                change.report().output()
            )
        }),
    };
    kb.audit().unwrap();
    format!("{line} {} = {}", reply.unwrap_or_else(|error| error.code().to_string()), facts(kb))
}

/// The seeds to try: so many, or as `HENCE_SEEDS=0..10000` says.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(seeds) = std::env::var("HENCE_SEEDS") else { return 0..usual };
    let (from, to) = seeds.split_once("..").expect("HENCE_SEEDS is like 0..100");
    from.parse().unwrap()..to.parse().unwrap()
}
