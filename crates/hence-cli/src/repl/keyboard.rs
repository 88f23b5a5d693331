//! The line editor and its history.

use std::env;
use std::io::ErrorKind;
use std::path::PathBuf;

use hence::{Code, Kb};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Editor};

use super::completion::Names;
use crate::console::tell;
use crate::failure::Failure;

const PROMPT: &str = "hence> ";
const PROMPT_WITHIN_ENTRY: &str = "  ...> ";
const ENTRIES_REMEMBERED: usize = 2000;

pub enum Typed {
    Text(String),
    /// Ctrl-C
    Interrupt,
    /// Ctrl-D
    End,
}

pub struct Keyboard {
    editor: Editor<Names, FileHistory>,
    history_file: Option<PathBuf>,
}

impl Keyboard {
    pub fn new() -> Result<Self, Failure> {
        // The prompt belongs on the terminal even if standard output leads elsewhere.
        let config = Config::builder().behavior(Behavior::PreferTerm).completion_type(CompletionType::List);
        let config = config.max_history_size(ENTRIES_REMEMBERED).map_err(unusable)?.build();
        let mut editor = Editor::with_config(config).map_err(unusable)?;
        editor.set_helper(Some(Names::default()));
        let mut keyboard = Keyboard { editor, history_file: history_file() };
        keyboard.use_history_file(|editor, path| match editor.load_history(path) {
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::NotFound => Ok(()),
            loaded => loaded,
        });
        Ok(keyboard)
    }

    pub fn learn_names(&mut self, kb: &Kb) {
        self.editor.helper_mut().into_iter().for_each(|names| names.learn(kb));
    }

    pub fn read(&mut self, is_within_entry: bool) -> Result<Typed, Failure> {
        match self.editor.readline(if is_within_entry { PROMPT_WITHIN_ENTRY } else { PROMPT }) {
            Ok(text) => Ok(Typed::Text(text)),
            Err(ReadlineError::Interrupted) => Ok(Typed::Interrupt),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                tell("\nthat key sent a byte that is not UTF-8; set the terminal to UTF-8");
                Ok(Typed::Interrupt)
            }
            Err(error) => Err(unusable(error)),
        }
    }

    /// The file is written at once, so that nothing is lost if the program is killed.
    pub fn remember(&mut self, entry: &str) {
        if self.editor.add_history_entry(entry).is_ok() {
            self.use_history_file(|editor, path| editor.append_history(path));
        }
    }

    /// After one failure the file is left alone.
    fn use_history_file(
        &mut self,
        access: impl FnOnce(&mut Editor<Names, FileHistory>, &PathBuf) -> rustyline::Result<()>,
    ) {
        let Some(path) = self.history_file.take() else { return };
        match access(&mut self.editor, &path) {
            Ok(()) => self.history_file = Some(path),
            Err(error) => tell(format_args!("the history is not kept in {}: {error}", path.display())),
        }
    }
}

fn history_file() -> Option<PathBuf> {
    match env::var_os("HENCE_HISTORY") {
        Some(path) => (!path.is_empty()).then(|| path.into()),
        None => Some(env::home_dir()?.join(".hence_history")),
    }
}

fn unusable(error: ReadlineError) -> Failure {
    Failure::new(Code::Io, format_args!("cannot read the terminal: {error}"))
}
