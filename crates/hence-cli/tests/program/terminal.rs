//! What happens only on a terminal: the top level's keys, colour and progress.

use std::fs::{self, File};
use std::io::Read;

use crate::harness::kb;
use crate::ops5::GREETER;
use crate::pseudo_terminal::Terminal;

const BIRDS: &str = "bird(X), ~grounded(X) => flies(X).\nbird(pip).\n";
const ENDLESS: &str = "go => n(0).\nn(X), {Y is X + 1} => n(Y).\nkept.\n";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";

/// The text that stays on the screen, where a carriage return lets later text cover earlier.
fn shown(output: &str) -> String {
    let cover =
        |below: String, above: &str| above.chars().chain(below.chars().skip(above.chars().count())).collect();
    let lines =
        output.split('\n').map(|line| line.split('\r').fold(String::new(), cover).trim_end().to_owned());
    lines.collect::<Vec<_>>().join("\n")
}

#[test]
fn plain_hence_opens_the_top_level_and_ctrl_d_leaves() {
    let folder = kb("");
    let mut terminal = folder.top_level(&[]);
    assert!(terminal.enter("rain.").ends_with("to add a fact, put + before it\n"));
    assert_eq!(terminal.enter("+ rain."), "+ rain.\n");
    assert!(terminal.enter("+ rain(.").starts_with("error[syntax]: <stdin>:3:"));
    terminal.press(CTRL_D);
    assert_eq!(terminal.finish().0, Some(0));
}

#[test]
fn a_clause_takes_several_lines_and_is_recalled_whole() {
    let folder = kb(BIRDS);
    let mut terminal = folder.top_level(&["repl", "kb.pl"]);
    terminal.press("+ flies(X)\r");
    terminal.expect("  ...> ");
    assert_eq!(terminal.enter("  => light(X)."), "+ light(pip).\n");
    assert_eq!(terminal.enter("- (flies(Y) => light(Y))."), "- light(pip).\n");
    assert_eq!(terminal.enter(&UP.repeat(2)), "+ light(pip).\n");
}

#[test]
fn the_history_outlasts_the_program() {
    let folder = kb(BIRDS);
    folder.top_level(&["repl", "kb.pl"]).enter("flies(Who).");
    assert_eq!(folder.top_level(&["repl", "kb.pl"]).enter(UP), "flies(pip).\n");
    assert!(folder.path().join(".hence_history").exists());
}

#[test]
fn a_history_that_cannot_be_kept_is_only_remarked_on() {
    let folder = kb("");
    let command = folder.terminal_command(&[]).env("NO_COLOR", "1").env("HENCE_HISTORY", "no/such/folder");
    let mut terminal = Terminal::start(command);
    terminal.reply();
    assert!(terminal.enter("+ a.").starts_with("the history is not kept in no/such/folder"));
    assert_eq!(terminal.enter("+ b."), "+ b.\n");
}

#[test]
fn tab_completes_predicates_commands_and_files() {
    let folder = kb(BIRDS).with("more birds.pl", "bird(tweety).");
    let mut terminal = folder.top_level(&["repl", "kb.pl"]);
    assert_eq!(terminal.enter("? fl\tX)."), "flies(pip).\n");
    assert_eq!(terminal.enter("loa\tmo\t"), "+ bird(tweety).\n+ flies(tweety).\n");
    assert_eq!(terminal.enter("+ gr\tpip)."), "- flies(pip).\n+ grounded(pip).\n");
    terminal.enter("+ green(leaf). + 'Größe'(1).");
    assert_eq!(terminal.enter("'Gr\tX)."), "'Größe'(1).\n");
    terminal.press("gr\t\t");
    terminal.expect("green/1");
    terminal.expect("grounded/1");
}

