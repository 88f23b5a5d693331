//! The colours, which only a terminal gets.

use std::fmt;
use std::io::{self, IsTerminal};
use std::sync::LazyLock;

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};

pub const PLAIN: Style = Style::new();
const FAINT: Style = Style::new().dimmed();
pub const ADDED: Style = AnsiColor::Green.on_default();
pub const REMOVED: Style = AnsiColor::Red.on_default();
pub const ERROR: Style = AnsiColor::Red.on_default().bold();
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const PLACE: Style = AnsiColor::Cyan.on_default();
const ROOT: Style = Style::new().bold();

/// Whether it is a terminal that shows colour, and `NO_COLOR` does not forbid it.
pub fn suits(stream: impl RawStream + IsTerminal) -> bool {
    IsTerminal::is_terminal(&stream) && AutoStream::auto(stream).current_choice() == ColorChoice::AlwaysAnsi
}

/// The style, or none where standard error takes no colour.
pub fn for_stderr(style: Style) -> Style {
    static IS_COLOURED: LazyLock<bool> = LazyLock::new(|| suits(io::stderr()));
    if *IS_COLOURED { style } else { PLAIN }
}

/// A line of a tree in colour: faint branches, and each `file:line` set off.
pub struct TreeLine<'a>(pub &'a str);

impl fmt::Display for TreeLine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.0.trim_start_matches([' ', '│', '├', '└', '─']);
        let branches = &self.0[..self.0.len() - text.len()];
        write!(f, "{FAINT}{branches}{FAINT:#}")?;
        for part in text.split_inclusive("  ") {
            let is_place =
                part.trim_end().rsplit_once(':').is_some_and(|(_, line)| line.parse::<u32>().is_ok());
            let style = match (is_place, branches) {
                (true, _) => PLACE,
                (false, "") => ROOT,
                (false, _) => PLAIN,
            };
            write!(f, "{style}{part}{style:#}")?;
        }
        Ok(())
    }
}
