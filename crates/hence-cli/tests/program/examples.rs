//! The knowledge bases in `kb/`. What they conclude is checked by the dialogues in `tests/cases/kb`.

use std::fs;

use crate::cases;
use crate::harness::{EXAMPLES, Folder, files_below, kb, repository};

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
        let saved = kb("").with(example.file_name().unwrap().to_str().unwrap(), &text);
        saved.write("guests.dat", saved.hence(&["examples", "guests"]).clean());
        let commands: Vec<&str> = text
            .lines()
            .filter_map(|line| line.strip_prefix(['%', ';'])?.strip_prefix("   hence "))
            .collect();
        assert!(!commands.is_empty(), "{} suggests no command", example.display());
        for line in commands {
            let (command, typed) = line.split_once("then type").unwrap_or((line, ""));
            let input = typed.split("   ").filter(|part| part.starts_with(['+', '-'])).collect::<Vec<_>>();
            let words = shlex::split(command).unwrap();
            let words: Vec<&str> = words.iter().map(String::as_str).collect();
            let outcome = saved.hence_reading(&words, input.join("\n"));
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

#[test]
fn the_program_lists_and_prints_each() {
    let (elsewhere, files) =
        (kb(""), files_below(&repository().join("kb"), &[&EXAMPLES[..], &["dat"]].concat()));
    let listing = elsewhere.hence(&["examples"]).clean();
    assert_eq!(listing.lines().count(), files.len());
    for file in files {
        let [name, stem] = [file.file_name(), file.file_stem()].map(|part| part.unwrap().to_str().unwrap());
        assert!(listing.lines().any(|line| line.starts_with(&format!("{name} "))), "{name}");
        for asked in [name, stem] {
            assert_eq!(elsewhere.hence(&["examples", asked]).clean(), fs::read_to_string(&file).unwrap());
        }
    }
    let outcome = elsewhere.hence(&["examples", "bats"]);
    assert_eq!(outcome.status, Some(2));
    assert_eq!(outcome.stderr, "error[usage]: there is no example `bats`; `hence examples` lists them\n");
}
