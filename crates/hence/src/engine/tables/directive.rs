//! `:- load_table(File, Options).` and `:- decision_table(File, Options).`

use hence_syntax::Term;

use crate::engine::Engine;
use crate::tables::Language;
use crate::{Code, Error, Input, Result, TableFormat};

/// Whether `name/arity` is a directive that reads a table.
pub(in crate::engine) fn declares(name: &str, arity: usize) -> bool {
    matches!((name, arity), ("load_table" | "decision_table", 1 | 2))
}

fn text(term: &Term) -> Option<&str> {
    if let Term::Atom(text) | Term::Str(text) = term { Some(text) } else { None }
}

fn character(term: &Term) -> Option<char> {
    match text(term)? {
        "tab" => Some('\t'),
        "comma" => Some(','),
        "point" => Some('.'),
        other => other.parse().ok(),
    }
}

fn column_names(list: &Term) -> Option<Vec<String>> {
    let name = |item: &Term| {
        if let Term::Int(number) = item { Some(number.to_string()) } else { text(item).map(Into::into) }
    };
    list.as_list()?.into_iter().map(name).collect()
}

fn with_option(input: Input, option: &Term) -> Option<Input> {
    Some(match option.parts()? {
        ("predicate", [name]) => input.predicate(text(name)?),
        ("format", [format]) => input.format(TableFormat::from_extension(text(format)?)?),
        ("no_header", []) => input.no_header(),
        ("header_row", [Term::Int(row)]) => input.header_row(u32::try_from(*row).ok()?),
        ("columns", [columns]) => input.columns(column_names(columns)?),
        ("delimiter", [delimiter]) => input.delimiter(character(delimiter)?),
        ("decimal", [mark]) => input.decimal(character(mark)?),
        ("encoding", [name]) => input.encoding(text(name)?),
        _ => return None,
    })
}

impl Engine {
    /// Carries out a goal that [`declares`].
    pub(in crate::engine) fn declare_table(&mut self, goal: &Term) -> Result<()> {
        let writer = self.writer();
        let expected = |what: &str, found: &Term| {
            Error::new(Code::BadRule, format!("expected {what}, found `{}`", writer.brief(found, &[])), None)
        };
        let [file, rest @ ..] = goal.args() else { return Ok(()) };
        let name = text(file).ok_or_else(|| expected("the name of a file in quotes", file))?;
        let options = match rest {
            [options] => options.as_list().ok_or_else(|| expected("a list of options", options))?,
            _ => Vec::new(),
        };
        let mut input = Input::file(self.beside(name)?);
        for option in options {
            const OPTIONS: &str = "predicate(Name), format(csv), no_header, header_row(N), columns([Name, ...]), \
                                   delimiter(Character), decimal(comma) or encoding(Name)";
            input = with_option(input, option).ok_or_else(|| expected(OPTIONS, option))?;
        }
        let language = if goal.name() == Some("load_table") { Language::Table } else { Language::Decisions };
        self.load_input(&input.holding(language))
    }
}
