//! Writes the share of one process to a file. It has its name only once every process has written all of its own.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use hence::{Term, Writer};

use crate::message::{Command, Reply};
use crate::net::Roster;
use crate::node::Node;
use crate::pager::Pager;

pub(crate) struct Output {
    path: PathBuf,
    draft: PathBuf,
}

impl Output {
    /// Makes the folder, so that a wrong one shows before any work.
    pub fn new(folder: &Path, roster: &Roster) -> Result<Output, String> {
        fs::create_dir_all(folder)
            .map_err(|cause| format!("cannot make the folder {}: {cause}", folder.display()))?;
        let name = format!("part-{}-of-{}.pl", roster.process, roster.hosts.len());
        Ok(Output { draft: folder.join(format!(".{name}.draft")), path: folder.join(name) })
    }

    pub fn serve(&self, command: &Command, node: &mut Node, writer: &Writer, roster: &Roster) -> Reply {
        let outcome = match command {
            Command::Write(predicates) => self.write(predicates, node, writer),
            _ => fs::rename(&self.draft, &self.path),
        };
        let Err(cause) = outcome else { return Reply::Done };
        _ = fs::remove_file(&self.draft);
        Reply::Failed(format!(
            "{} cannot write {}: {cause}",
            roster.name(roster.process),
            self.path.display()
        ))
    }

    fn write(
        &self,
        predicates: &[(usize, String, usize)],
        node: &mut Node,
        writer: &Writer,
    ) -> io::Result<()> {
        let (mut file, mut line) = (BufWriter::new(File::create(&self.draft)?), String::new());
        for (relation, name, arity) in predicates {
            let (name, mut rows) = (
                std::sync::Arc::<str>::from(&**name),
                Pager::all(node, node.neighbours(), *relation, *arity),
            );
            while let Some(found) = rows.next(node) {
                line.clear();
                writer.write_clause(&mut line, &Term::compound(name.clone(), found.row.terms()));
                writeln!(file, "{line}")?;
            }
        }
        file.into_inner()?.sync_all()
    }
}
