//! Cost follows the work, on awkward shapes too. Work is counted in rows visited, never in time.

use hence::{Kb, Term};

/// The smaller size of each pair.
const N: usize = 300;
/// Tenfold work may cost this many times more, which leaves room for a logarithm but not for a square.
const GROWTH: u64 = 16;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

fn load(rules: &str, facts: &str) -> Kb {
    let mut kb = Kb::new();
    kb.load_str("work.pl", &format!("{rules}\n{facts}")).unwrap();
    kb
}

fn answers(kb: &Kb, goal: &str) -> usize {
    kb.query(goal).unwrap().len()
}

/// The rows that `work` visits.
fn cost(kb: &mut Kb, work: impl FnOnce(&mut Kb)) -> u64 {
    let before = kb.stats().rows_visited;
    work(kb);
    kb.stats().rows_visited - before
}

/// Holds all the work that `scenario` does to its size.
#[track_caller]
fn assert_linear(scenario: impl Fn(usize) -> Kb) {
    let [small, large] = [N, 10 * N].map(|n| scenario(n).stats().rows_visited);
    assert!(large >= N as u64, "only {large} rows were counted");
    assert!(large <= GROWTH * small, "{small} rows visited at n = {N}, but {large} at ten times that");
}

fn path(name: &str, n: usize) -> String {
    lines(n, |i| format!("{name}({i},{}).", i + 1))
}

#[test]
fn a_long_chain() {
    assert_linear(|n| {
        let mut kb = load("live(Y) :- live(X), next(X,Y). live(0).", &path("next", n));
        assert_eq!(answers(&kb, "live(X)"), n + 1);
        let middle = format!("next({},{})", n / 2, n / 2 + 1);
        assert_eq!(kb.rem(&middle).unwrap().removed().len(), n / 2 + 1);
        assert_eq!(kb.add(&middle).unwrap().added().len(), n / 2 + 1);
        kb
    });
}

#[test]
fn a_chain_that_grows_and_shrinks_at_its_end() {
    assert_linear(|n| {
        let mut kb = load("live(Y) :- live(X), next(X,Y).", "live(0).");
        for i in 0..n {
            assert_eq!(kb.add(format!("next({i},{})", i + 1)).unwrap().added().len(), 2);
        }
        for i in (0..n).rev() {
            assert_eq!(kb.rem(format!("next({i},{})", i + 1)).unwrap().removed().len(), 2);
        }
        kb
    });
}

#[test]
fn a_long_game() {
    assert_linear(|n| {
        let mut kb = load("wins(X) :- move(X,Y), \\+ wins(Y).", &path("move", n));
        assert_eq!((answers(&kb, "wins(X)"), answers(&kb, "wins(0)")), (n / 2, 0));
        // One more move at the far end turns every position.
        let last = format!("move({n},{})", n + 1);
        assert_eq!(kb.add(&last).unwrap().removed().len(), n / 2);
        assert_eq!(answers(&kb, "wins(0)"), 1);
        assert_eq!(kb.rem(&last).unwrap().added().len(), n / 2);
        kb
    });
}

/// The orders in which a group is emptied: from either end, and scattered.
const ORDERS: [fn(usize, usize) -> usize; 3] = [|i, _| i, |i, n| n - 1 - i, |i, n| i * 7 % n];

#[test]
fn a_fact_that_loses_its_justifications_one_by_one() {
    for rules in
        ["alarm :- smoke(_).", "alarm :- smoke(X), armed(X).", "alarm :- smoke(_). smoke(x) :- alarm."]
    {
        for order in ORDERS {
            assert_linear(|n| {
                let mut kb = load(rules, &lines(n, |i| format!("smoke({i}). armed({i}).")));
                for i in 0..n {
                    let change = kb.rem(format!("smoke({})", order(i, n))).unwrap();
                    assert_eq!(change.removed().contains(&Term::atom("alarm")), i == n - 1);
                }
                kb
            });
        }
    }
}

