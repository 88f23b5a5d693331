//! `write`, `accept` and `acceptline`.

use hence_syntax::Term;

use crate::actions::{Item, Piece};
use crate::read::{Expr, Reader};
use crate::run::Vector;
use crate::{Host, Machine};

/// The symbols and numbers within an expression.
fn flatten(expr: &Expr, into: &mut Vec<Term>) {
    match expr.list() {
        Some(items) => items.iter().for_each(|item| flatten(item, into)),
        None => into.extend(expr.constant()),
    }
}

impl<H: Host> Machine<'_, H> {
    /// A blank goes before each value, but for one at the start of a line or at a column that was asked for.
    pub(crate) fn write(&mut self, pieces: &[Piece]) -> Result<(), H::Error> {
        let (mut is_placed, mut width) = (false, None);
        for piece in pieces {
            match piece {
                Piece::NewLine => self.host.print("\n")?,
                Piece::Column(column) => {
                    let before = self.position(*column)? - 1;
                    if self.host.column() > before {
                        self.host.print("\n")?;
                    }
                    self.host.print(&" ".repeat(before - self.host.column()))?;
                    is_placed = true;
                }
                Piece::RightJustify(field) => width = Some(self.position(*field)?),
                Piece::Values(item) => {
                    for value in self.values(std::slice::from_ref(item))? {
                        let (text, is_placed) = (self.text(value), std::mem::take(&mut is_placed));
                        let padding = width.take().and_then(|width| width.checked_sub(text.chars().count()));
                        let blanks = padding.unwrap_or(usize::from(!is_placed && self.host.column() > 0));
                        self.host.print(&(" ".repeat(blanks) + &text))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Reads one symbol or number, or all those in a list, which may go over several lines.
    pub(crate) fn accept(&mut self, vector: &mut Vector) -> Result<(), H::Error> {
        let (mut more, mut terms) = (false, Vec::new());
        loop {
            let Some(input) = self.host.input(more)? else {
                return self.push_term(&"end-of-file".into(), vector);
            };
            let mut reader = Reader::new(input);
            match reader.next() {
                Some(Ok(expr)) => {
                    flatten(&expr, &mut terms);
                    *input = if reader.rest().trim().is_empty() {
                        String::new()
                    } else {
                        reader.rest().to_owned()
                    };
                    return terms.iter().try_for_each(|term| self.push_term(term, vector));
                }
                Some(Err(mistake)) if !mistake.message.ends_with("never closed") => {
                    input.clear();
                    return Err(self
                        .host
                        .fault(format!("`accept` cannot read its input: {}", mistake.message)));
                }
                Some(Err(_)) => {}
                None => input.clear(),
            }
            more = true;
        }
    }

    /// Reads what is left of the line, or the next one. If that is blank, the defaults stand for it.
    pub(crate) fn accept_line(&mut self, defaults: &[Item], vector: &mut Vector) -> Result<(), H::Error> {
        let more = self.host.input(false)?.is_none_or(|left| left.is_empty());
        let line = self.host.input(more)?.map(std::mem::take).unwrap_or_default().replace(['(', ')'], " ");
        let mut terms = Vec::new();
        for expr in Reader::new(&line) {
            let unreadable =
                |mistake: crate::Mistake| format!("`acceptline` cannot read its input: {}", mistake.message);
            flatten(&expr.map_err(|mistake| self.host.fault(unreadable(mistake)))?, &mut terms);
        }
        if terms.is_empty() {
            return defaults.iter().try_for_each(|item| self.put(item, vector));
        }
        terms.iter().try_for_each(|term| self.push_term(term, vector))
    }
}
