//! Text to terms and back, in the syntax of SWI-Prolog.
//!
//! ```
//! use hence_syntax::{Ops, Style, read_term};
//!
//! let ops = Ops::default();
//! let rule = read_term("bird(X),~grounded(X)=>flies(X)", &ops)?;
//! let style = Style { spaced: true, names: &rule.names, ..Style::writeq(&ops) };
//! assert_eq!(style.show(&rule.term), "bird(X), ~grounded(X) => flies(X)");
//! # Ok::<(), hence_syntax::SyntaxError>(())
//! ```

mod chars;
mod ops;
mod order;
mod read;
mod span;
mod term;
mod write;

pub use ops::{OpError, Ops};
pub use read::{Clause, Plain, Reader, SyntaxError, lookalike, read_number, read_term};
pub use span::{Span, cite, excerpt};
pub use term::{Big, CONS, Compound, NIL, Term};
pub use write::{Style, with_names};
