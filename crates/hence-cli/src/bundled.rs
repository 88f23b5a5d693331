//! `hence examples`, `hence completions` and `hence man`.

use std::io::Write;
use std::path::Path;

use hence_examples::{EXAMPLES, Example};

use crate::args::{self, Bundled};
use crate::console::Console;
use crate::failure::{Failure, Stop};
use crate::{Status, manual};

pub fn show(what: &Bundled, console: &mut Console) -> Result<Status, Stop> {
    let mut text = Vec::new();
    match what {
        Bundled::Examples { name: Some(name) } => text.extend(example(name)?.text.bytes()),
        Bundled::Examples { name: None } => {
            let width = EXAMPLES.iter().map(|example| example.name().len()).max().unwrap_or(0);
            for example in EXAMPLES {
                writeln!(text, "{:width$}  {}", example.name(), example.summary)?;
            }
        }
        Bundled::Completions { shell } => {
            clap_complete::generate(*shell, &mut args::definition(), "hence", &mut text)
        }
        Bundled::Man => text.extend(manual::page().bytes()),
    }
    console.stream().write_all(&text)?;
    Ok(Status::Done)
}

/// The example of this name. A folder before it is ignored, as the manual cites the examples by path.
fn example(name: &str) -> Result<&'static Example, Failure> {
    let wanted = Path::new(name).file_name();
    let is_it = |example: &&Example| {
        let path = Path::new(example.path);
        wanted == path.file_name() || wanted == path.file_stem()
    };
    let missing =
        || Failure::usage(format_args!("there is no example `{name}`; `hence examples` lists them"));
    EXAMPLES.iter().find(is_it).ok_or_else(missing)
}