#[test]
fn pasted_and_typed_ahead_lines_are_all_obeyed() {
    let folder = kb("");
    let mut terminal = folder.top_level(&[]);
    assert_eq!(
        terminal.enter("\x1b[200~+ a.\r\na =>\r\n  b.\r\n\r\n- a.\x1b[201~"),
        "+ a.\n+ b.\n- a.\n- b.\n"
    );
    terminal.press("+ a.\rX is 6 * 7.\rhalt.\r");
    let (status, rest) = terminal.finish();
    assert!(status == Some(0) && rest.contains("+ b.") && rest.contains("42 is 6*7."), "{rest}");
}

#[test]
fn ctrl_c_abandons_the_transaction_and_keeps_the_knowledge_base() {
    let folder = kb(&format!(":- dynamic lost/0. {ENDLESS}"));
    let mut terminal = folder.top_level(&["repl", "kb.pl"]);
    for endless in ["+ lost. + go.", "assert(lost), repeat, fail."] {
        terminal.press(format!("{endless}\r"));
        terminal.expect("rows visited");
        terminal.press(CTRL_C);
        assert!(terminal.reply().contains("error[cancelled]"));
        assert_eq!(terminal.enter("kept ; lost ; go ; n(_)."), "kept;lost;go;n(A).\n");
        assert_eq!(terminal.enter("lost ; go ; n(_)."), "no answers\n");
    }
}

#[test]
fn ctrl_c_while_loading_leaves_an_empty_knowledge_base() {
    let folder = kb(ENDLESS).with("go.pl", "go.");
    let mut terminal = Terminal::start(folder.terminal_command(&["repl", "kb.pl", "go.pl"]));
    terminal.expect("rows visited");
    terminal.press(CTRL_C);
    let reply = terminal.reply();
    assert!(reply.contains("error[cancelled]") && reply.contains("Facts loaded: 0."), "{reply}");
}

#[test]
fn ctrl_c_at_the_prompt_drops_the_entry() {
    let folder = kb("");
    let mut terminal = folder.top_level(&[]);
    terminal.enter("+ a(");
    terminal.press(format!("1{CTRL_C}"));
    terminal.expect("hence> ");
    assert_eq!(terminal.enter("+ b."), "+ b.\n");
}

#[test]
fn a_byte_that_is_not_utf8_does_not_end_the_top_level() {
    let folder = kb("a.");
    let mut terminal = folder.top_level(&["repl", "kb.pl"]);
    terminal.press(b"\xff");
    assert!(terminal.reply().contains("not UTF-8"));
    assert_eq!(terminal.enter("a."), "a.\n");
}

#[test]
fn a_long_change_is_cut_short_at_the_prompt() {
    let folder = kb("go, between(1, 250, N) => n(N).");
    let reply = folder.top_level(&["repl", "kb.pl"]).enter("+ go.");
    assert!(reply.ends_with("+ n(99).\n+ ... and 151 more\n"), "{reply}");
}

#[test]
fn colour_needs_a_terminal_and_yields_to_no_color() {
    let folder = kb(BIRDS);
    for args in
        [&["why", "flies(X)", "kb.pl"][..], &["run", "absent.pl"], &["run", "kb.pl", "--rem", "ghost"]]
    {
        let output = |name, value| Terminal::start(folder.terminal_command(args).env(name, value)).finish().1;
        let (coloured, plain) = (output("NO_COLOR", ""), output("NO_COLOR", "1"));
        assert!(coloured.contains('\x1b') && !plain.contains('\x1b'), "{coloured:?} {plain:?}");
        assert_eq!(anstream::adapter::strip_str(&coloured).to_string(), plain);
        assert_eq!(output("TERM", "dumb"), plain);
    }
    let mut terminal = Terminal::start(folder.terminal_command(&["repl", "kb.pl"]));
    terminal.reply();
    assert_eq!(
        terminal.enter("+ grounded(pip)."),
        "\x1b[31m- flies(pip).\x1b[0m\n\x1b[32m+ grounded(pip).\x1b[0m\n"
    );

    let file = folder.path().join("proof.txt");
    let command = folder.terminal_command(&["why", "flies(X)", "kb.pl"]).stdout(File::create(&file).unwrap());
    assert_eq!(Terminal::start(command).finish().0, Some(0));
    assert_eq!(fs::read_to_string(file).unwrap(), folder.hence(&["why", "flies(X)", "kb.pl"]).clean());
}

