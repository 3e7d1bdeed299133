//! Input and output that may stall, as a pipe does. A helper thread makes the calls, and the caller waits for it only
//! as long as the budget lasts. A helper that is given up on ends with its next call, or with the process.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;

use super::Budget;

const POLL_INTERVAL: Duration = Duration::from_millis(20);
const CHUNK: usize = 1 << 16;
const STACK: usize = 1 << 18;

/// What a helper sends, until it ends or fails.
pub(crate) struct Helper<T>(Receiver<io::Result<T>>);

impl<T: Send + 'static> Helper<T> {
    pub fn start(work: impl FnOnce(&Outbox<T>) -> io::Result<()> + Send + 'static) -> io::Result<Self> {
        let (sender, receiver) = mpsc::sync_channel(4);
        std::thread::Builder::new().stack_size(STACK).spawn(move || {
            let outbox = Outbox(sender);
            if let Err(error) = work(&outbox) {
                let _ = outbox.0.send(Err(error));
            }
        })?;
        Ok(Self(receiver))
    }

    /// `None` once the helper has ended. A limit is an error here, which [`Budget::reached`] tells from others.
    pub fn next(&self, budget: &Budget) -> io::Result<Option<T>> {
        loop {
            match self.0.recv_timeout(POLL_INTERVAL) {
                Ok(result) => return result.map(Some),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => budget.poll().map_err(io::Error::other)?,
            }
        }
    }
}

/// The helper's end.
pub(crate) struct Outbox<T>(SyncSender<io::Result<T>>);

impl<T> Outbox<T> {
    /// Fails once nobody is waiting.
    pub fn send(&self, item: T) -> io::Result<()> {
        self.0.send(Ok(item)).map_err(|_| ErrorKind::BrokenPipe.into())
    }
}

/// A pipe or a device that a helper reads ahead.
struct Stream {
    chunks: Helper<Vec<u8>>,
    unread: Cursor<Vec<u8>>,
    budget: Budget,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.position() == self.unread.get_ref().len() as u64 {
            self.budget.poll().map_err(io::Error::other)?;
            self.unread = Cursor::new(self.chunks.next(&self.budget)?.unwrap_or_default());
        }
        self.unread.read(buffer)
    }
}

impl Budget {
    /// Opens a file of any kind, so that neither this nor reading it outlasts the limits.
    pub fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let metadata = path.metadata()?;
        if metadata.is_file() || metadata.is_dir() {
            return Ok(Box::new(File::open(path)?));
        }
        let path = path.to_owned();
        self.stream(move || File::open(path))
    }

    /// Standard input, so that reading it does not outlast the limits.
    pub fn standard_input(&self) -> io::Result<Box<dyn Read>> {
        self.stream(|| Ok(io::stdin()))
    }

    fn stream<R: Read>(&self, open: impl FnOnce() -> io::Result<R> + Send + 'static) -> io::Result<Box<dyn Read>> {
        let chunks = Helper::start(|outbox| {
            let mut source = open()?;
            let mut buffer = vec![0; CHUNK];
            loop {
                match source.read(&mut buffer) {
                    Ok(0) => return Ok(()),
                    Ok(length) => outbox.send(buffer[..length].to_vec())?,
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    Err(error) => return Err(error),
                }
            }
        })?;
        Ok(Box::new(Stream { chunks, unread: Cursor::default(), budget: self.clone() }))
    }
}
