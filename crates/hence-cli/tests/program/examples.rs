//! The knowledge bases in `kb/`. What they conclude is checked by the dialogues in `tests/cases/kb`.

use std::fs;

use crate::cases;
use crate::harness::{EXAMPLES, Folder, files_below, repository};

#[test]
fn each_has_a_dialogue_and_loads_without_a_warning() {
    let examples = files_below(&repository().join("kb"), &EXAMPLES);
    assert!(!examples.is_empty());
    for example in examples {
        let dialogue = cases::root().join("kb").join(example.file_name().unwrap()).with_extension("pl");
        assert!(dialogue.exists(), "{} is missing", dialogue.display());
        let printed = Folder::Repository.hence(&["run", example.to_str().unwrap()]).clean();
        // Manners has its data in a file apart.
        assert!(!printed.is_empty() || example.ends_with("manners.ops"), "{}", example.display());
    }
}

#[test]
fn the_commands_in_their_comments_work() {
    for example in files_below(&repository().join("kb"), &EXAMPLES) {
        let text = fs::read_to_string(&example).unwrap();
        let commands: Vec<&str> = text
            .lines()
            .filter_map(|line| line.strip_prefix(['%', ';'])?.strip_prefix("   hence "))
            .collect();
        assert!(!commands.is_empty(), "{} suggests no command", example.display());
        for line in commands {
            let (command, typed) = line.split_once("then type").unwrap_or((line, ""));
            let input = typed.split("   ").filter(|part| part.starts_with(['+', '-'])).collect::<Vec<_>>();
            let outcome = Folder::Repository.hence_reading(&words(command), input.join("\n"));
            // These flags, and what a program writes under `why`, go to standard error.
            let has_asides = ["--trace", "--stats"].iter().any(|flag| command.contains(flag))
                || command.starts_with("why") && command.contains(".ops");
            assert!(
                outcome.status == Some(0) && (has_asides || outcome.stderr.is_empty()),
                "{line}: {outcome}"
            );
            assert!(
                !outcome.stdout.is_empty() || (command.starts_with("watch") && input.is_empty()),
                "{line}"
            );
        }
    }
}

/// Splits at blanks outside single quotes.
fn words(command: &str) -> Vec<&str> {
    let parts = command.split('\'').enumerate();
    parts
        .flat_map(|(i, part)| if i % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .collect()
}

#[test]
fn the_readme_shows_what_its_command_prints() {
    let readme = fs::read_to_string(repository().join("README.md")).unwrap().replace("\r\n", "\n");
    let (_, session) = readme.split_once("```console\n$ printf '").unwrap();
    let (input, session) = session.split_once("' | cargo run -q --release -- ").unwrap();
    let (arguments, session) = session.split_once('\n').unwrap();
    let (shown, _) = session.split_once("```").unwrap();
    let arguments: Vec<&str> = arguments.split(' ').collect();
    assert_eq!(Folder::Repository.hence_reading(&arguments, input.replace("\\n", "\n")).clean(), shown);
}
