//! Opens and decodes files, and hands each to the reader of its language.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::clause::Parsed;
use crate::engine::Engine;
use crate::engine::cluster::Diverted;
use crate::engine::declarations::declares;
use crate::tables::Language;
use crate::{Code, Error, Input, Result};

/// Whether the knowledge base itself may open files.
#[derive(Default)]
pub(in crate::engine) struct FileAccess {
    is_forbidden: bool,
    /// The text being read is a file.
    is_in_file: bool,
    /// A directive of a file is being carried out, with no clause of the user's between.
    is_granted: bool,
}

/// Each file within a file takes native stack.
const MOST_NESTING: usize = 40;

impl Engine {
    pub fn forbid_loading(&mut self) {
        self.file_access.is_forbidden = true;
    }

    /// Where loading is forbidden, carries out a directive of a file that only declares or loads.
    /// It goes round the solver, where a clause of the user's could take its place.
    pub(super) fn declare_by_grant(&mut self, goal: &Parsed) -> Option<Result<()>> {
        let (mut goals, mut rest) = (Vec::new(), &goal.term);
        while let Some((",", [first, others])) = rest.parts() {
            goals.push(first);
            rest = others;
        }
        goals.push(rest);
        let only_declare =
            goals.iter().all(|goal| goal.functor().is_some_and(|(name, arity)| declares(name, arity)));
        let FileAccess { is_forbidden, is_in_file, .. } = self.file_access;
        (is_forbidden && is_in_file && only_declare && !self.open.loading.is_empty() && !self.open.has_failed)
            .then(|| {
                let declared = self
                    .with_access(true, true, |engine| goals.iter().try_for_each(|goal| engine.declare(goal)));
                declared.map_err(|error| error.or_at(goal.location.as_ref()))
            })
    }

    fn with_access<T>(
        &mut self,
        is_in_file: bool,
        is_granted: bool,
        run: impl FnOnce(&mut Engine) -> T,
    ) -> T {
        let inner = FileAccess { is_in_file, is_granted, ..self.file_access };
        let outer = std::mem::replace(&mut self.file_access, inner);
        let outcome = run(self);
        self.file_access = outer;
        outcome
    }

    /// After an input with an error, the rest are only read for theirs.
    pub fn load_inputs(&mut self, inputs: impl Iterator<Item = Input>) -> Result<()> {
        let mut errors = Vec::new();
        for input in inputs {
            errors.extend(self.load_input(&input).err());
            self.open.has_failed = !errors.is_empty();
        }
        Error::check(errors)
    }

    pub fn load_files(&mut self, paths: impl Iterator<Item = impl AsRef<Path>>) -> Result<()> {
        self.load_inputs(paths.map(Input::file))
    }

    pub fn load_file(&mut self, path: &Path) -> Result<()> {
        self.load_input(&Input::file(path))
    }

    pub(in crate::engine) fn load_input(&mut self, input: &Input) -> Result<()> {
        if self.divert(|| Diverted::File(input.clone())) {
            return Ok(());
        }
        let _span = tracing::info_span!("load", path = %input.path.display()).entered();
        let bytes = input.bytes(&self.limits)?;
        let text = self.decode(input, &bytes)?;
        if !input.is_file() {
            return self.with_access(false, false, |engine| engine.load_decoded(input, &text));
        }
        self.enter_file(input)?;
        let variant = if input.language() == Language::Table { input.predicate_name() } else { "".into() };
        let loaded = self.within_file(&input.path, &variant, &mut |engine| {
            let again = input.clone();
            engine.remember_loader(Arc::new(move |engine| engine.load_input(&again)));
            engine.with_access(true, false, |engine| engine.load_decoded(input, &text))
        });
        self.open.loading.pop();
        loaded
    }

    /// Puts a file on top of those being loaded.
    pub(in crate::engine) fn enter_file(&mut self, input: &Input) -> Result<()> {
        let identity = identity(&input.path);
        if self.open.loading.iter().any(|outer| self::identity(outer) == identity) {
            return Err(input.unreadable("it is being loaded already, so the files include each other"));
        }
        if self.open.loading.len() == MOST_NESTING {
            let message = format!("files include each other more than {MOST_NESTING} deep");
            return Err(Error::new(Code::Limit, message, None));
        }
        self.program.loaded.insert(identity);
        self.open.loading.push(input.path.clone());
        Ok(())
    }

    /// The text of an input's bytes.
    pub(crate) fn decode<'a>(&mut self, input: &Input, bytes: &'a [u8]) -> Result<std::borrow::Cow<'a, str>> {
        let (text, doubt) =
            hence_table::decode(bytes, input.encoding.as_deref()).map_err(|cause| input.unreadable(cause))?;
        if let Some(doubt) = doubt {
            self.warn(format!("{}: {doubt}", input.name()), None);
        }
        Ok(text)
    }

    pub(in crate::engine) fn load_decoded(&mut self, input: &Input, text: &str) -> Result<()> {
        match input.language() {
            Language::Rules
                if input.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ops")) =>
            {
                self.load_ops5(&input.name(), text)
            }
            Language::Rules => self.load_text(&input.name(), text),
            Language::Lfa => self.load_lfa(&input.name(), text),
            Language::Table => self.load_table(input, text),
            Language::Decisions => self.load_decisions(input, text),
        }
    }

    /// The path of a file that a directive names: it is relative to the file that the directive stands in.
    pub(in crate::engine) fn beside(&self, name: &str) -> Result<PathBuf> {
        // After a panic in a load the flags may be stale, but no file is being loaded.
        if self.file_access.is_forbidden && (!self.file_access.is_granted || self.open.loading.is_empty()) {
            return Err(Input::file(name).unreadable("here only a directive in a file may load another"));
        }
        Ok(self.open.loading.last().and_then(|outer| outer.parent()).unwrap_or(Path::new("")).join(name))
    }

    /// Loads a file that a directive names, perhaps without its extension.
    pub(in crate::engine) fn load_named(&mut self, name: &str, is_once: bool) -> Result<()> {
        // A program written for Pfc begins by loading it.
        if Path::new(name).file_stem().is_some_and(|stem| stem == "pfc") {
            return Ok(());
        }
        let paths = ["", ".pl", ".pfc"].map(|extension| self.beside(&format!("{name}{extension}")));
        match paths.into_iter().collect::<Result<Vec<_>>>()?.into_iter().find(|path| path.is_file()) {
            Some(path) if is_once && self.program.loaded.contains(&identity(&path)) => {
                self.note_included(&path);
                Ok(())
            }
            Some(path) => self.load_file(&path),
            None => Err(Input::file(self.beside(name)?).unreadable("there is no such file")),
        }
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
