//! The lemmas that have been established, and the open branches of those that are being proved.
//!
//! A lemma is proved by assuming that its premises hold and that none of its cases does. Each step divides the first
//! open branch, and the lemma stands once no branch is left.
//!
//! Induction is sound by minimality. Take the true atoms at which some lemma of the group fails. If there are any, one
//! of them comes from a rule instance that has none of them in its positive body, and no true head atom but them.

use rustc_hash::FxHashMap;

use super::branch::{Branch, MOST_VARIABLES};
use super::division::Division;
use super::lemma::{Lemma, LemmaId, LemmaStep, Method};
use super::line::Reason;
use crate::calculus::Misstep;
use crate::conditions::{Condition, Test};
use crate::program::{Context, Label, Stop};
use crate::term::Term;

#[derive(Default)]
pub(crate) struct Lemmas {
    established: FxHashMap<LemmaId, Lemma>,
    /// Those that have been stated and are not established yet.
    group: Vec<(LemmaId, Lemma)>,
    /// The first is the last here.
    pub open: Vec<Branch>,
}

impl Lemmas {
    pub fn is_idle(&self) -> bool {
        self.group.is_empty()
    }

    pub fn get(&self, id: LemmaId) -> Result<&Lemma, Reason> {
        self.established.get(&id).ok_or(Reason::NoLemma(id))
    }

    pub fn state(&mut self, cx: &mut Context, id: LemmaId, lemma: &Lemma) -> Result<(), Reason> {
        if !self.open.is_empty() {
            return Err(Reason::OpenBranch);
        }
        check_unknowns(cx, lemma.premises.iter().flat_map(Condition::terms), lemma.universals)?;
        check_unknowns(cx, lemma.cases.iter().flatten().flat_map(Condition::terms), MOST_VARIABLES)?;
        if lemma.universals > MOST_VARIABLES {
            return Err(Reason::BadUnknown);
        }
        self.group.push((id, lemma.clone()));
        Ok(())
    }

    /// Opens the branches of the lemmas that have been stated.
    pub fn begin(&mut self, cx: &mut Context, method: Method) -> Result<(), Reason> {
        if !self.open.is_empty() || self.group.is_empty() {
            return Err(Reason::OutOfPlace);
        }
        let mut branches = Vec::new();
        for (place, (_, lemma)) in self.group.iter().enumerate() {
            cx.budget.spend(lemma.universals as usize).map_err(Stop::from)?;
            let values = (0..lemma.universals).map(Term::variable).collect();
            let empty = Branch { lemma: place, values, fresh: lemma.universals, ..Branch::default() };
            match (method, empty.with(cx, lemma.premises.clone())?) {
                (Method::Directly, root) => branches.extend(root),
                (Method::Induction, Some(root)) => branches.extend(self.first_derivations(cx, &root)?),
                (Method::Induction, None) => _ = subject(lemma)?,
            }
        }
        self.push(branches);
        Ok(())
    }

    fn first_derivations(&self, cx: &mut Context, root: &Branch) -> Result<Vec<Branch>, Reason> {
        let Condition::Is(Test::Atom(atom)) = *root.get(0)? else { return Err(Reason::WrongCondition) };
        let subjects = self.group.iter().map(|(_, lemma)| Ok(cx.terms.predicate(subject(lemma)?)));
        let subjects = subjects.collect::<Result<Vec<_>, Reason>>()?;
        let mut branches = Vec::new();
        for mut support in root.supports(cx, atom)? {
            let earlier = root.conditions.len()..root.conditions.len() + support.conditions.len();
            support.other_heads.retain(|&other| !subjects.contains(&cx.terms.predicate(other)));
            support.conditions.extend(support.other_heads.iter().map(|&other| Condition::of_atom(other, false)));
            branches.extend(root.with(cx, support.conditions)?.map(|branch| Branch { earlier, ..branch }));
        }
        Ok(branches)
    }