#[test]
fn a_sum_over_a_group_that_shrinks() {
    assert_linear(|n| {
        let rule = "total(G,S) :- group(G), aggregate_all(sum(P), item(G,P), S). group(g).";
        let mut kb = load(rule, &lines(n, |i| format!("item(g,{}).", i + 1)));
        for left in (0..n).rev() {
            let change = kb.rem(format!("item(g,{})", left + 1)).unwrap();
            assert_eq!(
                change.added(),
                [Term::compound("total", ["g".into(), (left * (left + 1) / 2).into()])]
            );
        }
        kb
    });
}

#[test]
fn a_minimum_over_a_group_that_shrinks() {
    for order in ORDERS {
        assert_linear(|n| {
            let rule = "least(G,M) :- group(G), aggregate_all(min(P), item(G,P), M). group(g).";
            let mut kb = load(rule, &lines(n, |i| format!("item(g,{i}).")));
            for i in 0..n - 1 {
                kb.rem(format!("item(g,{})", order(i, n))).unwrap();
            }
            assert_eq!(answers(&kb, &format!("least(g,{})", order(n - 1, n))), 1);
            kb
        });
    }
}

#[test]
fn many_strata() {
    assert_linear(|n| {
        let mut kb = load(&lines(n, |i| format!("p{}(X) :- item(X), \\+ p{i}(X).", i + 1)), "item(a).");
        assert_eq!(kb.len(), 1 + n / 2);
        assert_eq!(kb.add("p0(a)").unwrap().removed().len(), n / 2);
        assert_eq!(kb.rem("p0(a)").unwrap().added().len(), n / 2);
        kb
    });
}

#[test]
fn rules_added_and_retracted_one_at_a_time() {
    let rules: [fn(usize) -> String; 3] = [
        |i| format!("p{i}(X) => p{}(X)", i + 1),
        |i| format!("at({i}) => at({})", i + 1),
        |i| format!("reading({i},X) => alert({i},X)"),
    ];
    for rule in rules {
        assert_linear(|n| {
            let mut kb = load("p0(a). at(0).", &lines(n, |i| format!("reading({i},high).")));
            for i in 0..n {
                assert_eq!(kb.add(rule(i)).unwrap().added().len(), 1);
            }
            for i in (0..n).rev() {
                assert_eq!(kb.rem(rule(i)).unwrap().removed().len(), 1);
            }
            kb
        });
    }
}

#[test]
fn a_counter_that_computes_its_heads() {
    for step in ["M is N+1", "succ(N,M)", "M is (N+1) mod 1000003"] {
        assert_linear(|n| {
            let mut kb = load(&format!("count(N), {{N < {n}, {step}}} => count(M)."), "count(0).");
            assert_eq!(kb.why(format!("count({n})")).unwrap().steps().len(), n + 1);
            assert_eq!(kb.rem("count(0)").unwrap().removed().len(), n + 1);
            kb
        });
    }
}

#[test]
fn a_walk_down_a_list() {
    assert_linear(|n| {
        let mut kb = load("rest([_|T]) => rest(T). rest([H|_]) => item(H).", "");
        let list = Term::compound("rest", [Term::list((0..n).map(Term::from))]);
        kb.add(&list).unwrap();
        assert_eq!(kb.len(), 2 * n + 1);
        kb.rem(&list).unwrap();
        assert!(kb.is_empty());
        kb
    });
}

#[test]
fn triangles_in_a_graph_with_hubs() {
    assert_linear(|n| {
        // There are n² paths of two edges through each hub, and one triangle.
        let spokes = lines(n, |i| format!("edge(hub,{i}). edge({i},hub). edge(port,{i}). edge({i},port)."));
        let mut kb = load("triangle(X,Y,Z) :- edge(X,Y), edge(Y,Z), edge(Z,X). edge(0,1).", &spokes);
        assert_eq!(answers(&kb, "triangle(X,Y,Z)"), 6);
        assert_eq!(kb.add("edge(hub,port)").unwrap().added().len(), 3 * n + 1);
        assert_eq!(kb.rem("edge(hub,port)").unwrap().removed().len(), 3 * n + 1);
        kb
    });
}

