//! Turns findings about cases into answers and countermodels, and knows when they decide the query.
//!
//! Every instance of the query that can be true lies in an open pattern of the agenda, or in a case that has been
//! settled here, or among those that the tables have yet to propose. No answer is empty, or covered by an earlier one.

use std::rc::Rc;

use super::agenda::Agenda;
use super::attempt::Finding;
use super::case::{Case, Inhabitation};
use super::evidence::Evidence;
use super::generic::Decided;
use super::model::Model;
use super::obstacle::Ending;
use super::settings::{Engine, Mode, Settings};
use super::work::Work;
use crate::budget::Limit;
use crate::conditions::Restriction;
use crate::ground::witness;
use crate::program::{Context, Query, Stop};
use crate::proof::Line;
use crate::regions::{Region, covers, subtract};
use crate::symbolic::Account;
use crate::term::Term;
use crate::time::Invariant;

/// How many countermodels are kept.
const COUNTERMODELS: usize = 3;

/// An answer.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    /// An instance of the query's atom, with parameters for its unknowns.
    pub pattern: Term,
    pub restriction: Restriction,
    /// With exceptions: a ground instance that they leave.
    pub witness: Option<Term>,
    /// Whether it holds because the program has no stable model.
    pub vacuous: bool,
    pub evidence: Vec<Evidence>,
    /// For an answer of the symbolic search, where people are to read why it holds.
    pub account: Option<Account>,
    /// For a credulous answer, where it is true.
    pub model: Option<Model>,
    /// The engine that found it, if that is not the one whose round it is.
    pub(super) engine: Option<Engine>,
}

impl Found {
    pub(super) fn new(pattern: Term, evidence: Vec<Evidence>) -> Self {
        let restriction = Restriction::default();
        Self { pattern, restriction, account: None, witness: None, vacuous: false, evidence, model: None, engine: None }
    }

    /// For a proof over time.
    pub fn invariant(&self) -> Option<&Invariant> {
        self.evidence.first()?.invariant.as_deref()
    }

    /// The evidence that proves a case, rather than cutting one into others.
    pub fn proved_cases(&self) -> impl Iterator<Item = &Evidence> {
        self.evidence.iter().filter(|evidence| !matches!(evidence.lines[..], [Line::Shapes(..)]))
    }
}

pub(super) struct Results {
    query: Rc<Query>,
    settings: Settings,
    pub agenda: Agenda,
    /// Whether every instance that can be true has been on the agenda.
    pub has_all_cases: bool,
    pub answer_count: usize,
    /// The answers with variables.
    general_answers: Vec<Case>,
    /// Regions of the query's atom that the answers of the symbolic search have.
    given: Vec<Region>,
    /// Whether that search has shown the query false in every stable model outside its answers.
    pub has_all_answers: bool,
    /// The proofs of the cases so far, where the query says that something holds for all values.
    gathered: Vec<Evidence>,
    pub countermodels: Vec<Model>,
    /// Whether the program has been found to have no stable model.
    pub vacuous: bool,
    /// Set when nothing more is to be done.
    pub ending: Option<Ending>,
}

impl Results {
    pub fn new(query: Rc<Query>, settings: Settings) -> Self {
        Self {
            has_all_cases: query.free == 0,
            query,
            settings,
            agenda: Agenda::default(),
            answer_count: 0,
            general_answers: Vec::new(),
            given: Vec::new(),
            has_all_answers: false,
            gathered: Vec::new(),
            countermodels: Vec::new(),
            vacuous: false,
            ending: None,
        }
    }

    pub fn has_enough_answers(&self) -> bool {
        self.settings.most.is_some_and(|most| self.answer_count >= most)
    }

    /// Whether an earlier answer has all the instances of the case.
    fn is_covered(&self, cx: &mut Context, case: &Case) -> Result<bool, Limit> {
        for answer in &self.general_answers {
            if answer.covers(cx, case)? {
                return Ok(true);
            }
        }
        if self.given.is_empty() {
            return Ok(false);
        }
        let exceptions: Vec<_> = case.exceptions.iter().copied().map(Region::whole).collect();
        match covers(cx, self.given.iter().chain(&exceptions), &Region::whole(case.pattern)) {
            Err(Stop::Limit(limit)) => Err(limit),
            covered => Ok(covered.unwrap_or(false)),
        }
    }

