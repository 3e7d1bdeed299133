//! How to read a program and answer its queries.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use crate::budget::{Budget, Observer, Phase};
use crate::program::Dialect;
use crate::prover::{AnswerForm, Engine, Mode, Settings};
use crate::syntax::{LoadOptions, Reading};

/// How to read a program and answer its queries. Start from the default, and set the fields that should differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Overrides the dialect that a file's extension gives. Text is ASP by default.
    pub dialect: Option<Dialect>,
    /// The dialect of the query, if it is not that of the program.
    pub query_dialect: Option<Dialect>,
    /// Names and values that override `#const`.
    pub constants: Vec<(String, String)>,
    /// Adds an unnamed constant and an unnamed function to the universe, so that there are always more terms.
    pub open_universe: bool,
    /// Which method looks for answers.
    pub engine: Engine,
    /// Asks what is true in some stable model, instead of in all. Such answers have a model, and no proof.
    pub credulous: bool,
    /// Asks about all the stable models of a program with an objective, instead of the optimal ones.
    pub ignore_costs: bool,
    /// Whether an answer can have conditions on numbers. By default it has values.
    pub answer_form: AnswerForm,
    /// The most answers to give. The default is 100.
    pub max_answers: Option<usize>,
    /// Whether outcomes come with a proof.
    pub proof: bool,
    /// Whether answers come with their derivations.
    pub derivations: bool,
    /// Whether answers and a `no` come with an explanation, and inconsistency with an unstable kernel.
    pub explain: bool,
    /// The time for each call. The default is 30 seconds.
    pub timeout: Option<Duration>,
    /// When the time of the call began to run, if that was before the call.
    pub started: Option<Instant>,
    /// The bytes that the whole process may have resident. The default is 4 GiB.
    pub max_memory: Option<usize>,
    /// Setting this from another thread stops the call under way. It is not reset.
    pub interrupt: Arc<AtomicBool>,
    /// Hears how the call is getting on.
    pub progress: Option<Progress>,
    /// Hears of each better model on the way to the optimum.
    pub improvement: Option<Improvement>,
    /// Leaves the memory of the search to the end of the process. Freeing gigabytes takes seconds, which a process that
    /// is about to exit need not wait for.
    pub leak_memory: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            dialect: None,
            query_dialect: None,
            constants: Vec::new(),
            open_universe: false,
            engine: Engine::Auto,
            credulous: false,
            ignore_costs: false,
            answer_form: AnswerForm::Values,
            max_answers: Some(100),
            proof: false,
            derivations: false,
            explain: false,
            timeout: Some(Duration::from_secs(30)),
            started: None,
            max_memory: Some(usize::try_from(4u64 << 30).unwrap_or(usize::MAX)),
            interrupt: Arc::default(),
            progress: None,
            improvement: None,
            leak_memory: false,
        }
    }
}

/// A function of the caller's, which options share.
struct Listener<F: ?Sized>(AssertUnwindSafe<Arc<F>>);

impl<F: ?Sized> Clone for Listener<F> {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(self.0.0.clone()))
    }
}

impl<F: ?Sized> fmt::Debug for Listener<F> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("..")
    }
}

/// A function that hears the phase of the work and the time spent, every few milliseconds.
#[derive(Clone, Debug)]
pub struct Progress(Listener<dyn Fn(Phase, Duration) + Send + Sync>);

impl Progress {
    /// The function is called on the thread that does the work.
    pub fn new(listener: impl Fn(Phase, Duration) + Send + Sync + 'static) -> Self {
        Self(Listener(AssertUnwindSafe(Arc::new(listener))))
    }
}

type CostListener = dyn Fn(&[i64]) + Send + Sync;

/// A function that hears what a model costs that is better than those before, the highest priority first.
#[derive(Clone, Debug)]
pub struct Improvement(Listener<CostListener>);

impl Improvement {
    /// The function is called on the thread that does the work.
    pub fn new(listener: impl Fn(&[i64]) + Send + Sync + 'static) -> Self {
        Self(Listener(AssertUnwindSafe(Arc::new(listener))))
    }
}

pub(super) fn hear(improvement: &Improvement, costs: &[i64]) {
    (improvement.0.0)(costs);
}

pub(crate) fn budget(options: &Options) -> Budget {
    let observer =
        options.progress.clone().map(|progress| Rc::new(move |phase, time| (progress.0.0)(phase, time)) as Observer);
    let budget = Budget::new(options.timeout, options.max_memory, options.interrupt.clone(), observer);
    if let Some(started) = options.started {
        budget.count_from(started);
    }
    budget
}

pub(crate) fn reading(options: &Options, dialect: Dialect) -> Reading {
    Reading {
        dialect,
        open_universe: options.open_universe,
        credulous: options.credulous,
        ignores_costs: options.ignore_costs,
    }
}

pub(super) fn loading(options: &Options) -> LoadOptions {
    LoadOptions { dialect: options.dialect, constants: options.constants.clone(), ..LoadOptions::default() }
}

pub(super) fn settings(options: &Options) -> Settings {
    let settings = Settings {
        engine: options.engine,
        form: options.answer_form,
        most: options.max_answers,
        ..Settings::default()
    };
    if options.credulous {
        return Settings { mode: Mode::Credulous, ..settings };
    }
    let argument = options.derivations || options.explain;
    Settings { proof: options.proof, argument, why_not: options.explain, ..settings }
}
