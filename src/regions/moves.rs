//! Chooses the next steps on a branch that some values satisfy.
//!
//! It takes a lemma, a rule or the meaning of a built-in that those values go against. Each of the new branches excludes
//! them, and there are finitely many such instances.

use rustc_hash::FxHashMap;

use super::difference::align;
use super::hints::{Hints, Statement};
use super::region::Region;
use super::sample::Valuation;
use super::witness::{Found, Witnesses};
use crate::conditions::{Condition, Test};
use crate::program::{Context, Literal, Stop};
use crate::proof::{Branch, Lemma, LemmaId, LemmaStep, Method};
use crate::term::Term;

/// The most values of one variable that are tried to make a built-in linear.
const VALUES: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Done {
    Opened(usize),
    Used(LemmaId, usize),
    /// With how many of its elements were decided.
    Tallied(usize, usize),
}

/// Some steps, of which only the last can divide the branch.
pub(super) type Move = (Vec<LemmaStep>, Option<Done>);

/// One way to look for a move.
type Finder<S> = fn(&S, &mut Context, &Valuation) -> Result<Option<Move>, Stop>;

fn just(step: LemmaStep) -> Option<Move> {
    Some((vec![step], None))
}

/// The choice of a move on one branch.
pub(super) struct Search<'a> {
    pub statements: &'a FxHashMap<LemmaId, Lemma>,
    pub id: LemmaId,
    /// The least id in its group.
    pub first_id: LemmaId,
    pub hints: &'a Hints,
    pub branch: &'a Branch,
    pub done: &'a [Done],
    pub method: Method,
}

/// How a lemma about an atom stands to the values in hand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bearing {
    /// Some premise fails.
    None,
    Satisfied,
    Violated,
}