    /// Whether earlier answers have all of a region of the query's atom.
    pub fn has_given(&self, cx: &mut Context, region: &Region) -> Result<bool, Stop> {
        if self.answer_count == 0 {
            return Ok(false);
        }
        if cx.terms.is_ground(region.pattern) && self.agenda.is_closed(region.pattern) {
            return Ok(true);
        }
        let mut rest = subtract(cx, std::slice::from_ref(region), &self.given)?;
        for answer in &self.general_answers {
            let exceptions: Vec<_> = answer.exceptions.iter().copied().map(Region::whole).collect();
            let answered = subtract(cx, &[Region::whole(answer.pattern)], &exceptions)?;
            rest = subtract(cx, &rest, &answered)?;
        }
        Ok(rest.is_empty())
    }

    /// Counts an answer of the symbolic search.
    pub fn count_symbolic(&mut self, cx: &Context, region: Region) {
        self.answer_count += 1;
        if cx.terms.is_ground(region.pattern) { self.agenda.close(region.pattern) } else { self.add_given(region) }
    }

    pub fn add_given(&mut self, region: Region) {
        self.given.push(region);
    }

    /// Closes a pattern of which an earlier answer has all the instances, and gives whether it did.
    pub fn close_if_covered(&mut self, cx: &mut Context, pattern: Term) -> Result<bool, Limit> {
        let is_covered = self.is_covered(cx, &Case::unconstrained(pattern))?;
        if is_covered {
            self.agenda.close(pattern);
        }
        Ok(is_covered)
    }

    /// Takes a finding about a case without parameters, or about the whole program.
    pub fn take_ground(&mut self, cx: &mut Context, work: &mut Work, finding: Finding) -> Result<Option<Found>, Limit> {
        let pattern = match &finding {
            Finding::Holds { case, .. } | Finding::Inconsistent { case, .. } => *case,
            Finding::Fails(model) => model.case,
        };
        self.take(cx, work, Decided { case: Case::unconstrained(pattern), finding: Some(finding) })
    }

    /// Takes what came of a pattern. Its exceptions go on the agenda. Gives the answer that follows, if one does.
    pub fn take(&mut self, cx: &mut Context, work: &mut Work, decided: Decided) -> Result<Option<Found>, Limit> {
        let Decided { case, finding } = decided;
        for &exception in &case.exceptions {
            if self.query.is_universal() {
                // A proof needs each case after all those that have it as an exception.
                self.agenda.open(cx.terms, exception);
            } else {
                self.agenda.add(cx.terms, exception);
            }
        }
        match (finding, self.settings.mode) {
            (None, _) => Ok(None),
            (Some(Finding::Inconsistent { case, evidence }), _) => Ok(self.take_inconsistency(case, evidence)),
            (Some(Finding::Holds { evidence, .. }), _) if self.query.is_universal() => {
                self.agenda.close(case.pattern);
                self.gathered.extend(evidence);
                Ok(None)
            }
            (Some(Finding::Holds { case: frozen, evidence }), Mode::Skeptical) => {
                self.take_answer(cx, work, case, Found::new(frozen, evidence))
            }
            (Some(Finding::Holds { .. }), Mode::Credulous) => self.close(cx, work, &case).map(|_| None),
            (Some(Finding::Fails(model)), Mode::Skeptical) => {
                self.take_countermodel(cx, work, case, model).map(|()| None)
            }
            (Some(Finding::Fails(model)), Mode::Credulous) => {
                let found = Found { model: Some(model.clone()), ..Found::new(model.case, Vec::new()) };
                self.take_answer(cx, work, case, found)
            }
        }
    }

    /// The answer covers all, so it is given even beyond the number asked for.
    fn take_inconsistency(&mut self, case: Term, evidence: Vec<Evidence>) -> Option<Found> {
        self.vacuous = true;
        self.ending = Some(Ending::Complete);
        if self.settings.mode == Mode::Credulous {
            return None;
        }
        self.answer_count += 1;
        Some(Found { vacuous: true, ..Found::new(case, evidence) })
    }

    /// Takes a case off the agenda, and sees whether it has an instance.
    fn close(&mut self, cx: &mut Context, work: &mut Work, case: &Case) -> Result<Inhabitation, Limit> {
        let inhabitation = case.inhabitation(cx)?;
        self.agenda.close(case.pattern);
        if inhabitation == Inhabitation::Empty {
            work.notes.used_up_universe = true;
            if self.countermodels.is_empty() {
                // It may be about this case.
                work.notes.why_not.clear();
            }
        }
        Ok(inhabitation)
    }

    fn take_answer(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        case: Case,
        mut found: Found,
    ) -> Result<Option<Found>, Limit> {
        if self.has_enough_answers() {
            self.ending = Some(Ending::EnoughAnswers);
            return Ok(None);
        }
        match self.close(cx, work, &case)? {
            Inhabitation::Empty => return Ok(None),
            Inhabitation::Witness(witness) => found.witness = Some(witness),
            Inhabitation::Evident => {}
        }
        if let Some(model) = &found.model {
            work.consistency.get_or_insert(model.extension.clone());
        }
        if !case.is_unconstrained() && self.is_covered(cx, &case)? {
            return Ok(None);
        }
        if case.pattern == self.query.atom && case.is_unconstrained() {
            self.ending = Some(Ending::Complete);
        }
        found.restriction.exceptions.clone_from(&case.exceptions);
        if !cx.terms.is_ground(case.pattern) {
            self.general_answers.push(case);
        }
        self.answer_count += 1;
        Ok(Some(found))
    }

