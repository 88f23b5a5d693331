use hence::{Code, Kb, Matching, Term};

/// What a program prints, which must be the same in every way of matching.
fn printed(program: &str) -> String {
    let [auto, rete] = [Matching::Auto, Matching::Rete].map(|matching| {
        let mut kb = Kb::new();
        kb.set_matching(matching);
        if matching == Matching::Rete {
            kb.make_thrifty();
        }
        kb.set_input(&b"yes (1 2\n 3)\nred green\n\n"[..]);
        let output = kb.load_str("test.ops", program).unwrap().output().to_owned();
        kb.audit().unwrap();
        output
    });
    assert_eq!(auto, rete);
    auto
}

/// What the actions print when they fire once.
fn actions(actions: &str) -> String {
    printed(&format!(
        "(vector-attribute rest) (literalize it a b rest) (p go (it ^a <a> ^b <b>) --> {actions} (halt)) (make it 7 2.0 x y)"
    ))
}

/// Those of the values for which the test holds, in their order.
fn passing(test: &str) -> String {
    let makes: String =
        ["nil", "b", "a", "2.5", "2.0", "1"].iter().map(|value| format!("(make v {value} 2)")).collect();
    printed(&format!("(p test (v ^2 {{<x> {test}}} ^3 <two>) --> (write <x>)) {makes}"))
}

fn refusal(program: &str) -> String {
    Kb::new().load_str("test.ops", program).unwrap_err().diagnostics()[0]
        .to_string()
        .lines()
        .next()
        .unwrap()
        .to_owned()
}

#[test]
fn each_kind_of_test() {
    for (test, expected) in [
        ("= a", "a"),
        ("2", "2.0"),
        ("<> 2", "1 2.5 a b nil"),
        ("<> nil", "1 2.0 2.5 a b"),
        ("< 2", "1"),
        ("<= <two>", "1 2.0"),
        ("> 1 < 2.5", "2.0"),
        (">= <two>", "2.0 2.5"),
        ("<=> <two>", "1 2.0 2.5"),
        ("<=> symbol", "a b nil"),
        ("<< 1.0 b nil >>", "1 b nil"),
        ("<y> <two>", "2.0"),
        ("// <x>", ""),
        ("", "1 2.0 2.5 a b nil"),
    ] {
        assert_eq!(passing(test), expected, "{test}");
    }
}

#[test]
fn each_kind_of_value() {
    for (action, expected) in [
        ("(write (compute 2 * 3 + 4) (compute (2 * 3) + 4) (compute 10 - 4 - 3))", "14 10 9"),
        ("(write (compute <a> // 2) (compute <a> // <b>) (compute <a> \\\\ 4))", "3 3.5 3"),
        ("(write (compute 99999999999 * 99999999999))", "9999999999800000000001"),
        ("(write (substr 1 rest inf) / (substr 1 1 b) / (substr 1 5 6))", "x y / it 7 2.0 / y nil"),
        ("(write (litval a) (litval rest) (litval 9))", "2 4 9"),
        ("(bind <a> (compute <a> + 1)) (bind <g>) (write <a> <g> (genatom))", "8 g:1 g:2"),
        (
            "(write |Two  Words| // <a> (crlf) a (tabto 5) b (rjust 4) c (rjust 1) dd (tabto 2) e)",
            "Two  Words <a>\na   b   c dd\n e",
        ),
        (
            "(write (accept) / (accept) / (acceptline no) / (acceptline no) / (accept))",
            "yes / 1 2 3 / red green / no / end-of-file",
        ),
        ("(modify 1 ^rest z) (cbind <new>) (write (substr <new> 2 inf)) (remove <new>)", "7 2.0 z y"),
        ("(bind <f> b) (make (substr 1 1 3) ^<f> 5) (cbind <e>) (write (substr <e> 1 inf))", "it 7 5"),
    ] {
        assert_eq!(actions(action), expected, "{action}");
    }
}

#[test]
fn lex_and_mea() {
    let program = "(p plain (goal <g>) --> (write <g>))
        (p picky (goal {<g> <> none}) --> (write <g> picky))
        (p pair (goal <g>) (tool <t>) --> (write <g> <t>))
        (make goal dig) (make goal cut) (make tool axe)";
    assert_eq!(printed(program), "cut axe dig axe cut picky cut dig picky dig");
    assert_eq!(printed(&format!("(STRATEGY MEA) {program}")), "cut axe cut picky cut dig axe dig picky dig");
}

