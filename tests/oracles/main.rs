//! Random texts, read beside clingo and SWI-Prolog. A test whose oracle is not installed does nothing, except in CI.
//!
//! `SKEPSIS_SEEDS=0..20000` chooses other seeds than the quick batch.

mod asp;
mod clingo;
#[path = "../common/mod.rs"]
mod common;
mod prolog;
mod swipl;
mod tape;

use std::io::{BufRead, BufReader, Write};
use std::ops::Range;
use std::process::{Child, ChildStdout, Command, Stdio};

fn seeds(quick: u64) -> Range<u64> {
    let Ok(range) = std::env::var("SKEPSIS_SEEDS") else { return 0..quick };
    let (first, end) = range.split_once("..").expect("SKEPSIS_SEEDS is a range such as 0..20000");
    first.parse().unwrap()..end.parse().unwrap()
}

/// A process that answers each line of its input with one line.
struct Oracle {
    process: Child,
    replies: BufReader<ChildStdout>,
}

impl Oracle {
    /// `None` unless it starts and says `ready`.
    fn start(command: &mut Command) -> Option<Self> {
        let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut oracle = started.ok().map(|mut process| {
            let replies = BufReader::new(process.stdout.take().unwrap());
            Self { process, replies }
        });
        if oracle.as_mut().is_some_and(|oracle| oracle.reply() == "ready") {
            return oracle;
        }
        assert!(std::env::var_os("SKEPSIS_NEEDS_ORACLES").is_none(), "{command:?} does not run");
        eprintln!("skipped, since {command:?} does not run");
        None
    }

    fn ask(&mut self, line: &str) -> String {
        writeln!(self.process.stdin.as_ref().unwrap(), "{line}").unwrap();
        self.reply()
    }

    fn reply(&mut self) -> String {
        let mut reply = String::new();
        self.replies.read_line(&mut reply).unwrap();
        reply.trim_end().into()
    }
}

impl Drop for Oracle {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}