    fn take_countermodel(&mut self, cx: &mut Context, work: &mut Work, case: Case, model: Model) -> Result<(), Limit> {
        let inhabitation = self.close(cx, work, &case)?;
        if inhabitation == Inhabitation::Empty {
            if self.query.is_universal() {
                self.split_by_shape(cx, &case, model.case);
            }
            return Ok(());
        }
        // A `forall` is refuted by naming values at which it fails.
        let instance = match inhabitation {
            _ if !self.query.is_universal() => None,
            Inhabitation::Witness(instance) => Some(instance),
            _ => witness(cx, case.pattern, &[])?,
        };
        let model = match instance {
            Some(instance) => model.at(cx.terms, instance),
            None => model,
        };
        work.consistency.get_or_insert(model.extension.clone());
        if self.countermodels.len() < COUNTERMODELS {
            self.countermodels.push(model);
        }
        if self.query.is_universal() {
            self.ending = Some(Ending::Complete);
        }
        Ok(())
    }

    /// For a case of a universal query that its exceptions use up. The proof must show that they do, so the case is
    /// cut by the shapes of a parameter that one of them restricts.
    fn split_by_shape(&mut self, cx: &mut Context, case: &Case, frozen: Term) {
        let variables = cx.terms.unknowns(&[case.pattern]);
        let restricted = case.exceptions.iter().find_map(|&exception| {
            let matching = cx.terms.matching(case.pattern, exception)?;
            variables.iter().position(|&variable| !matching.apply(cx.terms, variable).is_unknown())
        });
        let parameter = cx.terms.unknowns(&[frozen])[restricted.unwrap_or(0)];
        let line = Line::Shapes(cx.terms.arguments(frozen).to_vec(), parameter);
        self.gathered.push(Evidence::unchecked(frozen, vec![line]));
        for shape in cx.shapes(frozen, parameter) {
            self.agenda.open(cx.terms, shape);
        }
    }

    /// Takes what the rewriting engine has proved of its own accord, unless that is settled already.
    pub fn take_proposal(
        &mut self,
        cx: &mut Context,
        work: &mut Work,
        evidence: Evidence,
    ) -> Result<Option<Found>, Limit> {
        let case = Case { pattern: cx.terms.generalise(evidence.case), exceptions: evidence.exceptions.clone() };
        if self.query.is_universal() && case.is_unconstrained() {
            return Ok(Some(self.take_universal(cx, work, vec![evidence])));
        }
        if self.agenda.is_closed(case.pattern) || self.is_covered(cx, &case)? {
            return Ok(None);
        }
        let finding = Finding::Holds { case: evidence.case, evidence: vec![evidence] };
        self.take(cx, work, Decided { case, finding: Some(finding) })
    }

    /// Takes the proof of all the instances of a universal query at once.
    pub fn take_universal(&mut self, cx: &mut Context, work: &Work, evidence: Vec<Evidence>) -> Found {
        self.gathered = evidence;
        self.universal_answer(cx, work)
    }

    /// Whether the verdict waits for a stable model. Without one, the instances that are no cases could be answers.
    pub fn needs_model(&self, work: &Work) -> bool {
        self.query.free > 0 && self.settings.mode == Mode::Skeptical && work.consistency.is_none()
    }

    /// Whether no case is left that could give an answer.
    pub fn has_no_case_left(&self) -> bool {
        self.has_all_answers || self.has_all_cases && self.agenda.is_empty()
    }

    /// Ends the search if the query is decided, or has its answers. Gives the answer to a universal query.
    pub fn end_round(&mut self, cx: &mut Context, work: &Work) -> Option<Found> {
        if self.has_no_case_left() && !self.needs_model(work) {
            self.ending = Some(Ending::Complete);
            return self.query.is_universal().then(|| self.universal_answer(cx, work));
        }
        if self.has_enough_answers() {
            self.ending = Some(Ending::EnoughAnswers);
        }
        None
    }

    fn universal_answer(&mut self, cx: &mut Context, work: &Work) -> Found {
        self.ending = Some(Ending::Complete);
        self.answer_count += 1;
        Found::new(work.bench.freeze(cx.terms, self.query.atom), std::mem::take(&mut self.gathered))
    }
}
