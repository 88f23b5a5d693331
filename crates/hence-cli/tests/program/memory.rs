//! Memory follows what is believed, and no input takes all of it.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::harness::{finish, kb};

fn peak_kilobytes(process: u32) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

/// The peak memory of `watch` after each of two series of lines.
fn peaks(rules: &str, series: [String; 2]) -> [u64; 2] {
    let folder = kb(rules);
    let mut child = folder.command(&["watch", "kb.pl", "--quiet"]).stdin(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let peaks = series.map(|lines| {
        writeln!(input, "{lines}? true.").unwrap();
        let mut reply = String::new();
        output.read_line(&mut reply).unwrap();
        assert_eq!(reply, "true.\n");
        peak_kilobytes(child.id())
    });
    drop(input);
    finish(child).clean();
    peaks
}

/// Kept for good, these would take 40 MB in the second series.
const PADDING: usize = 2000;

#[test]
fn terms_that_came_and_went_are_freed() {
    let padding = "x".repeat(PADDING);
    let lines = |numbers: std::ops::Range<u32>| -> String {
        let line = |n: u32| match n.checked_sub(100) {
            Some(old) => format!("+ item(a{n}, f('{padding}{n}', {n}.5)). - item(a{old}, _).\n"),
            None => format!("+ item(a{n}, none).\n"),
        };
        numbers.map(line).collect()
    };
    let rules = "item(A,F) => seen(g(A,F)). item(A,F), ~gone(F) => (probe(A) => hit(F)).";
    let [early, late] = peaks(rules, [lines(0..3000), lines(3000..23_000)]);
    assert!(late < early + 4000, "{early} kB grew to {late} kB");
}

#[test]
fn terms_are_freed_between_the_firings_of_one_transaction() {
    let rules = format!(
        "left(N,Old), N > 0, {{M is N-1, atom_concat({}, M, New)}} => -left(N,Old), +left(M,New).",
        "x".repeat(PADDING)
    );
    let [early, late] = peaks(&rules, [3000, 20_000].map(|firings| format!("+ left({firings}, start).\n")));
    assert!(late < early + 4000, "{early} kB grew to {late} kB");
}

#[test]
fn what_would_fill_the_address_space_is_refused_and_the_next_change_is_made() {
    let numbers: String = (0..1000).map(|n| format!("d({n}). ")).collect();
    let folder = kb(&format!(
        "{numbers} ok(X) => fine(X). doubled(0,a) :- !. doubled(N,f(T,T)) :- M is N-1, doubled(M,T)."
    ));
    let long_line = format!("+ p([{}a]).", "a,".repeat(1 << 20));
    for line in [
        "+ (d(A), d(B), d(C) => t(A,B,C)).",
        "what-if + (d(A), d(B), d(C) => (e(A,B,C) => f(A))).",
        "+ (d(A), d(B), X is 2**800000 + A*1000 + B => big(X)).",
        "+ w(0,a). + (w(N,X), N < 200, M is N+1 => w(M,f(X,X))).",
        "+ (d(A), d(B), {atomic_list_concat([p,A,B],x,N), P =.. [N,Y]} => (P => f(Y))).",
        "? doubled(200,T).",
        "? numlist(1,1000000000,L).",
        ":- between(1,inf,X), atom_concat(p,X,P), add(P), fail.",
        ":- between(1,inf,X), add((z(X) => y(X))), fail.",
        &long_line,
    ] {
        folder.write(
            "lines",
            format!("{line}\n+ ok(1).\n:- forall(d(N), add(k(N,N))).\n? fine(X), k(999,_).\n"),
        );
        let script = "ulimit -v 500000; exec \"$0\" watch kb.pl --quiet --threads 2 < lines";
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_hence")]).current_dir(folder.path());
        let outcome = finish(shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
        let errors: Vec<&str> = outcome.stderr.lines().filter(|line| line.starts_with("error")).collect();
        assert!(
            matches!(errors[..], [error] if error.starts_with("error[limit]") && error.contains("--max-memory")),
            "{line:.80}\n{outcome}"
        );
        assert_eq!(outcome.stdout, "fine(1),k(999,999).\n", "{line:.80}");
    }
}

#[test]
fn a_full_knowledge_base_refuses_to_grow_but_can_be_emptied() {
    let padding = "x".repeat(10_000);
    let additions: String = (0..8000).map(|n| format!("+ note('{padding}{n}').\n")).collect();
    let lines = format!(
        "{additions}? aggregate_all(count, note(_), N), N > 1000, N < 7000.\n- note(_).\n+ new.\n? new.\n"
    );
    let outcome =
        kb("").hence_reading(&["watch", "kb.pl", "--quiet", "--history", "0", "--max-memory", "64M"], lines);
    assert!(
        outcome.stderr.starts_with("error[limit]: 64 MiB of memory is not enough"),
        "{:.300}",
        outcome.stderr
    );
    let replies: Vec<&str> = outcome.stdout.lines().collect();
    assert!(matches!(replies[..], [count, "new."] if count.starts_with("aggregate_all")), "{replies:?}");
}

#[test]
fn an_endless_file_is_refused() {
    let outcome = kb("").hence(&["run", "/dev/zero", "--max-memory", "64M"]);
    assert_eq!(
        outcome.stderr,
        "error[limit]: /dev/zero holds more than 32 MiB (raise --max-memory to allow more)\n"
    );
}

#[test]
fn a_clause_too_long_for_the_memory_is_refused_before_it_is_built() {
    let outcome = kb(&format!("a.\nlist([{}a]).\nb(.", "a,".repeat(1 << 18))).hence(&[
        "run",
        "kb.pl",
        "--max-memory",
        "64M",
    ]);
    let refusal = "kb.pl:2:1: the clause has more than 262144 tokens (raise --max-memory to allow more)";
    assert!(outcome.stderr.contains(refusal) && outcome.stderr.contains("kb.pl:3:2"), "{outcome}");
}

#[test]
fn a_text_that_is_read_all_at_once_must_fit() {
    for (name, line) in [("big.ops", "(make a b)\n"), ("big.lfa", "width = 3\n")] {
        let outcome = kb("").with(name, line.repeat(60_000)).hence(&["run", name, "--max-memory", "64M"]);
        let refusal =
            format!("error[limit]: {name} holds more than 512 KiB (raise --max-memory to allow more)\n");
        assert_eq!(outcome.stderr, refusal);
    }
}