impl Search<'_> {
    fn built_ins(&self) -> impl Iterator<Item = (usize, Literal, bool)> + '_ {
        self.branch.conditions.iter().enumerate().filter_map(|(place, condition)| match *condition {
            Condition::Is(Test::BuiltIn(literal)) => Some((place, literal, true)),
            Condition::Not(Test::BuiltIn(literal)) => Some((place, literal, false)),
            _ => None,
        })
    }

    fn atoms(&self) -> impl Iterator<Item = (usize, Term, bool)> + '_ {
        self.branch.conditions.iter().enumerate().filter_map(|(place, condition)| match *condition {
            Condition::Is(Test::Atom(atom)) => Some((place, atom, true)),
            Condition::Not(Test::Atom(atom)) => Some((place, atom, false)),
            _ => None,
        })
    }

    /// A move that needs no values: the support that a direct proof about a true atom starts from, or the one meaning
    /// of a true built-in.
    pub fn evident_move(&self, cx: &mut Context) -> Option<Move> {
        let opening = |place| Some((vec![LemmaStep::Open(place)], Some(Done::Opened(place))));
        if self.hints.begins_with_supports && self.method == Method::Directly && self.done.is_empty() {
            return opening(0);
        }
        for (place, literal, is_true) in self.built_ins() {
            if is_true && !self.done.contains(&Done::Opened(place)) && self.branch.conditions[place].truth(cx).is_none()
            {
                let alternatives = cx.alternatives(literal);
                if alternatives.len() <= 1 && alternatives.iter().all(|alternative| alternative.is_exact) {
                    return opening(place);
                }
            }
        }
        None
    }

    pub fn next_move(&self, cx: &mut Context, valuation: &Valuation) -> Result<Option<Move>, Stop> {
        let atoms: Vec<_> =
            self.atoms().map(|(place, atom, is_true)| (place, valuation.term(cx.terms, atom), is_true)).collect();
        for &(place, atom, is_true) in &atoms {
            cx.budget.spend(4 + atoms.len() / 8)?;
            if let Some(other) = atoms.iter().find(|other| is_true && other.1 == atom && !other.2) {
                return Ok(just(LemmaStep::Apart(place, other.0)));
            }
            if !is_true && cx.program.has_fact(cx.terms, atom) {
                let written = self.branch.conditions[place].terms()[0];
                return Ok(just(LemmaStep::Decide(Condition::equal(written, atom))));
            }
        }
        let moves: [Finder<Self>; 8] = [
            |search, cx, valuation| search.by_lemma(cx, valuation, Bearing::Violated),
            Self::by_meaning,
            Self::by_case,
            Self::by_tally,
            Self::by_instance,
            |search, cx, valuation| search.by_lemma(cx, valuation, Bearing::Satisfied),
            Self::by_value,
            |search, cx, _| Ok(search.by_bound(cx)),
        ];
        for find in moves {
            if let Some(found) = find(self, cx, valuation)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn by_meaning(&self, cx: &mut Context, valuation: &Valuation) -> Result<Option<Move>, Stop> {
        for (place, literal, is_true) in self.built_ins() {
            cx.budget.spend(32)?;
            let mut alternatives = cx.alternatives(literal).into_iter().enumerate();
            let fitting =
                alternatives.find(|(_, it)| it.conditions.iter().all(|it| valuation.truth(cx, it) == Some(true)));
            match fitting {
                None if is_true => return Ok(just(LemmaStep::Open(place))),
                Some((number, alternative)) if !is_true && alternative.is_exact => {
                    return Ok(just(LemmaStep::Meet(place, number)));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    fn parameters(&self, cx: &mut Context) -> Term {
        cx.terms.instantiate(self.hints.parameters, &self.branch.values)
    }

    /// Uses a lemma on an atom of the branch. One that the values satisfy can still bind a variable.
    fn by_lemma(&self, cx: &mut Context, valuation: &Valuation, wanted: Bearing) -> Result<Option<Move>, Stop> {
        for (place, atom, is_true) in self.atoms() {
            for &(id, subject) in &self.hints.about_atoms {
                // The lemmas of an induction are the last to have been stated.
                if id >= self.first_id && !self.branch.earlier.contains(&place) {
                    continue;
                }
                let is_repeat = wanted == Bearing::Satisfied && self.done.contains(&Done::Used(id, place));
                if is_repeat || self.bearing(cx, valuation, (id, subject), atom, is_true)? != wanted {
                    continue;
                }
                let parameters = self.parameters(cx);
                let pair = cx.terms.tuple(&[atom, parameters]);
                return Ok(match align(cx.terms, subject, pair) {
                    Ok(mut values) => {
                        values.truncate(self.statements[&id].universals as usize);
                        Some((vec![LemmaStep::Use(id, values)], Some(Done::Used(id, place))))
                    }
                    Err(test) => just(LemmaStep::Decide(test)),
                });
            }
        }
        Ok(None)
    }

    fn bearing(
        &self,
        cx: &mut Context,
        valuation: &Valuation,
        (id, subject): (LemmaId, Term),
        atom: Term,
        is_true: bool,
    ) -> Result<Bearing, Stop> {
        cx.budget.tick()?;
        let lemma = &self.statements[&id];
        let own = cx.terms.arguments(subject)[0];
        if cx.terms.predicate(own) != cx.terms.predicate(atom) || lemma.premises[0] != Condition::of_atom(own, is_true)
        {
            return Ok(Bearing::None);
        }
        let parameters = self.parameters(cx);
        let pair = cx.terms.tuple(&[atom, parameters]);
        let pair = valuation.term(cx.terms, pair);
        let Ok(values) = align(cx.terms, subject, pair) else { return Ok(Bearing::None) };
        cx.budget.spend(8 * (lemma.premises.len() + lemma.cases.len()))?;
        let mut plain = lemma
            .premises
            .iter()
            .filter(|it| !matches!(it, Condition::Is(Test::Atom(_)) | Condition::Not(Test::Atom(_))));
        if !plain.all(|premise| premise.instantiate(cx.terms, &values).truth(cx) == Some(true)) {
            return Ok(Bearing::None);
        }
        let has_case = lemma.cases.iter().any(|case| case_region(case).contains(cx, pair));
        Ok(if has_case { Bearing::Satisfied } else { Bearing::Violated })
    }

    /// Uses a case of the lemma itself that holds at the values.
    fn by_case(&self, cx: &mut Context, valuation: &Valuation) -> Result<Option<Move>, Stop> {
        let lemma = &self.statements[&self.id];
        for (number, case) in lemma.cases.iter().enumerate() {
            cx.budget.spend(8)?;
            let subject = cx.terms.instantiate(case[0].terms()[0], &self.branch.values);
            let ground = valuation.term(cx.terms, subject);
            let region = case_region(case);
            if region.contains(cx, ground) {
                return Ok(just(match align(cx.terms, region.pattern, subject) {
                    Ok(values) => LemmaStep::Case(number, values.into_iter().skip(lemma.universals as usize).collect()),
                    Err(test) => LemmaStep::Decide(test),
                }));
            }
        }
        Ok(None)
    }

    /// Decides the elements of a threshold that a lemma has a say about, and then counts them.
    fn by_tally(&self, cx: &mut Context, valuation: &Valuation) -> Result<Option<Move>, Stop> {
        for (place, literal, _) in self.built_ins() {
            let Literal::Threshold { aggregate, .. } = literal else { continue };
            let key = valuation.term(cx.terms, aggregate.key);
            let mut elements = Vec::new();
            for &element in &self.hints.elements {
                let own_key = cx.terms.arguments(element)[0];
                if cx.terms.predicate(element) != aggregate.elements || !cx.terms.covers(own_key, key) {
                    continue;
                }
                match align(cx.terms, own_key, aggregate.key) {
                    Ok(values) => elements.push(cx.terms.instantiate(element, &values)),
                    Err(test) => return Ok(just(LemmaStep::Decide(test))),
                }
            }
            elements.sort_unstable();
            elements.dedup();
            let mut decided = 0;
            for &element in &elements {
                if self.branch.truth_of(element).is_some() {
                    decided += 1;
                    continue;
                }
                for (&hint, is_true) in self.hints.about_atoms.iter().flat_map(|hint| [(hint, true), (hint, false)]) {
                    if self.bearing(cx, valuation, hint, element, is_true)? == Bearing::Violated {
                        return Ok(just(LemmaStep::Decide(Condition::of_atom(element, is_true))));
                    }
                }
            }
            if !self.done.contains(&Done::Tallied(place, decided)) {
                return Ok(Some((vec![LemmaStep::Tally(place, elements)], Some(Done::Tallied(place, decided)))));
            }
        }
        Ok(None)
    }

    /// Applies the first rule or lemma that has an instance for the values, and is not satisfied on the branch.
    fn by_instance(&self, cx: &mut Context, valuation: &Valuation) -> Result<Option<Move>, Stop> {
        if let Some(found) = self.by_stuck_value(cx, valuation)? {
            return Ok(Some(found));
        }
        for (instances, given) in &self.hints.instances {
            let given = cx.terms.instantiate(*given, &self.branch.values);
            let mut witnesses = Witnesses { valuation: valuation.clone(), fresh: self.branch.fresh, steps: Vec::new() };
            let values = match witnesses.find(cx, &instances.region, given)? {
                Found::Instance(tuple) => cx.terms.arguments(tuple).to_vec(),
                Found::Undecided(test) => {
                    return Ok(Some(([witnesses.steps, vec![LemmaStep::Decide(test)]].concat(), None)));
                }
                Found::Nothing => continue,
            };
            let step = match instances.statement {
                Statement::Rule(label) => LemmaStep::Apply(label, values),
                Statement::Lemma(id) if self.is_satisfied(cx, id, &values) => continue,
                Statement::Lemma(id) => LemmaStep::Use(id, values),
            };
            witnesses.steps.push(step);
            return Ok(Some((witnesses.steps, None)));
        }
        Ok(None)
    }

    /// Whether the branch has the opposite of one of the lemma's premises.
    fn is_satisfied(&self, cx: &mut Context, id: LemmaId, values: &[Term]) -> bool {
        let mut premises = self.statements[&id].premises.iter();
        premises.any(|premise| self.branch.conditions.contains(&premise.instantiate(cx.terms, values).negated()))
    }

    /// A rule that has been applied can leave a branch on which one of its built-ins is false and not linear.
    fn by_stuck_value(&self, cx: &mut Context, valuation: &Valuation) -> Result<Option<Move>, Stop> {
        let is_false = |&(_, _, is_true): &(usize, Literal, bool)| !is_true;
        if self.built_ins().filter(is_false).count() == 0 { Ok(None) } else { self.by_value(cx, valuation) }
    }

    /// Opens a true built-in that the values satisfy, since it may be what leaves a variable finitely many.
    fn by_bound(&self, cx: &mut Context) -> Option<Move> {
        let (place, ..) = self.built_ins().find(|&(place, literal, is_true)| {
            let is_open = is_true && self.branch.conditions[place].truth(cx).is_none();
            is_open
                && !self.done.contains(&Done::Opened(place))
                && cx.alternatives(literal).iter().any(|it| it.is_exact)
        })?;
        Some((vec![LemmaStep::Open(place)], Some(Done::Opened(place))))
    }

    /// Gives its value to a variable that has finitely many, in a built-in that the values go against.
    fn by_value(&self, cx: &mut Context, valuation: &Valuation) -> Result<Option<Move>, Stop> {
        for (place, literal, _) in self.built_ins() {
            if valuation.truth(cx, &self.branch.conditions[place]) != Some(false) {
                continue;
            }
            let variables = cx.terms.unknowns(&literal.terms());
            if let Literal::OfSort(..) | Literal::NotOfSort(..) = literal {
                return Ok(variables.first().and_then(|&variable| just(LemmaStep::Forms(variable))));
            }
            let is_plain = |it: &&Condition| !matches!(it, Condition::Is(test) | Condition::Not(test) if matches!(test, Test::Atom(_) | Test::BuiltIn(_)));
            let conditions: Vec<_> = self.branch.conditions.iter().filter(is_plain).cloned().collect();
            for variable in variables {
                let value = valuation.term(cx.terms, variable);
                let sort = Condition::Is(Test::Number(variable));
                let sort = if cx.terms.is_number(value) { sort } else { sort.negated() };
                if cx.program.universe.has_all_integers() && sort.truth(cx).is_none() && !conditions.contains(&sort) {
                    return Ok(just(LemmaStep::Decide(sort)));
                }
                if let Some(region) = Region::new(cx, variable, conditions.clone())?
                    && region.values(cx, region.pattern, VALUES)?.is_some()
                {
                    return Ok(just(LemmaStep::Decide(Condition::equal(variable, value))));
                }
            }
        }
        Ok(None)
    }
}

/// A case is an equation of the lemma's subject with a pattern, and conditions on that.
fn case_region(case: &[Condition]) -> Region {
    Region { pattern: case[0].terms()[1], conditions: case[1..].to_vec() }
}
