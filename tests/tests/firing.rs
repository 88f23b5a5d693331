//! Seeded random production systems fire in the order that a plain interpreter gives, under every
//! strategy and in every way of matching.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use hence::{Kb, Matching};
use hence_tests::generate::random::Random;

const MAX_FIRINGS: u64 = 40;
/// `d(X,Y)` is derived: `p(Y,X)` holds and `q(X,X)` does not.
const DERIVED: &str = "d(X,Y) :- p(Y,X), \\+ q(X,X).";

/// A name and two arguments. In a rule, the arguments from 10 up are variables.
type Fact = (char, [usize; 2]);
type Values = [Option<usize>; 3];

#[derive(Clone, Debug, Default)]
struct Rule {
    present: Vec<Fact>,
    absent: Vec<Vec<Fact>>,
    differ: Option<[usize; 2]>,
    /// Whether to add or to withdraw each.
    edits: Vec<(bool, Fact)>,
    prints: bool,
    priority: i64,
}

fn text((name, args): &Fact) -> String {
    let [a, b] = args.map(|arg| if arg < 10 { arg.to_string() } else { format!("_V{arg}") });
    format!("{name}({a},{b})")
}

fn bind((name, args): Fact, values: &Values) -> Fact {
    (name, args.map(|arg| if arg < 10 { arg } else { values[arg - 10].unwrap_or(arg) }))
}

impl Rule {
    fn draw(random: &mut Random, start: &[Fact]) -> Rule {
        let mut rule =
            Rule { priority: random.pick(&[0, 0, 0, 1, -1]), prints: random.percent(40), ..Rule::default() };
        let pattern = |random: &mut Random, names: &[char], args: &[usize]| {
            (random.pick(names), [random.pick(args), random.pick(args)])
        };
        let any =
            |random: &mut Random| pattern(random, &['p', 'q', 'r', 'd'], &[0, 1, 10, 10, 11, 11, 12, 12]);
        rule.present.extend(start.iter().filter(|_| start.len() > 1));
        rule.present.extend((0..random.between(1, 3 - start.len() / 2)).map(|_| any(random)));
        for _ in 0..random.below(3) {
            rule.absent.push((0..random.pick(&[1, 1, 2])).map(|_| any(random)).collect());
        }
        let known: Vec<usize> = rule.present.iter().flat_map(|fact| fact.1).chain([2]).collect();
        rule.differ = random.percent(30).then(|| [random.pick(&known), random.pick(&known)]);
        for _ in 0..random.between(1, 3) {
            let (adds, own) = (random.percent(45), random.pick(&rule.present));
            let fact = if !adds && own.0 != 'd' { own } else { pattern(random, &['p', 'q', 'r'], &known) };
            rule.edits.push((adds, fact));
        }
        rule
    }

    fn text(&self, number: usize) -> String {
        let all = |facts: &[Fact]| facts.iter().map(text).collect::<Vec<_>>().join(", ");
        let mut conditions = vec![all(&self.present)];
        conditions.extend(self.absent.iter().map(|facts| format!("~ ({})", all(facts))));
        conditions.extend(self.differ.map(|pair| text(&('t', pair)).replacen('t', "\\==", 1)));
        let edits =
            self.edits.iter().map(|(adds, fact)| format!("{}{}", if *adds { '+' } else { '-' }, text(fact)));
        let conclusions: Vec<String> = edits.chain(self.prints.then(|| "{write(x)}".to_owned())).collect();
        let (conditions, conclusions) = (conditions.join(", "), conclusions.join(", "));
        format!(":- priority(r{number}, {}).\nr{number} :::: {conditions} => {conclusions}.\n", self.priority)
    }

    fn specificity(&self) -> usize {
        let count = |facts: &[Fact], seen: &mut BTreeSet<usize>| {
            facts.len()
                + facts.iter().flat_map(|fact| fact.1).filter(|&arg| arg < 10 || !seen.insert(arg)).count()
        };
        let mut seen = BTreeSet::new();
        let present = count(&self.present, &mut seen);
        present
            + self.absent.iter().map(|facts| count(facts, &mut seen.clone())).sum::<usize>()
            + self.differ.iter().len()
    }
}

