//! Picks columns by name or number.

use hence_syntax::cite;

use crate::{Note, counted};

/// A message lists this many names.
const LISTED: usize = 20;

/// The positions of the `wanted` columns among `names`, where an empty name is none.
pub(crate) fn pick(wanted: &[String], names: &[String], at: usize) -> Result<Vec<usize>, Note> {
    wanted.iter().map(|wanted| position(wanted.trim(), names).map_err(|cause| Note::new(at, cause))).collect()
}

fn position(wanted: &str, names: &[String]) -> Result<usize, String> {
    let loosely = |name: &str| name.to_lowercase().replace(['_', '\u{a0}'], " ");
    let matching = |is_match: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..names.len()).filter(|&column| !wanted.is_empty() && is_match(&names[column])).collect()
    };
    let mut found = matching(&|name| name == wanted);
    if found.is_empty() {
        found = matching(&|name| loosely(name) == loosely(wanted));
    }
    match (&found[..], wanted.parse::<usize>()) {
        ([column], _) => Ok(*column),
        ([first, second, ..], _) => Err(format!(
            "columns {} and {} are both named {}; give --columns the number of the one to read",
            first + 1,
            second + 1,
            cite(wanted)
        )),
        ([], Ok(number)) if (1..=names.len()).contains(&number) => Ok(number - 1),
        _ if names.iter().all(String::is_empty) => Err(format!(
            "--columns asks for {}, but the table has {} without names; pick them by number, from 1",
            cite(wanted),
            counted(names.len(), "column")
        )),
        _ => {
            let listed: Vec<String> = names.iter().take(LISTED).map(|name| cite(name)).collect();
            let more = if names.len() > LISTED { ", ..." } else { "" };
            Err(format!(
                "--columns asks for {}, but the columns are {}{more}",
                cite(wanted),
                listed.join(", ")
            ))
        }
    }
}

/// What messages call the picked columns.
pub(crate) fn labels(picked: &[usize], names: &[String]) -> Vec<String> {
    let label = |&column: &usize| match names[column].as_str() {
        "" => (column + 1).to_string(),
        name => name.to_owned(),
    };
    picked.iter().map(label).collect()
}
