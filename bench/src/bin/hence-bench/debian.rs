//! The facts of the `debian` workload, from this machine's package index.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use crate::program::Atom;

/// Each package and what it depends on.
type Index<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

/// `package/1` and `depends/2`, or `None` where there is no index.
pub fn facts(scale: f64) -> Option<Vec<Atom>> {
    let output = Command::new("apt-cache").arg("dumpavail").output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout);
    let index = share(&parse(&text), scale);
    let packages = index.keys().map(|name| Atom::new("package", [quoted(name)]));
    let depends = index.iter().flat_map(|(name, needs)| {
        needs.iter().map(|need| Atom::new("depends", [quoted(name), quoted(need)]))
    });
    (!index.is_empty()).then(|| packages.chain(depends).collect())
}

/// Of a choice `a | b`, only the first counts.
fn parse(text: &str) -> Index<'_> {
    let mut index = Index::new();
    for stanza in text.split("\n\n") {
        let field = |name: &str| stanza.lines().find_map(|line| line.strip_prefix(name));
        let Some(package) = field("Package: ") else { continue };
        let needs =
            ["Pre-Depends: ", "Depends: "].into_iter().filter_map(field).flat_map(|list| list.split(','));
        let ends_name = |c: char| !c.is_alphanumeric() && !"_.+-".contains(c);
        let names = needs.filter_map(|need| need.trim_start().split(ends_name).next());
        index.entry(package).or_default().extend(names.filter(|name| !name.is_empty()));
    }
    index
}

/// An evenly spaced share of the packages, with all that they need. From scale 1 up, the whole index.
fn share<'a>(index: &Index<'a>, scale: f64) -> Index<'a> {
    let step = (1.0 / scale).round().max(1.0) as usize;
    let mut pending: Vec<&str> = index.keys().copied().step_by(step).collect();
    let mut kept = Index::new();
    while let Some(name) = pending.pop() {
        if let Some(needs) = index.get(name)
            && kept.insert(name, needs.clone()).is_none()
        {
            pending.extend(needs);
        }
    }
    kept
}

fn quoted(name: &str) -> String {
    let plain = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if plain { name.to_owned() } else { format!("'{name}'") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_keeps_what_its_packages_need() {
        let index = parse(
            "Package: a\nDepends: g++ (>= 2) | b, perl:any\n\nPackage: b\n\nPackage: g++\nPre-Depends: a\n",
        );
        assert_eq!(index["a"], BTreeSet::from(["g++", "perl"]));
        assert_eq!(share(&index, 1.0), index);
        assert_eq!(Vec::from_iter(share(&index, 0.1).into_keys()), ["a", "g++"]);
    }
}
