//! What the tests share.
#![allow(dead_code, reason = "each test file uses a part of it")]

pub mod browser;
pub mod condition;
pub mod oracle;
pub mod outline;
pub mod pattern;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use skepsis::{Engine, Options, Outcome, Program};

pub const BINARY: &str = env!("CARGO_BIN_EXE_skepsis");

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E3779B97F4A7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58476D1CE4E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D049BB133111EB);
        (mixed ^ mixed >> 31) as usize % bound
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }
}

/// The seeds of a quick batch, unless `SKEPSIS_SEEDS` gives a range such as `0..20000`.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("SKEPSIS_SEEDS") else { return 0..quick };
    let (first, end) = range.split_once("..").expect("SKEPSIS_SEEDS is a range such as 0..20000");
    first.parse().unwrap()..end.parse().unwrap()
}

/// With proofs, and with no limit on the answers.
pub fn options(engine: Engine) -> Options {
    let mut options = Options::default();
    (options.engine, options.proof, options.max_answers, options.max_memory) = (engine, true, None, None);
    options.timeout = Some(std::time::Duration::from_secs(120));
    options
}

pub fn load(text: &str) -> Program {
    Program::from_text(text, &options(Engine::Auto)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Answers a query, and checks that the proof has one claim for each answer.
pub fn proved(program: &mut Program, query: &str, options: &Options) -> Outcome {
    let outcome = program.prove(query, options).unwrap_or_else(|error| panic!("{query}: {error}"));
    let check = |proof: &String| {
        program.check(proof, Some(query), options).unwrap_or_else(|error| panic!("{error}\n{proof}")).len()
    };
    let expected = Some(outcome.answers.len()).filter(|&count| count > 0 && options.proof && !options.credulous);
    assert_eq!(outcome.proof.as_ref().map(check), expected, "{query}");
    outcome
}

pub fn answers(outcome: &Outcome) -> Vec<String> {
    outcome.answers.iter().map(ToString::to_string).collect()
}

/// The files of a folder with this extension, sorted.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no .{extension} file");
    paths
}

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> Vec<serde_json::Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub fn run(command: &mut Command, input: &str) -> Ran {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The command may end without reading its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { code: output.status.code().unwrap_or_else(|| panic!("it was killed: {err}")), out, err }
}

/// Sends a signal, by its name, to a process that the test has started and not yet waited for.
pub fn kill(signal: &str, process: u32) {
    Command::new("sh").args(["-c", &format!("kill -{signal} {process}")]).status().unwrap();
}

/// A scratch folder to run the binary in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, content) in files {
            std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(folder.path().join(name), content).unwrap();
        }
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.feed(arguments, "")
    }

    pub fn feed(&self, arguments: &[&str], input: &str) -> Ran {
        run(Command::new(BINARY).current_dir(self.path()).args(arguments), input)
    }
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{}", &text[..text.floor_char_boundary(4000)]);
}
