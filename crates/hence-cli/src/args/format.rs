//! `--format`, whose values differ from command to command.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ValueEnum};
use hence::TableFormat;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Jsonl,
    Csv,
    Tsv,
    Dot,
    Mermaid,
}

impl Format {
    pub const TABLES: &[Format] = &[Format::Csv, Format::Tsv];
    pub const PICTURES: &[Format] = &[Format::Dot, Format::Mermaid];

    pub fn table(self) -> Option<TableFormat> {
        match self {
            Format::Json => Some(TableFormat::Json),
            Format::Jsonl => Some(TableFormat::Jsonl),
            Format::Csv => Some(TableFormat::Csv),
            Format::Tsv => Some(TableFormat::Tsv),
            Format::Text | Format::Dot | Format::Mermaid => None,
        }
    }
}

/// Has the flag take text, both kinds of JSON, these formats and no others.
pub fn also(further: &'static [Format]) -> impl FnOnce(Arg) -> Arg {
    let formats = [Format::Text, Format::Json, Format::Jsonl].iter().chain(further);
    let names = PossibleValuesParser::new(formats.filter_map(Format::to_possible_value));
    |flag| flag.value_parser(names.try_map(|name| Format::from_str(&name, false)))
}
