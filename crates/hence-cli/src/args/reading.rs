//! The flags that say how to read the files, and what a `FILE` argument means.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf, is_separator};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use hence::{Input, Limits, TableFormat};

use crate::console::progress;
use crate::input::SOURCE;

#[derive(Args)]
#[command(next_help_heading = "Reading tables")]
pub struct ReadingFlags {
    /// The first row is data
    #[arg(long, conflicts_with = "header_row")]
    no_header: bool,
    /// The header is row N, and what is above it is left out
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    header_row: Option<u32>,
    /// Read only these columns, by name or by number from 1
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    columns: Vec<String>,
    /// What stands between the cells: a character, or `tab`
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<char>,
    /// The decimal mark: `point` or `comma`
    #[arg(long, value_name = "MARK", value_parser = decimal_mark)]
    decimal: Option<char>,
    /// The encoding of tables and rule files, such as windows-1250
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The format of `-` and of each NAME=FILE
    #[arg(long, value_name = "FORMAT", value_parser = table_format())]
    input_format: Option<TableFormat>,
}

/// The predicate and the file of `NAME=FILE`, unless a file has that whole name.
fn split(argument: &Path) -> (Option<&str>, &Path) {
    let is_name = |name: &str| !name.is_empty() && !name.contains(is_separator);
    match argument.to_str().and_then(|text| text.split_once('=')) {
        Some((name, file)) if is_name(name) && !argument.exists() => (Some(name), Path::new(file)),
        _ => (None, argument),
    }
}

pub fn is_standard_input(argument: &Path) -> bool {
    split(argument).1 == OsStr::new("-")
}

impl ReadingFlags {
    /// What `FILE` arguments stand for. Standard input is read here, to its end.
    pub fn inputs(&self, arguments: &[PathBuf], limits: &Limits) -> hence::Result<Vec<Input>> {
        arguments.iter().map(|argument| self.input(argument, limits)).collect()
    }

    fn input(&self, argument: &Path, limits: &Limits) -> hence::Result<Input> {
        let (mut predicate, file) = split(argument);
        let mut input = if is_standard_input(argument) {
            predicate = predicate.or(self.input_format.map(|_| "stdin"));
            progress::pause(|| Input::read_within(SOURCE, io::stdin(), limits))?
        } else {
            Input::file(file)
        };
        if self.no_header {
            input = input.no_header();
        }
        input = with(input, self.input_format.filter(|_| predicate.is_some()), Input::format);
        input = with(input, predicate, Input::predicate);
        input = with(input, self.header_row, Input::header_row);
        input = with(input, self.delimiter, Input::delimiter);
        input = with(input, self.decimal, Input::decimal);
        input = with(input, self.encoding.as_deref(), Input::encoding);
        Ok(input.columns(&self.columns))
    }

    /// Whether `--input-format` was given, and none of these arguments takes it.
    pub fn is_format_unused<'a>(&self, mut arguments: impl Iterator<Item = &'a Path>) -> bool {
        self.input_format.is_some()
            && !arguments.any(|file| split(file).0.is_some() || is_standard_input(file))
    }
}

fn with<T>(input: Input, value: Option<T>, set: impl FnOnce(Input, T) -> Input) -> Input {
    match value {
        Some(value) => set(input, value),
        None => input,
    }
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | r"\t" => Ok('\t'),
        _ => text.parse().map_err(|_| "expected one character, or `tab`"),
    }
}

fn decimal_mark(text: &str) -> Result<char, &'static str> {
    match text {
        "point" | "." => Ok('.'),
        "comma" | "," => Ok(','),
        _ => Err("expected `point` or `comma`"),
    }
}

fn table_format() -> impl TypedValueParser<Value = TableFormat> {
    PossibleValuesParser::new(["csv", "tsv", "facts", "json", "jsonl"])
        .try_map(|name| TableFormat::from_extension(&name).ok_or("no table has that format"))
}