    pub fn step(&mut self, cx: &mut Context, step: &LemmaStep) -> Result<(), Reason> {
        let branch = self.open.pop().ok_or(Reason::OutOfPlace)?;
        let mut branches = Vec::new();
        for added in self.division(cx, &branch, step)? {
            branches.extend(branch.with(cx, added)?);
        }
        self.push(branches);
        Ok(())
    }

    fn push(&mut self, branches: Vec<Branch>) {
        self.open.extend(branches.into_iter().rev());
        if self.open.is_empty() {
            self.established.extend(self.group.drain(..));
        }
    }

    pub fn division(&self, cx: &mut Context, branch: &Branch, step: &LemmaStep) -> Result<Division, Reason> {
        match step {
            LemmaStep::Use(_, values) | LemmaStep::Apply(_, values) | LemmaStep::Case(_, values) => {
                check_values(cx, values, branch.fresh)?
            }
            LemmaStep::Forms(variable) => check_values(cx, &[*variable], branch.fresh)?,
            LemmaStep::Decide(condition) => check_unknowns(cx, condition.terms(), branch.fresh)?,
            LemmaStep::Floor(sum) | LemmaStep::Name(sum) => check_unknowns(cx, sum.unknowns(), branch.fresh)?,
            LemmaStep::Tally(_, elements) => check_unknowns(cx, elements.iter().copied(), branch.fresh)?,
            LemmaStep::Open(_) | LemmaStep::Meet(..) | LemmaStep::Apart(..) | LemmaStep::Sum(_) => {}
        }
        match step {
            LemmaStep::Use(id, values) => self.by_lemma(cx, branch, *id, values),
            LemmaStep::Apply(label, values) => by_rule(cx, branch, *label, values),
            LemmaStep::Case(number, values) => self.by_case(cx, branch, *number, values),
            LemmaStep::Decide(condition) => Ok(vec![vec![condition.clone()], vec![condition.negated()]]),
            LemmaStep::Open(place) => branch.open(cx, *place),
            LemmaStep::Meet(place, alternative) => branch.meet(cx, *place, *alternative),
            LemmaStep::Apart(first, second) => branch.apart(*first, *second),
            LemmaStep::Forms(variable) => Ok(branch.forms(cx, *variable)),
            LemmaStep::Floor(sum) => branch.floor(cx, sum),
            LemmaStep::Name(sum) => branch.name(cx, sum),
            LemmaStep::Sum(multiples) => branch.sum(cx, multiples),
            LemmaStep::Tally(place, elements) => branch.tally(cx, *place, elements),
        }
    }

    fn by_lemma(&self, cx: &mut Context, branch: &Branch, id: LemmaId, values: &[Term]) -> Result<Division, Reason> {
        let hypothesis = self.group.iter().find(|(other, _)| *other == id).map(|(_, lemma)| lemma);
        let lemma = hypothesis.map_or_else(|| self.get(id), Ok)?;
        if values.len() != lemma.universals as usize {
            return Err(Reason::WrongValues);
        }
        let mut instance = |conditions: &Vec<Condition>| -> Vec<_> {
            let replace = |unknown: Term| match unknown.as_variable() {
                Some(number) if number >= lemma.universals => Term::variable(branch.fresh + number - lemma.universals),
                Some(number) => values[number as usize],
                None => unknown,
            };
            conditions.iter().map(|it| it.map(cx.terms, |terms, term| terms.map_unknowns(term, replace))).collect()
        };
        let premises = instance(&lemma.premises);
        let cases = lemma.cases.iter().map(instance).collect();
        let is_earlier = |first| branch.conditions[branch.earlier.clone()].contains(first);
        if hypothesis.is_some() && !premises.first().is_some_and(is_earlier) {
            return Err(Reason::NotEarlier);
        }
        Ok(branch.by_implication(cx, premises, cases)?)
    }

