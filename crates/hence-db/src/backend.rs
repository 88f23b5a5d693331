//! The file, and a draft of it that takes writes without passing them on.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use redb::backends::FileBackend;
use redb::{BackendError, StorageBackend};

use crate::Error;

/// Begins a file until all of its first contents are on disk.
pub const UNFINISHED: &[u8] = b"A Hence database that is being made.\n";
const PAGE: usize = 4096;

/// Opens or makes the file, for this process alone.
pub fn lock(path: &Path) -> Result<Arc<File>, Error> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    if !file.metadata()?.is_file() {
        return Err(Error::Foreign);
    }
    match file.try_lock() {
        Ok(()) => Ok(Arc::new(file)),
        Err(TryLockError::WouldBlock) => Err(Error::InUse),
        Err(TryLockError::Error(error)) => Err(error.into()),
    }
}

/// Whether the file holds nothing, or only the beginnings of an empty database.
pub fn is_blank(file: &File) -> io::Result<bool> {
    let mut start = Vec::new();
    file.take(UNFINISHED.len() as u64).read_to_end(&mut start)?;
    Ok(start.is_empty() || start == UNFINISHED)
}

/// The file, without redb's own locks: ours outlasts a connection.
#[derive(Debug)]
pub struct Backend(FileBackend);

impl Backend {
    pub fn new(file: &File) -> io::Result<Backend> {
        Ok(Backend(FileBackend::new(file.try_clone()?)))
    }
}

impl StorageBackend for Backend {
    fn len(&self) -> Result<u64, BackendError> {
        self.0.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.0.read(offset, out)
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.0.set_len(len)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.0.sync_data()
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.0.write(offset, data)
    }
}

#[derive(Debug)]
struct Pages {
    file: Arc<File>,
    under: Backend,
    /// How much of the file shows through.
    visible: u64,
    len: u64,
    /// By their offsets.
    written: BTreeMap<u64, Vec<u8>>,
}

/// A view of the file whose changes stay in memory. Even to check a database, redb writes to it.
#[derive(Clone, Debug)]
pub struct Draft(Arc<Mutex<Pages>>);

/// The pages that a range of bytes lies in: each one's offset, the range within it, and that within the range.
fn pieces(
    offset: u64,
    len: usize,
) -> impl Iterator<Item = (u64, std::ops::Range<usize>, std::ops::Range<usize>)> {
    let skipped = (offset % PAGE as u64) as usize;
    (0..skipped + len).step_by(PAGE).map(move |page| {
        let (from, to) = (page.max(skipped), (page + PAGE).min(skipped + len));
        (offset - skipped as u64 + page as u64, from - page..to - page, from - skipped..to - skipped)
    })
}

fn read_through(under: &Backend, visible: u64, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
    let (shown, beyond) = out.split_at_mut(visible.saturating_sub(offset).min(out.len() as u64) as usize);
    beyond.fill(0);
    if shown.is_empty() { Ok(()) } else { under.read(offset, shown) }
}

impl Draft {
    fn new(file: &Arc<File>, len: u64) -> io::Result<Draft> {
        let pages = Pages {
            file: file.clone(),
            under: Backend::new(file)?,
            visible: len,
            len,
            written: BTreeMap::new(),
        };
        Ok(Draft(Arc::new(Mutex::new(pages))))
    }

    pub fn blank(file: &Arc<File>) -> io::Result<Draft> {
        Draft::new(file, 0)
    }

    pub fn over(file: &Arc<File>) -> io::Result<Draft> {
        Draft::new(file, file.metadata()?.len())
    }

    fn pages(&self) -> MutexGuard<'_, Pages> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes a blank draft the file's contents. Whenever that stops, the file is blank or whole.
    pub fn write_out(&self, path: &Path) -> io::Result<()> {
        let pages = self.pages();
        let put = |offset, data: &[u8]| {
            let mut file = &*pages.file;
            file.seek(SeekFrom::Start(offset)).and_then(|_| file.write_all(data))
        };
        pages.file.set_len(0)?;
        put(0, UNFINISHED)?;
        pages.file.set_len(pages.len)?;
        for part in [pages.written.range(1..), pages.written.range(..1)] {
            part.into_iter().try_for_each(|(&offset, page)| put(offset, page))?;
            pages.file.sync_all()?;
        }
        // The file's name must be on disk too. Not every system can open a folder.
        let folder = path.canonicalize()?.parent().and_then(|folder| File::open(folder).ok());
        folder.map_or(Ok(()), |folder| folder.sync_all())
    }
}

impl StorageBackend for Draft {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.pages().len)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let pages = self.pages();
        if offset.saturating_add(out.len() as u64) > pages.len {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        read_through(&pages.under, pages.visible, offset, out)?;
        for (page, within, part) in pieces(offset, out.len()) {
            if let Some(page) = pages.written.get(&page) {
                out[part].copy_from_slice(&page[within]);
            }
        }
        Ok(())
    }

    /// redb only asks for whole pages.
    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        let mut pages = self.pages();
        pages.written.split_off(&len);
        (pages.len, pages.visible) = (len, pages.visible.min(len));
        Ok(())
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        let Pages { under, visible, written, .. } = &mut *self.pages();
        for (start, within, part) in pieces(offset, data.len()) {
            let page = match written.entry(start) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    let mut page = vec![0; PAGE];
                    read_through(under, *visible, start, &mut page)?;
                    place.insert(page)
                }
            };
            page[within].copy_from_slice(&data[part]);
        }
        Ok(())
    }
}
