//! What the compiled peers share: a workload read as pairs of interned constants.

use anyhow::{Context, Result, bail};
use rustc_hash::FxHashMap;

/// A fact's arguments. A fact of one argument has it twice.
pub type Pair = (u32, u32);

/// One fact added (`diff` 1) or retracted (`diff` -1).
pub struct Change {
    pub predicate: String,
    pub fact: Pair,
    pub diff: isize,
}

/// The workload named by the program's arguments, `DIR NAME`.
pub struct Input {
    pub name: String,
    dir: String,
    facts: FxHashMap<String, Vec<Pair>>,
    ids: FxHashMap<String, u32>,
}

impl Input {
    /// Reads the facts of `DIR/NAME.pl`. The rules are compiled into the peer.
    pub fn from_args() -> Result<Self> {
        let Ok([dir, name]) = <[String; 2]>::try_from(Vec::from_iter(std::env::args().skip(1))) else {
            bail!("expected two arguments: DIR NAME");
        };
        let mut input = Input { name, dir, facts: FxHashMap::default(), ids: FxHashMap::default() };
        for line in input.read("pl")?.lines().filter(|line| !line.contains(":-")) {
            let (predicate, fact) = input.parse(line)?;
            match input.facts.get_mut(predicate) {
                Some(facts) => facts.push(fact),
                None => _ = input.facts.insert(predicate.to_owned(), vec![fact]),
            }
        }
        Ok(input)
    }

    /// Reads `DIR/NAME.changes`.
    pub fn changes(&mut self) -> Result<Vec<Change>> {
        let text = self.read("changes")?;
        let changes = text.lines().map(|line| {
            let (diff, clause) = match line.split_once(' ') {
                Some(("+", clause)) => (1, clause),
                Some(("-", clause)) => (-1, clause),
                _ => bail!("not a change: {line}"),
            };
            let (predicate, fact) = self.parse(clause)?;
            Ok(Change { predicate: predicate.to_owned(), fact, diff })
        });
        changes.collect()
    }

    /// Hands over the facts of one predicate.
    pub fn take(&mut self, predicate: &str) -> Vec<Pair> {
        self.facts.remove(predicate).unwrap_or_default()
    }

    fn read(&self, extension: &str) -> Result<String> {
        let path = format!("{}/{}.{extension}", self.dir, self.name);
        std::fs::read_to_string(&path).with_context(|| format!("cannot read {path}"))
    }

    fn parse<'a>(&mut self, clause: &'a str) -> Result<(&'a str, Pair)> {
        let parts = clause.strip_suffix(").").and_then(|clause| clause.split_once('('));
        let (predicate, args) = parts.with_context(|| format!("not a fact: {clause}"))?;
        let (first, second) = args.split_once(',').unwrap_or((args, args));
        Ok((predicate, (self.intern(first), self.intern(second))))
    }

    fn intern(&mut self, constant: &str) -> u32 {
        if let Some(&id) = self.ids.get(constant) {
            return id;
        }
        let id = self.ids.len() as u32;
        self.ids.insert(constant.to_owned(), id);
        id
    }
}