#[test]
fn progress_shows_on_a_terminal_only_and_is_wiped() {
    let folder = kb(ENDLESS);
    let args = ["run", "kb.pl", "--add", "go", "--timeout", "2"];
    let terminal = Terminal::start(folder.terminal_command(&args).env("NO_COLOR", "1"));
    let piped = folder.hence(&args);
    let (status, output) = terminal.finish();
    assert!(status == Some(2) && output.contains("rows visited") && !output.contains('\x1b'), "{output:?}");
    assert!(shown(&output).starts_with("error[limit]") && !shown(&output).contains("visited"), "{output:?}");
    assert!(piped.stderr.starts_with("error[limit]") && !piped.stderr.contains('\r'), "{piped}");
}

#[test]
fn reload_applies_only_what_was_edited() {
    let folder = kb("seen(X) => {writeln(X)}.\nseen(a).\nseen(b).\n").with("t.csv", "x\n1\n");
    let mut terminal = folder.top_level(&["repl", "kb.pl", "n=t.csv"]);
    terminal.enter("+ typed.");
    folder.write("kb.pl", "seen(X) => {writeln(X)}.\nseen(b).\nseen(c).\n");
    folder.write("t.csv", "x\n1\n2\n");
    assert_eq!(terminal.enter("reload"), "c\n- seen(a).\n+ n(2).\n+ seen(c).\n");
    folder.write("kb.pl", "seen(");
    assert!(terminal.enter("reload kb.pl").starts_with("error[syntax]: kb.pl:1"));
    assert_eq!(terminal.enter("undo"), "- n(2).\n- seen(c).\n+ seen(a).\n");
}

#[test]
fn a_file_that_was_refused_can_be_mended_and_reloaded() {
    let folder = kb("a(.");
    let mut terminal = folder.top_level(&["repl", "kb.pl"]);
    folder.write("kb.pl", "a.");
    assert_eq!(terminal.enter("make."), "+ a.\n");
}

#[test]
fn a_program_asks_and_is_answered_at_the_top_level() {
    let folder = kb("").with("greet.ops", GREETER).with("data.dat", "(make start)");
    let mut terminal = folder.top_level(&["repl", "greet.ops"]);
    terminal.press("load data.dat\r");
    terminal.expect("Name?");
    terminal.press("ann\r");
    assert!(terminal.reply().contains("hello ann"));
}

#[test]
fn text_shows_while_the_work_goes_on() {
    let folder = kb(":- writeln(begun), repeat, fail.");
    let mut terminal = Terminal::start(folder.terminal_command(&["run", "kb.pl", "--db", "kb.db"]));
    terminal.expect("begun\r\n");
    terminal.expect("rows visited");
}

#[test]
fn ctrl_c_cuts_a_listing_short() {
    let folder = kb("");
    // Nothing reads the pipe at first, so the listing cannot end before the key is pressed.
    let (mut pipe, end) = std::io::pipe().unwrap();
    let mut terminal = Terminal::start(folder.terminal_command(&[]).stdout(end));
    terminal.reply();
    terminal.press("between(1, 50000, _N).\r");
    pipe.read_exact(&mut [0]).unwrap();
    terminal.press(CTRL_C);
    terminal.expect("^C");
    let mut piece = [0; 4096];
    let reader = std::thread::spawn(move || {
        while pipe.read(&mut piece).is_ok_and(|length| length > 0) {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
    });
    assert!(terminal.reply().contains("the rest of its result is not shown"));
    terminal.press(CTRL_D);
    assert_eq!(terminal.finish().0, Some(0));
    reader.join().unwrap();
}
