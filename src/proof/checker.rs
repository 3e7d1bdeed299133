//! Checks the lines about one query, and accepts an answer once its cases cover it.
//!
//! A case is established only by a successful derivation, by a certificate, or by its shapes, which become exceptions.

use rustc_hash::FxHashSet;

use super::certificate::Certificate;
use super::claim::claim;
use super::knowledge::Knowledge;
use super::line::{Line, Reason};
use super::propositions::ClauseId;
use crate::calculus::{Derivation, Inference};
use crate::conditions::{Condition, Restriction};
use crate::program::{Context, Edition, Query, Relation, Stop};
use crate::term::Term;

/// The query holds for the instances of `pattern` that are instances of none of the `exceptions`.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub pattern: Term,
    pub exceptions: Vec<Term>,
    /// Only for an answer that comes from a lemma: what the pattern's parameters must satisfy.
    pub conditions: Vec<Condition>,
}

impl Case {
    fn new(pattern: Term, exceptions: Vec<Term>) -> Self {
        Self { pattern, exceptions, conditions: Vec::new() }
    }
}

enum Section {
    None,
    Derivation(Derivation),
    Certificate(Certificate),
}

/// The state of checking the lines about one query.
pub(crate) struct Checker<'a> {
    query: &'a Query,
    section: Section,
    knowledge: Knowledge,
    /// The number of the section's first near miss.
    first_near_miss: usize,
    /// What has been established since the last answer.
    pub cases: Vec<Case>,
    /// Those that the next answer declares.
    exceptions: Vec<Term>,
}

impl<'a> Checker<'a> {
    pub fn new(query: &'a Query) -> Self {
        Self {
            query,
            section: Section::None,
            knowledge: Knowledge::default(),
            first_near_miss: 0,
            cases: Vec::new(),
            exceptions: Vec::new(),
        }
    }

    /// The certificate that is being checked, with its knowledge.
    pub(super) fn certificate(&mut self) -> Result<(&mut Certificate, &mut Knowledge), Reason> {
        match &mut self.section {
            Section::Certificate(certificate) if self.knowledge.lemmas.is_idle() => {
                Ok((certificate, &mut self.knowledge))
            }
            _ => Err(Reason::OutOfPlace),
        }
    }

    /// Checks one line. An `answer` or `claim` line gives the answer.
    pub fn apply(&mut self, cx: &mut Context, line: &Line) -> Result<Option<Case>, Reason> {
        if line.new_atom().is_some_and(|atom| cx.program.refused.contains_key(&cx.terms.predicate(atom))) {
            return Err(Reason::Refused);
        }
        let lemmas = &mut self.knowledge.lemmas;
        match line {
            Line::Lemma(..) if cx.program.edition != Edition::Third => return Err(Reason::OutOfPlace),
            Line::Lemma(id, lemma) => return lemmas.state(cx, *id, lemma).map(|()| None),
            Line::Prove(method) => return lemmas.begin(cx, *method).map(|()| None),
            Line::LemmaStep(step) => return lemmas.step(cx, step).map(|()| None),
            _ if !lemmas.is_idle() => return Err(Reason::OpenBranch),
            Line::Claim(id, witness) => {
                let (pattern, conditions) = claim(cx, self.query, lemmas.get(*id)?, witness)?;
                let (pattern, Restriction { exceptions, conditions }) = Restriction::new(cx, pattern, &conditions);
                return Ok(Some(Case { pattern, exceptions, conditions }));
            }
            _ => {}
        }
        if self.knowledge.has_unchecked_tables() && !may_follow_unchecked_tables(line) {
            return Err(Reason::OutOfPlace);
        }
        match (line, &mut self.section) {
            (Line::Order { rule, place, bound, order }, _) => self.knowledge.order(cx, *rule, *place, *bound, order)?,
            (Line::Table(call, answers), Section::Derivation(_) | Section::Certificate(_)) => {
                self.knowledge.table(cx, *call, answers)
            }
            (Line::Closed, _) => self.knowledge.close(cx)?,
            (Line::Step(step), Section::Derivation(derivation)) => {
                derivation.apply(cx, &mut self.knowledge, step)?;
                if derivation.is_successful() {
                    let case = derivation.answer;
                    self.section = Section::None;
                    self.establish(cx, case)?;
                }
            }
            (_, Section::Derivation(_)) => return Err(Reason::Unfinished),
            (Line::Derivation(values), _) => {
                let case = self.instance(cx, values)?;
                let derivation = Derivation::new(cx.terms, self.query, case);
                self.begin(cx, Section::Derivation(derivation));
            }
            (Line::Certificate, _) => self.begin(cx, Section::Certificate(Certificate::default())),
            (Line::Shapes(..), _) if cx.program.universe.has_all_integers() => return Err(Reason::NoShapes),
            (Line::Shapes(values, parameter), _) => {
                let case = self.instance(cx, values)?;
                self.cases.push(Case::new(cx.terms.generalise(case), cx.shapes(case, *parameter)));
            }
            (Line::Except(values), _) => {
                let exception = self.padded(cx, values)?;
                self.exceptions.push(cx.terms.generalise(exception));
            }
            (Line::Answer(values, witness), _) => return self.answer(cx, values, witness.as_deref()).map(Some),
            (Line::Holds(values, clause), Section::Certificate(_)) => self.holds(cx, values, *clause)?,
            (_, Section::Certificate(certificate)) => certificate.apply(cx, &mut self.knowledge, line)?,
            (_, Section::None) => return Err(Reason::OutOfPlace),
        }
        Ok(None)
    }