#[derive(Clone, Default)]
struct Interpreter {
    rules: Vec<Rule>,
    strategy: Vec<&'static str>,
    ages: BTreeMap<Fact, i64>,
    clock: i64,
    /// The matches that have held ever since they fired.
    fired: BTreeSet<(usize, Vec<Fact>)>,
    last_fired: BTreeMap<usize, i64>,
}

impl Interpreter {
    fn solve(&self, patterns: &[Fact], values: Values) -> Vec<Values> {
        let Some((pattern, rest)) = patterns.split_first() else { return vec![values] };
        let extend = |fact: &Fact| {
            let mut values = values;
            for (arg, value) in pattern.1.into_iter().zip(fact.1).filter(|(arg, _)| *arg >= 10) {
                values[arg - 10].get_or_insert(value);
            }
            (bind(*pattern, &values) == *fact).then_some(values)
        };
        self.ages.keys().filter_map(extend).flat_map(|values| self.solve(rest, values)).collect()
    }

    fn matches(&self) -> BTreeMap<(usize, Vec<Fact>), Values> {
        let mut found = BTreeMap::new();
        for (number, rule) in self.rules.iter().enumerate() {
            for values in self.solve(&rule.present, Values::default()) {
                let differs =
                    rule.differ.is_none_or(|pair| matches!(bind(('t', pair), &values).1, [a, b] if a != b));
                if differs && rule.absent.iter().all(|facts| self.solve(facts, values).is_empty()) {
                    found.insert(
                        (number, rule.present.iter().map(|&fact| bind(fact, &values)).collect()),
                        values,
                    );
                }
            }
        }
        found
    }

    /// A fact that holds before and after keeps its age.
    fn edit(&mut self, edits: &[(bool, Fact)]) {
        let mut holding: BTreeSet<Fact> = self.ages.keys().copied().filter(|fact| fact.0 != 'd').collect();
        edits
            .iter()
            .for_each(|&(adds, fact)| _ = if adds { holding.insert(fact) } else { holding.remove(&fact) });
        let derives = |&(name, [y, x]): &Fact| {
            (name == 'p' && !holding.contains(&('q', [x, x]))).then_some(('d', [x, y]))
        };
        let derived: BTreeSet<Fact> = holding.iter().filter_map(derives).collect();
        for fact in edits.iter().filter(|edit| edit.0).map(|edit| edit.1).chain(derived.clone()) {
            self.clock += 1;
            self.ages.entry(fact).or_insert(self.clock);
        }
        self.ages.retain(|fact, _| holding.contains(fact) || derived.contains(fact));
        let matches = self.matches();
        self.fired.retain(|fired| matches.contains_key(fired));
    }

    fn turn(&self, number: usize, facts: &[Fact]) -> impl Ord + use<> {
        let (rule, ages) =
            (&self.rules[number], facts.iter().map(|fact| self.ages[fact]).collect::<Vec<_>>());
        let mut newest_first = ages.clone();
        newest_first.sort_by_key(|&age| Reverse(age));
        let merit = |criterion: &&str| match *criterion {
            "priority" => vec![rule.priority],
            "order" => vec![-(number as i64)],
            "fifo" => vec![-newest_first[0]],
            "recency" => newest_first.clone(),
            "first_recency" => vec![ages[0]],
            "specificity" => vec![rule.specificity() as i64],
            _ => vec![-self.last_fired.get(&number).unwrap_or(&0)],
        };
        (Reverse(self.strategy.iter().map(merit).collect::<Vec<_>>()), number, ages.clone())
    }

