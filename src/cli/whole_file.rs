//! Output that is written whole or not at all.
//!
//! It gathers in a draft that has no name, so a process that is killed leaves nothing behind. Only `commit` touches the
//! target.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::SpooledTempFile;

use super::signals;
use super::target::{Target, folder_of};
use crate::budget::{Budget, Helper};

/// A longer draft moves from memory to the disk.
const IN_MEMORY: usize = 1 << 22;
const CHUNK: u64 = 1 << 14;

pub struct WholeFile {
    /// As the user wrote it.
    pub path: PathBuf,
    target: Target,
    /// The first error takes its place.
    draft: io::Result<SpooledTempFile>,
    is_empty: bool,
}

impl WholeFile {
    pub fn create(path: &Path, budget: &Budget) -> io::Result<Self> {
        let target = Target::open(path, budget)?;
        let draft = match &target {
            Target::File(file) => {
                // A folder that cannot be written to is reported before the work, not after it.
                tempfile::tempfile_in(folder_of(file).canonicalize()?)?;
                tempfile::spooled_tempfile_in(IN_MEMORY, folder_of(file))
            }
            Target::Standard(_) | Target::Stream(_) => tempfile::spooled_tempfile(IN_MEMORY),
        };
        Ok(Self { path: path.into(), target, draft: Ok(draft), is_empty: true })
    }

    pub fn write(&mut self, text: &str) {
        self.is_empty &= text.is_empty();
        if let Ok(draft) = &mut self.draft
            && let Err(error) = draft.write_all(text.as_bytes())
        {
            self.draft = Err(error);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    /// Gives the target what has been written. The budget is for each wait for the reader of a pipe.
    pub fn commit(self, budget: &Budget) -> io::Result<()> {
        let mut content = self.draft?;
        content.rewind()?;
        match self.target {
            Target::File(path) => replace(&path, &mut content),
            Target::Standard(mut stream) => match io::copy(&mut content, &mut stream) {
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
                _ => Ok(()),
            },
            Target::Stream(stream) => send(stream, content, budget),
        }
    }
}

fn replace(path: &Path, content: &mut impl Read) -> io::Result<()> {
    let _postponed = signals::postpone();
    let old = path.metadata().ok();
    let mut builder = tempfile::Builder::new();
    builder.prefix(".skepsis").suffix(".part");
    #[cfg(unix)]
    if old.is_none() {
        // The umask applies to this, as it does to any new file.
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    let mut file = builder.tempfile_in(folder_of(path))?;
    io::copy(content, file.as_file_mut())?;
    if let Some(old) = old {
        take_over_access(file.as_file(), &old)?;
    }
    file.persist(path)?;
    Ok(())
}

/// Gives a file the mode of the one that it replaces, and its group and owner as far as the process may.
fn take_over_access(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, None, Some(old.gid()));
        let _ = fchown(file, Some(old.uid()), None);
    }
    if file.metadata()?.permissions() == old.permissions() { Ok(()) } else { file.set_permissions(old.permissions()) }
}

/// A reader may be slow, but not stall for longer than the time limit.
fn send(mut stream: File, mut content: impl Read + Send + 'static, budget: &Budget) -> io::Result<()> {
    let progress = Helper::start(move |outbox| {
        while io::copy(&mut content.by_ref().take(CHUNK), &mut stream)? > 0 {
            outbox.send(())?;
        }
        Ok(())
    })?;
    while progress.next(budget)?.is_some() {
        budget.restart();
    }
    Ok(())
}
