//! Random texts, read beside clingo and SWI-Prolog. A test whose oracle is not installed does nothing, except in CI.

mod asp;
mod clingo;
#[path = "../common/mod.rs"]
mod common;
mod prolog;
mod swipl;
mod tape;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use common::seeds;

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
