//! The checker: reads a proof a line at a time, and accepts an answer once its cases cover it.

use std::io::BufRead;

use rustc_hash::FxHashSet;

use super::certificate::Certificate;
use super::read::{Reader, Unreadable};
use super::{Knowledge, Line, Reason};
use crate::budget::{Budget, Limit, Phase};
use crate::calculus::{Derivation, Inference, Misstep};
use crate::program::{Context, Query, Relation, Rule, Stop};
use crate::syntax::{Failure, Loaded, Names, Reading};
use crate::term::{Term, Terms};

/// An answer that has been verified. Its terms are instances of the query's atom.
pub(crate) struct Claim<'a> {
    pub query: &'a Query,
    pub open_universe: bool,
    pub answer: Term,
    pub exceptions: &'a [Term],
    pub names: &'a Names,
}

#[derive(Debug)]
pub(crate) enum Rejection {
    /// The file is no proof.
    Unreadable(Unreadable),
    /// The step on this line does not hold.
    Invalid {
        line: usize,
        step: String,
        reason: Reason,
    },
    Limit(Limit),
}

/// The query holds for the instances of `pattern` that are instances of none of the `exceptions`.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub pattern: Term,
    pub exceptions: Vec<Term>,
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
    exceptions: Vec<Term>,
}

impl<'a> Checker<'a> {
    pub fn new(query: &'a Query) -> Self {
        let (knowledge, cases, exceptions) = Default::default();
        Self { query, section: Section::None, knowledge, first_near_miss: 0, cases, exceptions }
    }

    /// Checks one line. An `answer` line gives the answer and its exceptions.
    pub fn apply(&mut self, cx: &mut Context, line: &Line) -> Result<Option<Case>, Reason> {
        let takes_tables = matches!(line, Line::Table(..) | Line::Closed | Line::Order { .. })
            || matches!(line, Line::Step(step) if matches!(step.inference, Inference::Failure { .. }));
        if line.new_atom().is_some_and(|atom| cx.program.refused.contains_key(&cx.terms.predicate(atom))) {
            return Err(Reason::Refused);
        }
        match (line, &mut self.section) {
            _ if self.knowledge.has_unchecked_tables() && !takes_tables => return Err(Reason::OutOfPlace),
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
                self.begin(cx, false).section = Section::Derivation(Derivation::new(cx.terms, self.query, case));
            }
            (Line::Certificate, _) => self.begin(cx, true).section = Section::Certificate(Certificate::default()),
            (Line::Shapes(..), _) if cx.program.universe.has_all_integers() => return Err(Reason::NoShapes),
            (Line::Shapes(values, parameter), _) => {
                let case = self.instance(cx, values)?;
                self.cases.push(Case { pattern: cx.terms.generalise(case), exceptions: cx.shapes(case, *parameter) });
            }
            (Line::Except(values), _) => {
                let exception = self.padded(cx, values)?;
                self.exceptions.push(cx.terms.generalise(exception));
            }
            (Line::Answer(values, witness), _) => return self.answer(cx, values, witness.as_deref()).map(Some),
            (Line::Holds(values, clause), Section::Certificate(_)) => {
                let case = self.instance(cx, values)?;
                let is_shown = match (clause, &self.section) {
                    (Some(id), Section::Certificate(certificate)) => certificate.shows(*id, case)?,
                    _ => self.knowledge.is_true(cx, case),
                };
                is_shown.then_some(()).ok_or(Reason::NotShown)?;
                self.establish(cx, case)?;
            }
            (_, Section::Certificate(certificate)) => certificate.apply(cx, &mut self.knowledge, line)?,
            (_, Section::None) => return Err(Reason::OutOfPlace),
        }
        Ok(None)
    }

    fn begin(&mut self, cx: &Context, knows_facts: bool) -> &mut Self {
        self.knowledge = Knowledge::default();
        self.knowledge.knows_facts = knows_facts;
        self.first_near_miss = cx.near_misses.len();
        self
    }

    fn establish(&mut self, cx: &mut Context, case: Term) -> Result<(), Reason> {
        let exceptions = cx.exceptions(case, self.first_near_miss).map_err(Stop::from)?;
        self.cases.push(Case { pattern: cx.terms.generalise(case), exceptions });
        Ok(())
    }

    /// The query's atom for these values of all its variables.
    fn instance(&mut self, cx: &mut Context, values: &[Term]) -> Result<Term, Reason> {
        (values.len() == self.query.variables.len()).then_some(()).ok_or(Reason::ValueCount)?;
        values.iter().try_for_each(|&value| self.knowledge.check_universe(cx, value))?;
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

    /// Each case in turn replaces the patterns that it covers by its own exceptions. The answer's must cover the rest.
    fn answer(&mut self, cx: &mut Context, values: &[Term], witness: Option<&[Term]>) -> Result<Case, Reason> {
        let answer = self.padded(cx, values)?;
        let (pattern, exceptions) = (cx.terms.generalise(answer), std::mem::take(&mut self.exceptions));
        let mut open = FxHashSet::from_iter([pattern]);
        for case in std::mem::take(&mut self.cases) {
            if !open.remove(&case.pattern) || !cx.terms.is_ground(case.pattern) {
                cx.budget.spend(open.len()).map_err(Stop::from)?;
                open.retain(|&other| !cx.terms.covers(case.pattern, other));
            }
            open.extend(case.exceptions);
        }
        let mut excepted = Relation::default();
        exceptions.iter().for_each(|&exception| excepted.push(exception));
        open.into_iter().all(|rest| excepted.covers(cx.terms, rest)).then_some(()).ok_or(Reason::Uncovered)?;
        if !exceptions.is_empty() {
            let witness = self.padded(cx, witness.ok_or(Reason::NoWitness)?)?;
            let is_left =
                cx.terms.is_ground(witness) && cx.terms.covers(pattern, witness) && !excepted.covers(cx.terms, witness);
            is_left.then_some(()).ok_or(Reason::NoWitness)?;
        }
        Ok(Case { pattern: answer, exceptions })
    }

    fn finish(&self) -> Result<(), Reason> {
        let is_idle = self.cases.is_empty() && self.exceptions.is_empty() && !self.knowledge.has_unchecked_tables();
        (is_idle && !matches!(self.section, Section::Derivation(_))).then_some(()).ok_or(Reason::Unfinished)
    }
}

