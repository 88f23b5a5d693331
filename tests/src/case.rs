//! A knowledge base with its changes, and how to make a failing one small.

use hence::Matching;

use std::fmt;

/// One change, with the text of its clause.
#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// `+ clause.`
    Add(String),
    /// `- clause.`
    Rem(String),
}

/// A file to load, and the transactions that follow.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    /// The clauses of the file, one a line, without full stops.
    pub clauses: Vec<String>,
    /// The transactions.
    pub steps: Vec<Vec<Edit>>,
    /// After how many transactions `prepare` is called, the load being the first.
    pub prepare_after: Option<usize>,
    /// Whether the engine takes its ways for many rows with few.
    pub is_hasty: bool,
    /// The argument of `set_matching`.
    pub matching: Matching,
    /// The argument of `set_threads`.
    pub threads: usize,
    /// Proofs are asked for after every this many transactions, and after the last. Asking builds indexes,
    /// so a change takes other paths when nobody has asked.
    pub prove_every: usize,
}

impl Case {
    /// The text of the file.
    pub fn file(&self) -> String {
        self.clauses.iter().flat_map(|clause| [clause, ".\n"]).collect()
    }

    /// A case that still `fails`, from which no one clause, transaction or edit can be dropped. After
    /// `attempts` tries it gives the smallest so far.
    pub fn shrink(&self, mut attempts: usize, mut fails: impl FnMut(&Case) -> bool) -> Case {
        let mut fails = |case: &Case| {
            attempts = attempts.saturating_sub(1);
            attempts > 0 && fails(case)
        };
        let mut best = self.clone();
        loop {
            let before = best.clone();
            best.drop_from(|case| &mut case.steps, &mut fails);
            best.drop_from(|case| &mut case.clauses, &mut fails);
            for step in 0..best.steps.len() {
                best.drop_from(|case| &mut case.steps[step], &mut fails);
            }
            let simplifications: [fn(&mut Case); 6] = [
                |case| case.matching = Matching::Auto,
                |case| case.is_hasty = false,
                |case| case.threads = 1,
                |case| case.prepare_after = None,
                |case| case.prove_every = 1,
                Case::load_first_step,
            ];
            for simplify in simplifications {
                let mut simpler = best.clone();
                simplify(&mut simpler);
                if simpler != best && fails(&simpler) {
                    best = simpler;
                }
            }
            if best == before {
                return best;
            }
        }
    }

    /// Drops ever shorter runs of a list's items.
    fn drop_from<T>(
        &mut self,
        list: impl Fn(&mut Case) -> &mut Vec<T>,
        fails: &mut impl FnMut(&Case) -> bool,
    ) {
        let mut run = list(self).len();
        while run > 0 {
            let mut end = list(self).len();
            while end > 0 {
                let (start, mut smaller) = (end.saturating_sub(run), self.clone());
                list(&mut smaller).drain(start..end);
                if fails(&smaller) {
                    *self = smaller;
                }
                end = start;
            }
            run /= 2;
        }
    }

    fn load_first_step(&mut self) {
        for edit in self.steps.drain(..self.steps.len().min(1)).flatten() {
            match edit {
                Edit::Add(clause) => self.clauses.push(clause),
                Edit::Rem(clause) => self.clauses.retain(|other| *other != clause),
            }
        }
    }
}

/// The file, then a `%>` line for each line that `hence watch` would read.
impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "% threads: {}, proofs after every {}", self.threads, self.prove_every)?;
        write!(f, ", matching: {:?}", self.matching)?;
        f.write_str(if self.is_hasty { ", hasty" } else { "" })?;
        match self.prepare_after {
            Some(count) => writeln!(f, ", prepare() after {count} transactions")?,
            None => writeln!(f, ", no prepare()")?,
        }
        f.write_str(&self.file())?;
        for step in &self.steps {
            f.write_str("%>")?;
            for edit in step {
                match edit {
                    Edit::Add(clause) => write!(f, " + {clause}.")?,
                    Edit::Rem(clause) => write!(f, " - {clause}.")?,
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