    /// No case of the lemma holds on its branches.
    fn by_case(&self, cx: &mut Context, branch: &Branch, number: usize, values: &[Term]) -> Result<Division, Reason> {
        let case = self.group[branch.lemma].1.cases.get(number).ok_or(Reason::WrongCondition)?;
        let values = [&branch.values, values].concat();
        check_unknowns(cx, case.iter().flat_map(Condition::terms), values.len() as u32).or(Err(Reason::WrongValues))?;
        let premises = case.iter().map(|condition| condition.instantiate(cx.terms, &values)).collect();
        Ok(branch.by_implication(cx, premises, Vec::new())?)
    }

    /// Whether a lemma says outright that no instance of the call is true.
    pub fn rule_out(&self, cx: &mut Context, call: Term) -> Result<bool, Stop> {
        // Its arguments can lie outside the universe, of which lemmas say nothing.
        if cx.program.is_made_up(cx.terms, call) {
            return Ok(false);
        }
        // A parameter would pass for a constant that differs from all others, so each becomes a variable.
        let numbers: FxHashMap<_, _> = cx.terms.unknowns(&[call]).into_iter().zip(0..).collect();
        let call = cx.terms.map_unknowns(call, |unknown| Term::variable(numbers[&unknown]));
        for lemma in self.established.values().filter(|lemma| lemma.cases.is_empty()) {
            cx.budget.spend(lemma.premises.len())?;
            let Some(matching) = subject(lemma).ok().and_then(|atom| cx.terms.matching(atom, call)) else { continue };
            let unknowns = cx.terms.unknowns(&lemma.premises.iter().flat_map(Condition::terms).collect::<Vec<_>>());
            let holds = |premise: &Condition| {
                premise.map(cx.terms, |terms, term| matching.apply(terms, term)).truth(cx) == Some(true)
            };
            if unknowns.len() == matching.bindings().count() && lemma.premises[1..].iter().all(holds) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The atom that the first premise says is true.
fn subject(lemma: &Lemma) -> Result<Term, Reason> {
    if let Some(&Condition::Is(Test::Atom(atom))) = lemma.premises.first() {
        Ok(atom)
    } else {
        Err(Reason::WrongCondition)
    }
}

fn by_rule(cx: &mut Context, branch: &Branch, label: Label, values: &[Term]) -> Result<Division, Reason> {
    let rule = cx.program.rule(cx.program.labelled(label).ok_or(Misstep::NoRule(label))?);
    if values.len() != rule.variables.len() {
        return Err(Misstep::ValueCount(label, rule.variables.len()).into());
    }
    if cx.program.refusal(cx.terms, rule).is_some() {
        return Err(Reason::Refused);
    }
    let body = rule.body.iter().filter_map(|&literal| Condition::of_literal(literal));
    let premises = body.map(|condition| condition.instantiate(cx.terms, values)).collect();
    let heads = rule.heads.iter().map(|&head| vec![Condition::of_atom(cx.terms.instantiate(head, values), true)]);
    let heads = heads.collect();
    Ok(branch.by_implication(cx, premises, heads)?)
}

/// Checks that the terms have no parameter, and only variables below a number.
fn check_unknowns(cx: &Context, terms: impl IntoIterator<Item = Term>, bound: u32) -> Result<(), Reason> {
    let is_allowed = |term| !cx.terms.has_parameter(term) && cx.terms.variable_bound(term) <= bound;
    if terms.into_iter().all(is_allowed) { Ok(()) } else { Err(Reason::BadUnknown) }
}

fn check_values(cx: &mut Context, values: &[Term], fresh: u32) -> Result<(), Reason> {
    check_unknowns(cx, values.iter().copied(), fresh)?;
    check_universe(cx, values)
}

pub(super) fn check_universe(cx: &mut Context, values: &[Term]) -> Result<(), Reason> {
    let mut admitted = Default::default();
    let is_inside = values.iter().all(|&value| cx.program.universe.has_term(cx.terms, value, &mut admitted));
    if is_inside { Ok(()) } else { Err(Misstep::OutsideUniverse.into()) }
}
