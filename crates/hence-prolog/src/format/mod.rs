//! The directives of `format/2`.

mod columns;
mod numbers;

use std::sync::Arc;

use hence_syntax::{Ops, Style, Term};

pub(crate) use columns::column_after;

use crate::Limits;
use crate::arith::{Number, evaluate};
use crate::builtins::{text_of, write_with_options};
use crate::error::{OUT_OF_STACK, Result, Stop, domain_error, error};
use columns::Columns;

pub(crate) struct Context<'a> {
    pub ops: &'a Ops,
    /// The names of the variables in the arguments.
    pub names: &'a [Arc<str>],
    pub limits: Limits,
    /// The column in which the text will start.
    pub column: usize,
}

fn format_error(message: &str) -> Stop {
    error("format", [message.into()])
}

fn wrong_argument(directive: char, found: &Term) -> Stop {
    error("format_argument_type", [directive.to_string().into(), found.clone()])
}

/// `arguments` is a list, or else the only argument.
pub(crate) fn format(template: &str, arguments: &Term, context: &Context) -> Result<String> {
    let arguments = arguments.as_list().unwrap_or_else(|| vec![arguments]).into_iter();
    let mut formatter = Formatter { context, arguments, rest: template, out: Columns::new(context.column) };
    while let Some((literal, rest)) = formatter.rest.split_once('~') {
        formatter.out.push(literal);
        formatter.rest = rest;
        let count = formatter.count()?;
        let directive = formatter.next_char()?;
        if formatter.out.len().saturating_add(count.filter(|_| directive != 't').unwrap_or(0))
            > context.limits.max_stack_bytes
        {
            return Err(OUT_OF_STACK);
        }
        formatter.obey(directive, count)?;
    }
    formatter.out.push(formatter.rest);
    if formatter.arguments.len() > 0 {
        Err(format_error("too many arguments"))
    } else {
        Ok(formatter.out.finish())
    }
}

struct Formatter<'a> {
    context: &'a Context<'a>,
    arguments: std::vec::IntoIter<&'a Term>,
    /// What is left of the template.
    rest: &'a str,
    out: Columns,
}

impl<'a> Formatter<'a> {
    fn argument(&mut self) -> Result<&'a Term> {
        self.arguments.next().ok_or_else(|| format_error("not enough arguments"))
    }

    fn next_char(&mut self) -> Result<char> {
        let mut chars = self.rest.chars();
        let next = chars.next().ok_or_else(|| format_error("truncated format specification"));
        self.rest = chars.as_str();
        next
    }

    /// The number between the tilde and the directive: digits, `*`, or a backquote and a character.
    fn count(&mut self) -> Result<Option<usize>> {
        if let Some(rest) = self.rest.strip_prefix('*') {
            self.rest = rest;
            return match self.argument()? {
                Term::Int(count @ 0..) => Ok(Some(usize::try_from(*count).unwrap_or(usize::MAX))),
                _ => Err(format_error("no or negative integer for `*' argument")),
            };
        }
        if let Some(rest) = self.rest.strip_prefix('`') {
            self.rest = rest;
            return Ok(Some(self.next_char()? as usize));
        }
        let rest = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = &self.rest[..self.rest.len() - rest.len()];
        self.rest = rest;
        Ok((!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX)))
    }

    fn number(&mut self) -> Result<Number> {
        Ok(evaluate(self.argument()?, self.context.limits.max_integer_bits)?)
    }

    fn integer(&mut self, directive: char) -> Result<num_bigint::BigInt> {
        match self.number()? {
            Number::Int(value) => Ok(value.into()),
            Number::Big(value) => Ok(value),
            Number::Float(value) => Err(wrong_argument(directive, &value.into())),
        }
    }

    fn obey(&mut self, directive: char, count: Option<usize>) -> Result<()> {
        let Context { ops, names, .. } = *self.context;
        let style = Style { names, number_vars: true, ..Style::writeq(ops) };
        let character = |code: usize| u32::try_from(code).ok().and_then(char::from_u32);
        let text = match directive {
            'w' => Style { quoted: false, ..style }.show(self.argument()?),
            'p' | 'q' => style.show(self.argument()?),
            'k' => Style { ignore_ops: true, number_vars: false, ..style }.show(self.argument()?),
            'W' => write_with_options(self.argument()?, self.argument()?, ops, names)?,
            'a' | 's' => match self.argument()? {
                Term::Atom(text) if directive == 'a' => text.to_string(),
                other => text_of(other).map_err(|_| wrong_argument(directive, other))?.to_string(),
            },
            'c' => {
                let code = self.argument()?;
                let found = if let Term::Int(code @ 0..) = code { character(*code as usize) } else { None };
                found.ok_or_else(|| wrong_argument(directive, code))?.to_string().repeat(count.unwrap_or(1))
            }
            'd' => numbers::decimal(&self.integer(directive)?, count.unwrap_or(0), None),
            'D' => numbers::decimal(&self.integer(directive)?, count.unwrap_or(0), Some((',', 3))),
            'I' => numbers::decimal(&self.integer(directive)?, 0, Some(('_', count.unwrap_or(3).max(1)))),
            'r' | 'R' => {
                let radix = count.ok_or_else(|| format_error("r,R requires radix specifier"))?;
                if !(2..=36).contains(&radix) {
                    return Err(domain_error("radix", radix.into()));
                }
                let digits = self.integer(directive)?.to_str_radix(radix as u32);
                if directive == 'R' { digits.to_uppercase() } else { digits }
            }
            'f' => numbers::fixed(&self.number()?, count.unwrap_or(6))?,
            'e' => numbers::scientific(self.number()?.float()?, count.unwrap_or(6)),
            'g' => numbers::general(self.number()?.float()?, count.unwrap_or(6)),
            'i' => return self.argument().map(drop),
            '~' => "~".into(),
            'n' => "\n".repeat(count.unwrap_or(1)),
            'N' => "\n".repeat(self.out.column().min(1)),
            't' | '|' | '+' => {
                match directive {
                    't' => self.out.fill_here(count.and_then(character).unwrap_or(' ')),
                    '|' => self.out.stop_at(count.unwrap_or(self.out.column())),
                    _ => self.out.stop_after(count.unwrap_or(8)),
                }
                return Ok(());
            }
            _ => {
                return Err(error(
                    "existence_error",
                    ["format_character".into(), directive.to_string().into()],
                ));
            }
        };
        self.out.push(&text);
        Ok(())
    }
}
