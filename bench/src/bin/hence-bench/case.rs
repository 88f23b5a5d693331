//! A workload at one scale, written to disk.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::program::Program;
use crate::workload::Workload;

pub struct Case {
    pub workload: Workload,
    pub program: Program,
    pub changes: String,
    pub dir: PathBuf,
}

impl Case {
    /// Writes `NAME.pl` and `NAME.changes` in `dir`. `None` if the workload has no data on this machine.
    pub fn generate(workload: Workload, seed: u64, scale: f64, dir: &Path) -> Result<Option<Case>> {
        let Some((program, changes)) = workload.generate(seed, scale) else { return Ok(None) };
        let case = Case { workload, program, changes, dir: dir.to_owned() };
        case.write("pl", &case.program.to_string())?;
        case.write("changes", &case.changes)?;
        Ok(Some(case))
    }

    pub fn path(&self, extension: &str) -> String {
        format!("{}/{}.{extension}", self.dir.display(), self.workload)
    }

    /// Returns the file's path.
    pub fn write(&self, extension: &str, text: &str) -> Result<String> {
        let path = self.path(extension);
        write(Path::new(&path), text)?;
        Ok(path)
    }
}

/// Writes a file, making its folder if need be.
pub fn write(path: &Path, text: &str) -> Result<()> {
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    folder
        .and_then(|()| std::fs::write(path, text))
        .with_context(|| format!("cannot write {}", path.display()))
}
