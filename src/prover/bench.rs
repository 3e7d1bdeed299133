//! What an engine has at hand: the query, the settings and the tables.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::case::Parameters;
use super::settings::{Engine, Mode, Settings};
use crate::analysis::Dependencies;
use crate::ground::{Recording, Tables};
use crate::program::Query;
use crate::term::{Term, Terms};

/// How cases are decided at present.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Rewriting,
    /// Rewriting, and then the tactic that searches over Splits in a module.
    Resolution,
    /// The same with little effort, as the first turn of `auto`.
    BriefResolution,
    Solver,
}

impl Method {
    pub fn first_of(engine: Engine) -> Self {
        match engine {
            Engine::Auto => Self::BriefResolution,
            Engine::Resolution => Self::Resolution,
            Engine::Modules => Self::Solver,
            Engine::Rewriting => Self::Rewriting,
        }
    }

    /// The engine that gets the credit.
    pub fn engine(self) -> Engine {
        match self {
            Self::Rewriting => Engine::Rewriting,
            Self::Resolution | Self::BriefResolution => Engine::Resolution,
            Self::Solver => Engine::Modules,
        }
    }
}

/// What the search for the optimum has learnt that helps with the query. Neither changes a verdict.
#[derive(Default)]
pub(crate) struct Guidance {
    /// The values of some atoms in an optimal model.
    pub(super) model: FxHashMap<Term, bool>,
    /// Whether it took cores to show that there is no better one.
    pub(super) needs_cores: bool,
}

pub(super) struct Bench {
    pub query: Rc<Query>,
    pub settings: Settings,
    pub graph: Rc<Dependencies>,
    pub tables: Tables,
    pub method: Method,
    pub parameters: Parameters,
    pub guidance: Rc<Guidance>,
}

impl Bench {
    pub fn new(query: Rc<Query>, settings: Settings, graph: Rc<Dependencies>) -> Self {
        let method = Method::first_of(settings.engine);
        // A derivation is checked even where no proof is asked for.
        let recording = Recording::when(method != Method::Solver || settings.wants_evidence());
        let tables = Tables::new(graph.clone(), recording);
        Self { query, settings, graph, tables, method, parameters: Parameters::default(), guidance: Rc::default() }
    }

    /// The same with empty tables, which stop after this many tables, answers and atoms.
    pub fn scratch(&self, recording: Recording, effort: usize) -> Self {
        let mut tables = Tables::new(self.graph.clone(), recording);
        tables.effort = effort;
        Self {
            query: self.query.clone(),
            graph: self.graph.clone(),
            tables,
            parameters: self.parameters.clone(),
            guidance: self.guidance.clone(),
            ..*self
        }
    }

    pub fn is_credulous(&self) -> bool {
        self.settings.mode == Mode::Credulous
    }

    /// The pattern with new parameters for its variables.
    pub fn freeze(&self, terms: &mut Terms, pattern: Term) -> Term {
        self.parameters.freeze(terms, pattern)
    }
}