#[test]
fn working_memory_is_a_multiset_with_time_tags() {
    let program =
        "(watch 2) (literalize n v) (p up (n ^v 1) --> (modify 1 ^v 2)) (make n ^v 1) (make n ^v 1)";
    let trace =
        "1. up 2\n<=wm: 2: (n ^v 1)\n=>wm: 4: (n ^v 2)\n2. up 1\n<=wm: 1: (n ^v 1)\n=>wm: 6: (n ^v 2)\n";
    assert_eq!(printed(program), trace);
}

#[test]
fn a_match_fires_again_only_after_it_was_blocked() {
    let rules = "(p greet (guest) - (busy) --> (write hello)) (make job) (make guest)";
    assert_eq!(printed(&format!("(p work (job) --> (make other)) {rules}")), "hello");
    assert_eq!(
        printed(&format!("(p work (job) --> (make busy) (cbind <b>) (remove <b>)) {rules}")),
        "hello hello"
    );
}

#[test]
fn a_condition_may_leave_the_class_open() {
    let program = "(literalize cat name) (literalize dog age name)
        (p any (<class> ^name rex) --> (write <class>))
        (p clone (seed <class>) --> (make <class> ^name rex))
        (p pets (<< cat dog >> ^name tom) - (^name jerry) --> (write pet))
        (make cat ^name rex) (make dog ^name tom) (make seed fish)";
    assert_eq!(printed(program), "fish pet cat");
}

#[test]
fn run_and_halt() {
    let count = "(p up (n <n>) --> (write <n>) (modify 1 ^2 (compute <n> + 1)))";
    assert_eq!(printed(&format!("{count} (make n 1) (run 2) (make n 10) (run 1)")), "1 2 10");
    assert_eq!(
        printed("(p once (n <n>) --> (halt) (write <n>)) (make n 1) (make n 2) (make n 3) (run) (run)"),
        "3 2"
    );
}

#[test]
fn a_later_text_may_widen_a_class_or_redefine_a_production() {
    let mut kb = Kb::new();
    kb.halt();
    kb.load_str("a.ops", "(p one (v <x>) --> (write one <x>)) (p two (v) --> (write old)) (make v 1.0)")
        .unwrap();
    kb.load_str("b.ops", "(p two (v <x> <y>) --> (write two <y>)) (make v 2 3)").unwrap();
    assert_eq!(kb.resume().unwrap().report().output(), "one 2 two 3 one 1.0 two nil");
    assert_eq!(kb.counts(), [("v/3".to_owned(), 2)]);
}

#[test]
fn elements_are_facts_that_other_rules_can_use() {
    let mut kb = Kb::new();
    kb.load_str(
        "a.ops",
        "(literalize length of is) (literalize last one) (p note (length ^of <x>) --> (make last <x>))",
    )
    .unwrap();
    kb.load_str("b.pl", "length(X,N,_), N > 2 => long(X).").unwrap();
    let change = kb.directive("ops5(\"(make length rope 3)\")").unwrap();
    let added: Vec<String> = change.added().iter().map(Term::to_string).collect();
    assert_eq!(added, ["long(rope)", "last_(rope,2)", "length(rope,3,1)"]);
}

#[test]
fn why_names_the_firing_and_what_it_matched() {
    let mut kb = Kb::new();
    let program = "(literalize n v)\n(p up (step <s>) (n ^v {<v> < 2}) --> (modify 2 ^v (compute <v> + <s>)))\n(make n 0)\n(make step 1)";
    kb.load_str("up.ops", program).unwrap();
    insta::assert_snapshot!(format!(
        "{}{}",
        kb.why("(n ^v 2)").unwrap(),
        kb.why("n(2,_)").unwrap().to_json()
    ));
}