/// Checks a whole proof, and hands each claim to `claim`. They count only if the result is not an error.
///
/// `wanted` is the query that all the claims must answer, if any. The universe must be the one that `reading` says.
pub(crate) fn check(
    loaded: &mut Loaded,
    proof: impl BufRead,
    (wanted, reading): (Option<&str>, Reading),
    budget: &Budget,
    mut claim: impl FnMut(&Loaded, Claim),
) -> Result<(), Rejection> {
    budget.enter(Phase::Checking);
    let mut reader = Reader::new(proof)?;
    let mut earlier;
    let loaded = if reader.edition == loaded.program.edition {
        loaded
    } else {
        earlier = loaded
            .in_edition(reader.edition, budget)
            .map_err(|failure| reader.reject(unfit(failure, Reason::BadProgram)))?;
        &mut earlier
    };
    let (mut claims, mut next) = (0, reader.line(&mut loaded.terms, budget)?);
    while let Some(first) = next.take() {
        let Line::Query { dialect, open_universe, text } = first else { return Err(reader.reject(Reason::OutOfPlace)) };
        let own = Reading { dialect, open_universe, credulous: false };
        let query = pose(loaded, (&text, own), (wanted, reading), budget).map_err(|reason| reader.reject(reason))?;
        let (mut checker, mut near_misses) = (Checker::new(&query), Vec::new());
        while let Some(line) = reader.line(&mut loaded.terms, budget)? {
            if matches!(line, Line::Query { .. }) {
                next = Some(line);
                break;
            }
            let mut cx = Context { near_misses, ..Context::new(&mut loaded.terms, &loaded.program, budget) };
            let answer = checker.apply(&mut cx, &line).map_err(|reason| reader.reject(reason))?;
            near_misses = cx.near_misses;
            if let Some(Case { pattern, exceptions }) = answer {
                claims += 1;
                claim(
                    loaded,
                    Claim {
                        query: &query,
                        open_universe,
                        answer: pattern,
                        exceptions: &exceptions,
                        names: reader.names(),
                    },
                );
            }
        }
        checker.finish().map_err(|reason| reader.reject(reason))?;
    }
    if claims == 0 { Err(reader.reject(Reason::NoClaim)) } else { Ok(()) }
}

/// Why a proof does not fit, where the text that it is about cannot be read.
fn unfit(failure: Failure, reason: fn(String) -> Reason) -> Reason {
    match failure {
        Failure::Limit(limit) => Stop::Limit(limit).into(),
        Failure::Invalid(errors) => reason(errors[0].message().into()),
    }
}

/// Poses the proof's query, which must lower to the same rules and universe as the wanted one.
fn pose(
    loaded: &mut Loaded,
    own: (&str, Reading),
    (wanted, reading): (Option<&str>, Reading),
    budget: &Budget,
) -> Result<Query, Reason> {
    if own.1.open_universe != reading.open_universe && (wanted.is_some() || reading.open_universe) {
        return Err(Reason::OtherUniverse(if own.1.open_universe { "open" } else { "closed" }));
    }
    let mut pose = |text, reading| match loaded.pose(text, reading, budget) {
        Ok((query, _)) => Ok((loaded.outline(&query), query)),
        Err(failure) => Err(unfit(failure, Reason::BadQuery)),
    };
    let wanted = wanted.map(|text| pose(text, reading)).transpose()?;
    let (outline, query) = pose(own.0, own.1)?;
    if wanted.is_some_and(|wanted| wanted.0 != outline) { Err(Reason::OtherQuery) } else { Ok(query) }
}

impl Loaded {
    /// The query's rules and the symbols that it adds, in a form that does not depend on names or layout.
    fn outline(&self, query: &Query) -> String {
        let spell = |terms: &Terms, rule: &Rule| {
            let mut writer = super::Writer::default();
            let parts: Vec<_> =
                rule.heads.iter().copied().chain(rule.body.iter().flat_map(|literal| literal.terms())).collect();
            writer.line(terms, &Line::Except(parts));
            let shapes: Vec<_> = rule.body.iter().map(|literal| literal.map(|_| Term::variable(0))).collect();
            format!("{} {shapes:?} {}", rule.heads.len(), writer.take())
        };
        let rules: String =
            self.program.rules().skip(query.rule.0 as usize).map(|(_, rule)| spell(&self.terms, rule)).collect();
        format!("{} {} {rules}", query.free, self.program.universe.has_all_integers())
    }
}

impl<R> Reader<R> {
    fn reject(&self, reason: Reason) -> Rejection {
        match reason {
            Reason::Misstep(Misstep::Stopped(Stop::Limit(limit))) => Rejection::Limit(limit),
            reason => Rejection::Invalid { line: self.number(), step: self.excerpt(), reason },
        }
    }
}
