//! The public interface of the crate.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::{Answer, Engine, INCONSISTENCY, ProofText, Settings, Verdict, claim_text, names, prove};
use crate::budget::{Budget, Limit, Observer};
use crate::program::{Context, Dialect};
use crate::proof::{Rejection, check};
use crate::syntax::{Diagnostic, Failure, Input, LoadOptions, Loaded, Printer, Reading, load};

/// How to read a program and answer its queries. Start from the default, and set the fields that should differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Overrides the dialect that a file's extension gives. Text is ASP by default.
    pub dialect: Option<Dialect>,
    /// Names and values that override `#const`.
    pub constants: Vec<(String, String)>,
    /// Adds an unnamed constant and an unnamed function to the universe, so that there are always more terms.
    pub open_universe: bool,
    /// Which method looks for answers.
    pub engine: Engine,
    /// Asks what is true in some stable model, instead of in all. Such answers have no proof.
    pub credulous: bool,
    /// The most answers to give. The default is 100.
    pub max_answers: Option<usize>,
    /// Whether outcomes come with a proof.
    pub proof: bool,
    /// The time for each call. The default is 30 seconds.
    pub timeout: Option<Duration>,
    /// The bytes that the whole process may have resident. The default is 4 GiB.
    pub max_memory: Option<usize>,
    /// Setting this from another thread stops the call under way. It is not reset.
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            dialect: None,
            constants: Vec::new(),
            open_universe: false,
            engine: Engine::Auto,
            credulous: false,
            max_answers: Some(100),
            proof: false,
            timeout: Some(Duration::from_secs(30)),
            max_memory: Some(usize::try_from(4u64 << 30).unwrap_or(usize::MAX)),
            interrupt: Arc::default(),
        }
    }
}

impl Options {
    pub(crate) fn budget(&self, observer: Option<Observer>) -> Budget {
        Budget::new(self.timeout, self.max_memory, self.interrupt.clone(), observer)
    }

    pub(crate) fn loading(&self) -> LoadOptions {
        LoadOptions { dialect: self.dialect, constants: self.constants.clone(), retracted: Vec::new() }
    }

    pub(crate) fn reading(&self, dialect: Dialect) -> Reading {
        Reading { dialect, open_universe: self.open_universe, credulous: self.credulous }
    }

    pub(crate) fn settings(&self) -> Settings {
        let proof = self.proof && !self.credulous;
        Settings {
            engine: self.engine,
            credulous: self.credulous,
            most: self.max_answers,
            proof,
            ..Settings::default()
        }
    }
}

/// Why a call gave no result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// The program, the query or the proof's text has mistakes.
    Invalid(Vec<Diagnostic>),
    /// The proof does not hold for this program. The text names the step and the reason.
    Rejected(String),
    /// A limit was reached while reading or checking.
    Limit(Limit),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(errors) => {
                out.write_str(&errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))
            }
            Self::Rejected(reason) => out.write_str(reason),
            Self::Limit(limit) => limit.fmt(out),
        }
    }
}

impl std::error::Error for Error {}

impl Error {
    pub(crate) fn from_failure(failure: Failure) -> Self {
        match failure {
            Failure::Invalid(errors) => Self::Invalid(errors),
            Failure::Limit(limit) => Self::Limit(limit),
        }
    }

    /// `file` names the proof.
    pub(crate) fn from_rejection(rejection: Rejection, file: &str) -> Self {
        match rejection {
            Rejection::Unreadable(error) => Self::Invalid(vec![Diagnostic::error(error.message).at_line(
                file,
                error.line,
                error.column,
                &error.text,
            )]),
            Rejection::Invalid { line, step, reason } if step.is_empty() => {
                Self::Rejected(format!("{file}:{}:1: {reason}", line.max(1)))
            }
            Rejection::Invalid { line, step, reason } => Self::Rejected(format!("{file}:{line}:1: `{step}`: {reason}")),
            Rejection::Limit(limit) => Self::Limit(limit),
        }
    }
}

