//! What an output path stands for: a file to replace, or a stream to add to.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::budget::{Budget, Helper};

/// As many as Linux follows.
const LINKS: usize = 40;

pub enum Target {
    /// A plain file, which need not exist. The path is no link.
    File(PathBuf),
    /// The process's own standard output or standard error, under whatever name.
    Standard(File),
    /// A pipe, a device, or a descriptor that the process was given.
    Stream(File),
}

impl Target {
    /// Opening a pipe waits for its reader, for as long as the budget lasts.
    pub fn open(path: &Path, budget: &Budget) -> io::Result<Self> {
        let metadata = match path.metadata() {
            Ok(metadata) => Some(metadata),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if let Some(stream) = metadata.as_ref().and_then(standard_stream) {
            return Ok(Self::Standard(stream));
        }
        if metadata.is_none_or(|metadata| metadata.is_file())
            && let Some(file) = behind_links(path)
        {
            return Ok(Self::File(file));
        }
        let path = path.to_owned();
        let opening = Helper::start(|outbox| outbox.send(File::options().append(true).open(path)?))?;
        opening.next(budget)?.map(Self::Stream).ok_or(ErrorKind::BrokenPipe.into())
    }
}

/// Whether the path is a plain file with something in it, which writing would have replaced.
pub fn has_old_content(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| {
        metadata.is_file() && metadata.len() > 0 && standard_stream(&metadata).is_none() && behind_links(path).is_some()
    })
}

pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if folder != Path::new("") => folder,
        _ => Path::new("."),
    }
}

/// Where a chain of links ends, even if nothing is there. `None` if it leads through the name of a descriptor.
fn behind_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..LINKS {
        let folder = folder_of(&path);
        if folder.canonicalize().is_ok_and(|folder| lists_descriptors(&folder)) {
            return None;
        }
        let Ok(next) = path.read_link() else { break };
        path = folder.join(next);
    }
    Some(path)
}

fn lists_descriptors(folder: &Path) -> bool {
    folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
}

/// A copy of the standard descriptor that is open on this file. It shares the original's position.
#[cfg(unix)]
fn standard_stream(file: &Metadata) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let copies = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_same =
        |stream: &File| stream.metadata().is_ok_and(|open| open.dev() == file.dev() && open.ino() == file.ino());
    copies.into_iter().flatten().map(File::from).find(is_same)
}

#[cfg(not(unix))]
fn standard_stream(_: &Metadata) -> Option<File> {
    None
}
