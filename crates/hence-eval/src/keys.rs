//! The parts of a pattern that an index can look up.

use hence_store::{Place, Step, Terms};
use hence_syntax::Term;

/// The largest parts of `args` that are `known`, each with its place in a row.
pub(crate) fn known_parts<'a>(
    args: &'a [Term],
    known: &impl Fn(&Term) -> bool,
    terms: &mut Terms,
) -> (Vec<Place>, Vec<&'a Term>) {
    let mut found = (Vec::new(), Vec::new());
    for (column, arg) in args.iter().enumerate() {
        descend(arg, &mut Place::column(column), known, terms, &mut found);
    }
    found
}

fn descend<'a>(
    term: &'a Term,
    place: &mut Place,
    known: &impl Fn(&Term) -> bool,
    terms: &mut Terms,
    found: &mut (Vec<Place>, Vec<&'a Term>),
) {
    if known(term) {
        found.0.push(place.clone());
        found.1.push(term);
    } else if let Term::Compound(compound) = term {
        let (name, arity) = (terms.atom(compound.name()), compound.args().len());
        for (arg, part) in compound.args().iter().enumerate() {
            place.path.push(Step { name, arity, arg });
            descend(part, place, known, terms, found);
            place.path.pop();
        }
    }
}