#[test]
fn externals_are_registered_from_rust() {
    let (mut kb, (sender, calls)) = (Kb::new(), std::sync::mpsc::channel());
    kb.register_function("twice", 1, |args| Some(Term::list([args[0].clone(), args[0].clone()]))).unwrap();
    kb.register_action("send", 2, move |args| sender.send(args.to_vec()).map_err(|error| error.to_string()))
        .unwrap();
    kb.load_str("x.ops", "(external twice send) (p go (v <x>) --> (call send (twice <x>))) (make v 4)")
        .unwrap();
    assert_eq!(calls.try_iter().collect::<Vec<_>>(), [[Term::Int(4), Term::Int(4)]]);
}

#[test]
fn a_refused_run_leaves_nothing() {
    let mut kb = Kb::new();
    kb.load_str(
        "a.ops",
        "(p halve (n <n>) (by <d>) --> (remove 2) (modify 1 ^2 (compute <n> // <d>))) (make n 8)",
    )
    .unwrap();
    let before: Vec<Term> = kb.facts().collect();
    assert_eq!(kb.load_str("b.dat", "(make by 0) (make by 2)").unwrap_err().code(), Code::Arithmetic);
    assert_eq!(kb.facts().collect::<Vec<_>>(), before);
    kb.load_str("c.dat", "(make by 4)").unwrap();
    assert_eq!(kb.query("n(2,_)").unwrap().len(), 1);
}

#[test]
fn mistakes_are_named_and_placed() {
    let programs = [
        "(make a) (ppwm)",
        "(p r (a) --> (openfile f |x| out))",
        "(p r (a) --> (write (sqrt 2)))",
        "(p r (a ^size 1) --> (halt))",
        "(p r (a > <x>) --> (halt))",
        "(p r (a > big) --> (halt))",
        "(p r (a) --> (write <x>))",
        "(p r (a) - (b) --> (remove 2))",
        "(make a) (p r - (a) --> (halt))",
        "(p r (a) (halt))",
        "(p r (a {<x>) --> (halt))",
        "(p r (a) --> (write (compute 1 / 2)))",
        "(make a)\n(p r (a) --> (write |x))",
        "(make a))",
        "(external f) (p r (a) --> (write (f 1))) (make a)",
        "(literal x = 2 y = 2) (literalize a x y) (make a)",
        "(strategy fifo)",
        &format!("(make a) {}", "(".repeat(100_000)),
    ];
    let brief = |program: &str| program.chars().take(60).collect::<String>().replace('\n', " ");
    insta::assert_snapshot!(
        programs
            .map(|program| format!("{}\n    {}\n", brief(program), refusal(&format!(";\n{program}"))))
            .concat()
    );
}

#[test]
fn manners_takes_the_firings_of_a_search_that_never_goes_back() {
    const GUESTS: u64 = 32;
    let guest = |n| {
        (0..3)
            .filter(move |hobby| n % 4 != *hobby)
            .map(move |hobby| format!("(make guest ^name {n} ^sex {} ^hobby {hobby})", n % 2))
    };
    let data: String = (0..GUESTS).flat_map(guest).collect::<String>()
        + &format!("(make table ^seats {GUESTS}) (make next ^id 1) (make phase ^name start)");
    let mut kb = Kb::new();
    kb.load_str("manners.ops", include_str!("../../../../kb/ops5/manners.ops")).unwrap();

    let report = kb.load_str("guests.dat", &data).unwrap();
    let place = |line: &str| {
        line.split_once(' ').map(|(seat, guest)| (seat.parse().unwrap(), guest.parse().unwrap())).unwrap()
    };
    let mut places: Vec<(u64, u64)> = report.output().lines().map(place).collect();
    places.sort_unstable();
    assert!(places.iter().map(|place| place.0).eq(1..=GUESTS));
    assert!(places.windows(2).all(|pair| pair[0].1 % 2 != pair[1].1 % 2));
    assert_eq!(
        places.iter().map(|place| place.1).collect::<std::collections::BTreeSet<_>>().len() as u64,
        GUESTS
    );
    assert_eq!(kb.stats().firings, GUESTS * (GUESTS - 1) / 2 + 4 * GUESTS - 1);
}

#[test]
fn a_field_that_is_tested_has_a_name_in_the_plan() {
    let mut kb = Kb::new();
    kb.load_str("a.ops", "(p top (v <n>) - (v > <n>) --> (halt))").unwrap();
    let plan = kb.plans().remove(0).rule;
    assert!(plan.contains("v(Field1,_)") && plan.contains("Field1 > _n"), "{plan}");
}
