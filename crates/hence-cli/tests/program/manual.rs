//! The manual is true: its commands print what it shows, and the manual page is the program's.
//!
//! In a page, a block marked `file=NAME` is saved, and each `$ ` line of a `console` block is run. What `cat`
//! shows is saved too. A line `...` stands for the rest of an output.

use std::fs;

use crate::harness::{Folder, files_below, kb, repository};

/// The text after the fence, and the lines, of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// What a shell command prints, errors last. It knows one pipe from `echo` or `printf`, and one `>`.
fn run(command: &str, folder: &Folder) -> String {
    let words = shlex::split(&command.replace("cargo run -q --release --", "hence")).unwrap();
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let (input, words) = match &words[..] {
        ["echo", text, "|", rest @ ..] => (format!("{text}\n"), rest),
        ["printf", text, "|", rest @ ..] => (text.replace("\\n", "\n"), rest),
        all => (String::new(), all),
    };
    match words {
        ["hence", arguments @ .., ">", file] => {
            folder.write(file, folder.hence_reading(arguments, input).clean());
            String::new()
        }
        ["hence", arguments @ ..] => {
            let outcome = folder.hence_reading(arguments, input);
            outcome.stdout + &outcome.stderr
        }
        _ => panic!("the test cannot run `{command}`"),
    }
}

/// Follows a page in a folder that holds `kb/`, and counts the commands.
fn follow(name: &str, page: &str) -> usize {
    let (folder, mut commands) = (kb(""), 0);
    for example in files_below(&repository().join("kb"), &["pl", "pfc", "ops", "dat", "lfa"]) {
        let copy = folder.path().join(example.strip_prefix(repository()).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(example, copy).unwrap();
    }
    for (info, lines) in blocks(&page.replace("\r\n", "\n")) {
        if let Some((_, file)) = info.split_once(" file=") {
            folder.write(file, format!("{lines}\n"));
        }
        let session = format!("\n{}", if info == "console" { lines } else { "" }).replace("\\\n", "");
        for exchange in session.split("\n$ ").skip(1) {
            let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
            if let Some(file) = command.strip_prefix("cat ") {
                folder.write(file, format!("{shown}\n"));
                continue;
            }
            let printed = run(command, &folder);
            let agrees = match shown.strip_suffix("...") {
                Some(start) => printed.starts_with(start),
                None => printed.trim_end() == shown,
            };
            assert!(agrees, "{name}: `{command}` prints\n{printed}\nand not\n{shown}");
            commands += 1;
        }
    }
    commands
}

#[test]
fn each_command_prints_what_its_page_shows() {
    let mut pages = files_below(&repository().join("docs"), &["md"]);
    pages.push(repository().join("README.md"));
    // Its commands talk to a server, whose own tests ask the same.
    pages.retain(|page| !page.ends_with("explorer.md"));
    for page in pages {
        let name = page.file_name().unwrap().to_str().unwrap();
        let commands = follow(name, &fs::read_to_string(&page).unwrap());
        assert!(commands > 0 || !["README.md", "tutorial.md"].contains(&name), "{name} shows no command");
    }
}

#[test]
fn the_manual_page_in_the_docs_is_the_one_that_the_program_prints() {
    let kept = fs::read_to_string(repository().join("docs/hence.1")).unwrap().replace("\r\n", "\n");
    assert!(Folder::Repository.hence(&["man"]).clean() == kept, "run `hence man > docs/hence.1`");
}

#[test]
fn each_shell_gets_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Folder::Repository.hence(&["completions", shell]).clean();
        assert!(["why-not", "max-memory", "blame"].iter().all(|word| script.contains(word)), "{shell}");
    }
    assert_eq!(Folder::Repository.hence(&["completions", "csh"]).status, Some(2));
}