/// What a query came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Yes, no or unknown.
    pub verdict: Verdict,
    /// The instances that hold. A query without free variables has one with no bindings, or none.
    pub answers: Vec<Answer>,
    /// Whether the answers cover every instance that holds.
    pub complete: bool,
    /// Whether the program was found to have no stable model. False does not show that it has one.
    pub vacuous: bool,
    /// Where the outcome is not complete: what ended the search, and what it had learnt.
    pub reason: Option<String>,
    /// The proof of all the answers, if one was asked for and there are any.
    pub proof: Option<String>,
    /// Likely slips in the query, and rule instances that undefined arithmetic dropped.
    pub warnings: Vec<Diagnostic>,
}

/// A program that has been read. Its indexes are built on demand and kept from one query to the next.
pub struct Program {
    loaded: Loaded,
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Program").field("statements", &self.loaded.program.statement_count()).finish()
    }
}

impl Program {
    /// Reads a program from text. An `#include` in it is relative to the working directory.
    pub fn from_text(text: &str, options: &Options) -> Result<Self, Error> {
        Self::new(&[Input::Text { name: "<text>".into(), text: text.into() }], options)
    }

    /// Reads files as one program.
    pub fn from_files(paths: impl IntoIterator<Item = impl AsRef<Path>>, options: &Options) -> Result<Self, Error> {
        Self::new(&paths.into_iter().map(|path| Input::File(path.as_ref().into())).collect::<Vec<_>>(), options)
    }

    fn new(inputs: &[Input], options: &Options) -> Result<Self, Error> {
        Ok(Self { loaded: load(inputs, &options.loading(), &options.budget(None)).map_err(Error::from_failure)? })
    }

    /// Likely slips in the program.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.loaded.warnings
    }

    /// Answers a query. A limit gives [`Verdict::Unknown`], or answers that are not complete.
    pub fn prove(&mut self, query: &str, options: &Options) -> Result<Outcome, Error> {
        self.ask(query, self.loaded.dialect, options)
    }

    /// Whether the program has a stable model. The proof, if asked for, is one of inconsistency.
    pub fn consistent(&mut self, options: &Options) -> Result<Outcome, Error> {
        let outcome = self.ask(INCONSISTENCY, Dialect::Asp, &Options { credulous: false, ..options.clone() })?;
        Ok(Outcome { verdict: outcome.verdict.opposite(), answers: Vec::new(), ..outcome })
    }

    fn ask(&mut self, text: &str, dialect: Dialect, options: &Options) -> Result<Outcome, Error> {
        let budget = options.budget(None);
        let (query, mut warnings) =
            self.loaded.pose(text, options.reading(dialect), &budget).map_err(Error::from_failure)?;
        let (settings, mut answers, mut writer, mut proof) =
            (options.settings(), Vec::new(), ProofText::default(), None::<String>);
        let mut cx = Context::new(&mut self.loaded.terms, &self.loaded.program, &budget);
        let result = prove(&mut cx, &query, settings, &mut |cx, found| {
            if settings.proof {
                let mut text = String::new();
                writer.write(cx, (&query, options.open_universe), &found, &mut |piece| text.push_str(piece))?;
                proof.get_or_insert_default().push_str(&text);
            }
            let names = names(cx, &query, found.pattern);
            let printer = Printer::new(cx.terms, cx.program, dialect).with_names(&names);
            answers.push(Answer::new(printer, &query.variables[..query.free], found.pattern, &found.exceptions));
            Ok(())
        });
        let (mut conclusion, _) = result.map_err(|error| Error::Invalid(vec![error]))?;
        warnings.append(&mut conclusion.warnings);
        let (verdict, complete, vacuous) = (conclusion.verdict, conclusion.complete, conclusion.vacuous);
        Ok(Outcome { verdict, answers, complete, vacuous, reason: conclusion.reason, proof, warnings })
    }

    /// Checks a proof, and gives the claims that it proves, as text. With a query, they must all be answers to it.
    pub fn check(&mut self, proof: &str, query: Option<&str>, options: &Options) -> Result<Vec<String>, Error> {
        let (mut claims, reading) = (Vec::new(), Reading { credulous: false, ..options.reading(self.loaded.dialect) });
        let checked =
            check(&mut self.loaded, proof.as_bytes(), (query, reading), &options.budget(None), |loaded, claim| {
                claims.push(claim_text(loaded, &claim));
            });
        checked.map(|()| claims).map_err(|rejection| Error::from_rejection(rejection, "<proof>"))
    }
}