    /// The firings of a transaction; `None` if they are too many.
    fn transact(&mut self, edits: &[(bool, Fact)]) -> Option<Vec<String>> {
        let mut firings = Vec::new();
        self.edit(edits);
        while firings.len() as u64 <= MAX_FIRINGS {
            let waiting = self.matches().into_iter().filter(|(found, _)| !self.fired.contains(found));
            let Some(((number, facts), values)) =
                waiting.min_by_key(|((number, facts), _)| self.turn(*number, facts))
            else {
                return Some(firings);
            };
            firings.push(format!("r{number}: {}", facts.iter().map(text).collect::<Vec<_>>().join(", ")));
            self.fired.insert((number, facts));
            self.clock += 1;
            self.last_fired.insert(number, self.clock);
            self.edit(
                &self.rules[number]
                    .edits
                    .iter()
                    .map(|&(adds, fact)| (adds, bind(fact, &values)))
                    .collect::<Vec<_>>(),
            );
        }
        None
    }
}

/// How many firings were compared.
fn compare(seed: u64, matching: Matching) -> usize {
    let random = &mut Random::new(seed);
    let mut strategy = vec!["priority", "order", "fifo", "recency", "first_recency", "specificity", "lru"];
    random.shuffle(&mut strategy);
    strategy.truncate(random.below(4));
    // Now and then many rules begin alike, so that the default way of matching shares their start.
    let (start, count) = if random.percent(15) {
        (&[('p', [10, 11]), ('r', [11, 12])][..], 10)
    } else {
        (&[][..], random.between(1, 5))
    };
    let rules: Vec<Rule> = (0..count).map(|_| Rule::draw(random, start)).collect();
    let texts: String = rules.iter().enumerate().map(|(number, rule)| rule.text(number)).collect();
    let mut script = format!(":- strategy([{}]).\n{DERIVED}\n{texts}", strategy.join(","));
    let (mut kb, (sender, firings)) = (Kb::new(), std::sync::mpsc::channel());
    let mut limits = kb.limits();
    limits.max_firings = MAX_FIRINGS;
    kb.set_limits(limits);
    kb.set_matching(matching);
    if seed.is_multiple_of(2) {
        kb.make_thrifty();
    }
    kb.on_firing(move |fired| sender.send(fired.to_string()).unwrap());
    kb.load_str("rules", &script).unwrap();
    let (mut plain, mut compared) = (Interpreter { rules, strategy, ..Interpreter::default() }, 0);
    for step in 0..8 {
        let edits: Vec<(bool, Fact)> = (0..random.between(1, if step == 0 { 14 } else { 5 }))
            .map(|_| {
                (random.percent(80), (random.pick(&['p', 'q', 'r']), [random.below(3), random.below(3)]))
            })
            .collect();
        script +=
            &format!("%> {:?}\n", edits.iter().map(|(adds, fact)| (adds, text(fact))).collect::<Vec<_>>());
        let outcome = kb.transaction(|tx| {
            edits
                .iter()
                .try_for_each(|(adds, fact)| if *adds { tx.add(text(fact)) } else { tx.rem(text(fact)) })
        });
        let (mut after, firings) = (plain.clone(), firings.try_iter().collect::<Vec<_>>());
        let expected = after.transact(&edits);
        assert_eq!(outcome.is_ok().then_some(firings), expected, "seed {seed}, {matching:?}:\n{script}");
        if let Some(expected) = expected {
            (plain, compared) = (after, compared + expected.len());
        }
        let facts: Vec<String> = kb.facts().map(|fact| fact.to_string()).collect();
        assert_eq!(
            facts,
            plain.ages.keys().map(text).collect::<Vec<_>>(),
            "seed {seed}, {matching:?}:\n{script}"
        );
        kb.audit().unwrap();
    }
    compared
}

#[test]
fn matches_fire_in_the_order_of_the_plain_interpreter() {
    let seeds = std::env::var("HENCE_FIRING_SEEDS").map_or(1000, |count| count.parse().unwrap());
    for matching in [Matching::Auto, Matching::Rete, Matching::Treat] {
        let firings: usize = (0..seeds).map(|seed| compare(seed, matching)).sum();
        assert!(firings as u64 > 3 * seeds, "only {firings} firings were compared");
    }
}
