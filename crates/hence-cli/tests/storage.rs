//! `hence watch --db` under kills and on a full disk. `HENCE_KILLS=200` kills it more often.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const HENCE: &str = env!("CARGO_BIN_EXE_hence");

/// Each transaction adds two facts and has an action move a third.
const RULES: &str = "left(N), right(N) => both(N).
left(N), last(M), M < N => -last(M), +last(N), {write(N)}, told(N).
last(0).";

fn start(mut command: Command, db: &Path, rules: &Path) -> Child {
    command.args(["watch", "--format", "jsonl", "--db"]).args([db, rules]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

/// How many transactions the database holds. Each must be whole, and opening must print nothing else.
fn stored(db: &Path, rules: &Path) -> usize {
    let run = Command::new(HENCE).args(["run", "--db"]).args([db, rules]).output().unwrap();
    assert!(run.status.success() && run.stderr.is_empty(), "{}", String::from_utf8_lossy(&run.stderr));
    let facts = String::from_utf8(run.stdout).unwrap();
    let count = facts.lines().filter(|fact| fact.starts_with("left(")).count();
    let all = |name: &str| (1..=count).map(|number| format!("{name}({number}).\n")).collect::<String>();
    assert_eq!(
        facts,
        [all("both"), format!("last({count}).\n"), all("left"), all("right"), all("told")].concat()
    );
    count
}

#[test]
fn a_kill_loses_no_reported_transaction_and_halves_none() {
    let folder = tempfile::tempdir().unwrap();
    let (db, rules) = (folder.path().join("kb.db"), folder.path().join("rules.pl"));
    std::fs::write(&rules, RULES).unwrap();
    let kills: u64 = std::env::var("HENCE_KILLS").map_or(8, |kills| kills.parse().unwrap());
    let (mut before, mut reported_in_all) = (0, 0);
    for kill in 0..kills {
        // Every fourth kill meets the making or the opening of the file.
        let is_early = kill % 4 == 0;
        if kill % 8 == 0 {
            _ = std::fs::remove_file(&db);
            before = 0;
        }
        let mut child = start(Command::new(HENCE), &db, &rules);
        let (mut input, mut replies) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        let lines: String = (before + 1..before + 500)
            .map(|number| format!("+ left({number}). + right({number}).\n"))
            .collect();
        input.write_all(lines.as_bytes()).unwrap();
        let awaited = replies.by_ref().take(if is_early { 0 } else { 2 }).count();
        std::thread::sleep(Duration::from_micros(kill.wrapping_mul(0x9E37_79B9) % 20_000));
        child.kill().unwrap();
        child.wait().unwrap();
        // The first reply is that of the load.
        let reported = (awaited + replies.count()).saturating_sub(1);
        let after = stored(&db, &rules);
        assert!(
            (reported..=reported + 1).contains(&(after - before)),
            "{reported} reported, {before} then {after} stored"
        );
        (before, reported_in_all) = (after, reported_in_all + reported);
    }
    println!("{reported_in_all} transactions were reported");
    assert!(reported_in_all as u64 >= kills / 2);
}

#[test]
#[cfg(unix)]
fn a_full_disk_refuses_the_transaction_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let (db, rules) = (folder.path().join("kb.db"), folder.path().join("rules.pl"));
    std::fs::write(&rules, RULES).unwrap();
    assert_eq!(stored(&db, &rules), 0);
    // Shells count in blocks of 512 or 1024 bytes. Either way there is room for small changes only.
    let mut limited = Command::new("sh");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 6000; exec \"$0\" \"$@\"", HENCE]);
    let mut child = start(limited, &db, &rules);
    let huge = "a".repeat(8 << 20);
    let lines =
        format!("+ left(1). + right(1).\n+ left(9). + huge({huge}).\n? left(9).\n+ left(2). + right(2).\n");
    child.stdin.take().unwrap().write_all(lines.as_bytes()).unwrap();
    let replies = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let replies: Vec<&str> = replies.lines().collect();
    assert!(replies[2].contains("\"io\"") && replies[2].contains("the disk is full"), "{:.300}", replies[2]);
    assert!(replies[3].contains("[]") && replies[4].contains("both(2)"));
    assert_eq!(stored(&db, &rules), 2);
}
