//! The predicates that depend on no clock. The ordinary tables have them, and write their part of a proof.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Dependencies;
use crate::ground::{Quality, Recording, Reliance, Status, Supplied, Supply, Tables};
use crate::program::{Context, Relation, Stop};
use crate::proof::Line;
use crate::term::{Functor, Term};

pub(super) struct Statics {
    graph: Rc<Dependencies>,
    tables: Tables,
    /// How wide the tables may grow for a call that does not seem to end.
    width: usize,
    /// The answers to each call that has been asked, unless they could not be listed.
    answers: FxHashMap<Term, Option<Relation>>,
    reliances: Vec<Reliance>,
    relied_on: FxHashSet<Reliance>,
}

impl Statics {
    pub fn new(graph: Rc<Dependencies>, recording: Recording, width: usize) -> Self {
        let tables = Tables::new(graph.clone(), recording);
        Self {
            graph,
            tables,
            width,
            answers: FxHashMap::default(),
            reliances: Vec::new(),
            relied_on: FxHashSet::default(),
        }
    }

    /// Whether all the predicate's atoms can be listed at once.
    pub fn is_finite(&self, predicate: Functor) -> bool {
        self.graph.component(predicate).finite
    }

    /// Whether a call with a moment in it is better answered by the predicate's rules than by a table.
    pub fn is_test(&self, predicate: Functor) -> bool {
        let component = self.graph.component(predicate);
        !component.finite && !component.recursive
    }

    /// Atoms that cover the true instances of the call, if they can be listed.
    pub fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        let predicate = cx.terms.predicate(call);
        let Some(definition) = cx.program.predicate(predicate) else { return Ok(Some(Vec::new())) };
        if definition.rules.is_empty() {
            return Ok(Some(definition.facts.candidates(cx.terms, call)));
        }
        let wider = if self.is_finite(predicate) {
            cx.terms.most_general(predicate)
        } else if cx.terms.has_ranged(call) {
            cx.terms.generalise(call)
        } else {
            call
        };
        if !self.answers.contains_key(&wider) {
            let answers = self.list(cx, wider)?;
            self.answers.insert(wider, answers);
        }
        Ok(self.answers[&wider].as_ref().map(|answers| answers.candidates(cx.terms, call)))
    }

    fn list(&mut self, cx: &mut Context, call: Term) -> Result<Option<Relation>, Stop> {
        let mut candidates = self.tables.candidates(cx, call)?;
        while candidates.quality == Quality::Partial {
            if self.tables.width() > self.width && !self.is_finite(cx.terms.predicate(call)) {
                return Ok(None);
            }
            cx.budget.spend(1000)?;
            self.tables.next_round(cx)?;
            candidates = self.tables.candidates(cx, call)?;
        }
        self.rely(candidates.table.map(Reliance::Table));
        let mut answers = Relation::default();
        candidates.answers.iter().for_each(|candidate| answers.push(candidate.atom));
        Ok(Some(answers))
    }

    /// Whether an atom without variables is true in all stable models, or in none.
    pub fn truth(&mut self, cx: &mut Context, atom: Term) -> Result<Option<bool>, Stop> {
        if !cx.program.is_derived(cx.terms.predicate(atom)) {
            return Ok(Some(!cx.facts(atom).is_empty()));
        }
        if let Some(answers) = self.answers(cx, atom)?
            && !answers.iter().any(|&answer| cx.terms.covers(answer, atom))
        {
            return Ok((!answers.iter().any(|&answer| cx.fits(answer, atom))).then_some(false));
        }
        if !cx.terms.has_ranged(atom)
            && let Status::Certain(fact) = self.tables.status(cx, atom)?
        {
            self.rely(Some(Reliance::Fact(fact)));
            return Ok(Some(true));
        }
        Ok(None)
    }

    fn rely(&mut self, reliance: Option<Reliance>) {
        self.reliances.extend(reliance.filter(|&it| self.tables.is_recording() && self.relied_on.insert(it)));
    }

    /// Adds the lines that establish all that has been said.
    pub fn supply(&self, cx: &mut Context, lines: &mut Vec<Line>) -> Result<(), Stop> {
        self.tables.supply(cx, &mut Supply::default(), self.reliances.clone(), Supplied::TablesAndFacts, lines)
    }
}
