//! Files and how to read them, and tables of answers.

mod input;
mod output;

pub use input::Input;
pub(crate) use input::Language;

use crate::{Kb, Result, Transaction};

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TableFormat {
    /// A header, and cells between commas. In reading, other delimiters are recognised.
    Csv,
    /// Likewise with tabs.
    Tsv,
    /// Tabs, with no header and no quotes, as Soufflé writes.
    Facts,
    /// An array of rows.
    Json,
    /// JSON Lines: a row on each line.
    Jsonl,
}

impl TableFormat {
    /// The format of files with this extension, in any letter case.
    pub fn from_extension(extension: &str) -> Option<TableFormat> {
        Some(match extension.to_ascii_lowercase().as_str() {
            "csv" => TableFormat::Csv,
            "tsv" | "tab" => TableFormat::Tsv,
            "facts" => TableFormat::Facts,
            "json" => TableFormat::Json,
            "jsonl" | "ndjson" => TableFormat::Jsonl,
            _ => return None,
        })
    }

    fn inner(self) -> hence_table::Format {
        match self {
            TableFormat::Csv => hence_table::Format::Csv,
            TableFormat::Tsv => hence_table::Format::Tsv,
            TableFormat::Facts => hence_table::Format::Facts,
            TableFormat::Json => hence_table::Format::Json,
            TableFormat::Jsonl => hence_table::Format::Jsonl,
        }
    }
}

impl Kb {
    /// From now on, a file is opened only by the methods that load one, and by directives such as
    /// `:- include(F).` that stand in such a file. Any other attempt, by a query, a rule or a text, is
    /// refused with [`Code::Io`](crate::Code::Io).
    pub fn forbid_loading(&mut self) {
        self.write().forbid_loading();
    }
}

impl Transaction<'_> {
    /// Loads inputs in order. An error lists what is wrong in all of them.
    ///
    /// ```
    /// use hence::{Input, Kb};
    ///
    /// let sheet = Input::read("people.csv", "name;town;height\nann;Bonn;1,72\n".as_bytes())?;
    /// let mut kb = Kb::new();
    /// kb.load(|tx| tx.load_inputs([sheet.predicate("tall").columns(["name", "height"])]))?;
    /// assert_eq!(kb.why("tall(ann, 1.72)")?.to_string(), "tall(ann,1.72)  people.csv:2\n");
    /// # Ok::<(), hence::Error>(())
    /// ```
    pub fn load_inputs(&mut self, inputs: impl IntoIterator<Item = Input>) -> Result<()> {
        self.step(|engine| engine.load_inputs(inputs.into_iter()))
    }
}