    /// A section starts with no knowledge.
    fn begin(&mut self, cx: &Context, section: Section) {
        let lemmas = std::mem::take(&mut self.knowledge.lemmas);
        self.knowledge = Knowledge::default();
        self.knowledge.lemmas = lemmas;
        self.knowledge.knows_facts = matches!(section, Section::Certificate(_));
        self.first_near_miss = cx.near_misses.len();
        self.section = section;
    }

    /// Establishes a case by a clause of the certificate, or else as a known atom.
    fn holds(&mut self, cx: &mut Context, values: &[Term], clause: Option<ClauseId>) -> Result<(), Reason> {
        let case = self.instance(cx, values)?;
        let is_shown = match (clause, &self.section) {
            (Some(id), Section::Certificate(certificate)) => certificate.shows(id, case)?,
            _ => self.knowledge.is_true(cx, case),
        };
        if is_shown { self.establish(cx, case) } else { Err(Reason::NotShown) }
    }

    fn establish(&mut self, cx: &mut Context, case: Term) -> Result<(), Reason> {
        let exceptions = cx.exceptions(case, self.first_near_miss).map_err(Stop::from)?;
        self.cases.push(Case::new(cx.terms.generalise(case), exceptions));
        Ok(())
    }

    /// The query's atom for these values of all its variables.
    fn instance(&mut self, cx: &mut Context, values: &[Term]) -> Result<Term, Reason> {
        if values.len() != self.query.variables.len() {
            return Err(Reason::ValueCount);
        }
        for &value in values {
            self.knowledge.check_universe(cx, value)?;
            // A case is about all the values of its parameters.
            if cx.terms.has_ranged(value) {
                return Err(Reason::NotUniform);
            }
        }
        Ok(cx.terms.instantiate(self.query.atom, values))
    }

    /// The query's atom for these values of its free variables. A query with universal variables has no free ones.
    fn padded(&mut self, cx: &mut Context, values: &[Term]) -> Result<Term, Reason> {
        if self.query.free == 0 && values.is_empty() {
            Ok(self.query.atom)
        } else if self.query.free == 0 {
            Err(Reason::ValueCount)
        } else {
            self.instance(cx, values)
        }
    }

    /// The answer's exceptions must cover what its cases do not, and must leave the witness.
    fn answer(&mut self, cx: &mut Context, values: &[Term], witness: Option<&[Term]>) -> Result<Case, Reason> {
        let answer = self.padded(cx, values)?;
        let pattern = cx.terms.generalise(answer);
        let exceptions = std::mem::take(&mut self.exceptions);
        let mut excepted = Relation::default();
        for &exception in &exceptions {
            excepted.push(exception);
        }
        if !self.unproved(cx, pattern)?.into_iter().all(|rest| excepted.covers(cx.terms, rest)) {
            return Err(Reason::Uncovered);
        }
        if !exceptions.is_empty() {
            let witness = self.padded(cx, witness.ok_or(Reason::NoWitness)?)?;
            if !cx.terms.is_ground(witness) || !cx.terms.covers(pattern, witness) || excepted.covers(cx.terms, witness)
            {
                return Err(Reason::NoWitness);
            }
        }
        Ok(Case::new(answer, exceptions))
    }

    /// Uses up the cases. Each in turn replaces the patterns that it covers by its exceptions.
    fn unproved(&mut self, cx: &Context, pattern: Term) -> Result<FxHashSet<Term>, Stop> {
        let mut open = FxHashSet::from_iter([pattern]);
        for case in std::mem::take(&mut self.cases) {
            if !open.remove(&case.pattern) || !cx.terms.is_ground(case.pattern) {
                cx.budget.spend(open.len())?;
                open.retain(|&other| !cx.terms.covers(case.pattern, other));
            }
            open.extend(case.exceptions);
        }
        Ok(open)
    }

    /// Whether another kind of section can begin.
    pub(super) fn is_at_rest(&self) -> bool {
        self.knowledge.lemmas.is_idle()
            && !self.knowledge.has_unchecked_tables()
            && !matches!(self.section, Section::Derivation(_))
    }

    pub(super) fn finish(&self) -> Result<(), Reason> {
        let is_finished = self.cases.is_empty() && self.exceptions.is_empty() && self.is_at_rest();
        if is_finished { Ok(()) } else { Err(Reason::Unfinished) }
    }
}

/// Whether the line adds to tables or checks them.
fn may_follow_unchecked_tables(line: &Line) -> bool {
    match line {
        Line::Table(..) | Line::Closed | Line::Order { .. } => true,
        Line::Step(step) => matches!(step.inference, Inference::Failure { .. }),
        _ => false,
    }
}