#[test]
fn the_order_of_conditions_does_not_matter() {
    const SIZE: usize = 100_000;
    let facts = lines(SIZE, |i| format!("a({i}). b({i}). link({i},{}).", i * 7 % SIZE));
    let (a, b, link) = ("a(X)", "b(Y)", "link(X,Y)");
    let orders = [[a, b, link], [a, link, b], [b, a, link], [b, link, a], [link, a, b], [link, b, a]];
    let costs = orders.map(|order| {
        let mut kb = load(&format!("r(X,Y) :- {}.", order.join(", ")), &facts);
        assert_eq!(kb.len(), 4 * SIZE);
        let loading = kb.stats().rows_visited;
        kb.prepare();
        for fact in ["a(1)", "b(7)", "link(1,7)"] {
            let changing = cost(&mut kb, |kb| {
                assert_eq!(kb.rem(fact).unwrap().removed().len(), 2);
                assert_eq!(kb.add(fact).unwrap().added().len(), 2);
            });
            assert!(changing < 100, "{changing} rows visited for {fact} in the order {order:?}");
        }
        loading
    });
    let (least, most) = (*costs.iter().min().unwrap(), *costs.iter().max().unwrap());
    assert!(least >= SIZE as u64 && most <= 2 * least && most <= 10 * SIZE as u64, "rows visited: {costs:?}");
}

#[test]
fn many_instances_of_one_inner_rule() {
    let nested = "pipe(A,B) => (level(A,L) => level(B,L)).";
    let scenario = |rule: &str, n: usize| {
        let mut kb = load(rule, &path("pipe", n));
        assert_eq!(kb.add("level(0,high)").unwrap().added().len(), n + 1);
        for i in (0..n).rev().take(n / 10) {
            assert_eq!(kb.rem(format!("pipe({i},{})", i + 1)).unwrap().removed().len(), 2);
        }
        kb
    };
    assert_linear(|n| scenario(nested, n));
    let flat = "pipe(A,B), level(A,L) => level(B,L).";
    let [nested, flat] = [nested, flat].map(|rule| scenario(rule, 100_000).stats().rows_visited);
    assert!(nested <= 4 * flat, "{nested} rows visited with an inner rule, {flat} without");
}

#[test]
fn a_chain_of_a_million_is_built_explained_and_retracted() {
    const LENGTH: usize = 1_000_000;
    let mut kb = load("live(Y) :- live(X), next(X,Y). live(0).", &path("next", LENGTH));
    assert_eq!(kb.len(), 2 * LENGTH + 1);

    let goal = format!("live({LENGTH})");
    let proof = kb.why(&goal).unwrap();
    assert_eq!(proof.steps().len(), 2 * LENGTH + 1);
    assert_eq!(proof.steps()[2 * LENGTH].fact().to_string(), goal);
    let text = proof.to_string();
    assert!(text.starts_with(&goal) && text.contains("live(0)") && text.contains("next(0,1)"));
    assert!(text.lines().all(|line| line.chars().count() < 200), "indentation is capped");
    drop(text);
    let json = proof.to_json();
    assert_eq!(json.matches("\"fact\"").count(), 2 * LENGTH + 1);
    assert!(json[json.rfind("\"fact\"").unwrap()..].contains(&goal));
    drop((json, proof));

    assert_eq!(kb.rem("live(0)").unwrap().removed().len(), LENGTH + 1);
    assert_eq!(kb.len(), LENGTH);
    let visited = kb.stats().rows_visited;
    assert!(visited <= 30 * LENGTH as u64, "{visited} rows visited");
}
