//! Applies edits to the loaded files.
//!
//! Files are polled by name, which sees an editor's save by renaming as well as one in place, on any
//! file system. An edit is taken once the files have been still for one interval.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use crate::api::change::describe;
use crate::session::Session;
use crate::worker::Worker;

const INTERVAL: Duration = Duration::from_millis(200);

/// `None` for a file that cannot be found.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    Some((metadata.modified().ok()?, metadata.len()))
}

fn stamps(paths: impl IntoIterator<Item = PathBuf>) -> BTreeMap<PathBuf, Stamp> {
    paths.into_iter().map(|path| (path.clone(), stamp(&path))).collect()
}

/// The files, as they were when they were last loaded.
pub struct Followed(BTreeMap<PathBuf, Stamp>);

impl Followed {
    pub fn new(files: Vec<PathBuf>) -> Followed {
        Followed(stamps(files))
    }

    pub async fn follow(self, worker: Arc<Worker>) {
        let Followed(mut loaded) = self;
        let (mut tried, mut seen) = (loaded.clone(), loaded.clone());
        loop {
            tokio::time::sleep(INTERVAL).await;
            let now = stamps(seen.keys().cloned());
            if std::mem::replace(&mut seen, now.clone()) != now || now == tried {
                continue;
            }
            // After a refusal the same files are still due, with whichever was edited to mend it.
            let edited: Vec<PathBuf> =
                loaded.keys().filter(|path| loaded.get(*path) != now.get(*path)).cloned().collect();
            // A file keeps its stamp from before the reload, so that an edit during it is not missed.
            let stamp_all = |files: Vec<PathBuf>| {
                let mut stamps = stamps(files);
                stamps.iter_mut().for_each(|(path, stamp)| *stamp = *now.get(path).unwrap_or(stamp));
                stamps
            };
            match worker.clone().run("reload", move |session| Ok(reload(session, &edited))).await {
                Ok(Reloaded::Files(files)) => {
                    loaded = stamp_all(files);
                    seen = loaded.clone();
                }
                Ok(Reloaded::RefusedFor(files)) => seen.extend(stamp_all(files)),
                Err(_) => {}
            }
            tried = seen.clone();
        }
    }
}

enum Reloaded {
    /// All that are loaded now.
    Files(Vec<PathBuf>),
    /// The files with errors, which a refused `include` may have named for the first time.
    RefusedFor(Vec<PathBuf>),
}

fn reload(session: &mut Session, edited: &[PathBuf]) -> Reloaded {
    session.limit_time(false);
    let outcome = session.kb.transaction(|tx| edited.iter().try_for_each(|path| tx.reload_file(path)));
    session.limit_time(true);
    session.revise();
    match outcome {
        Ok(change) => {
            (session.problem, session.unloaded) = (None, Vec::new());
            if !edited.is_empty() {
                let names: Vec<_> = edited.iter().map(|path| path.to_string_lossy()).collect();
                let described = describe(&change, &[], &session.kb.writer());
                session.record("reload", &format!("Edited {}", names.join(", ")), described);
            }
            Reloaded::Files(session.kb.files())
        }
        Err(error) => {
            (session.problem, session.unloaded) = (Some(session.refusal(&error)), edited.to_vec());
            let places = error.diagnostics().iter().filter_map(|diagnostic| diagnostic.location());
            Reloaded::RefusedFor(places.map(|place| place.file().into()).collect())
        }
    }
}
