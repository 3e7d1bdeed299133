//! "No other rule instance applies": the one test behind Failure steps and the `unfounded` clauses of certificates.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Knowledge;
use crate::calculus::{Misstep, Theory};
use crate::program::{Context, DENIAL, Label, Literal, Rule, Stop, Threshold};
use crate::term::{Kind, Term, Terms};

/// How many atoms the checker looks at for a Failure step that lists no unfounded set.
const EXPLORED: usize = 10_000;

/// A rule instance that could support an atom. What has variables is left out, which only makes it harder to block.
pub(super) struct Support {
    pub label: Label,
    pub body: Vec<(Term, bool)>,
    pub other_heads: Vec<Term>,
    pub threshold: Option<Threshold>,
}

pub(super) type Supports = Rc<[Support]>;

/// A set of atoms that is to be unfounded.
pub(super) struct AtomSet {
    atoms: FxHashSet<Term>,
    has_parameter: bool,
}

impl AtomSet {
    pub fn new(terms: &Terms, atoms: &[Term]) -> Self {
        Self {
            atoms: atoms.iter().copied().collect(),
            has_parameter: atoms.iter().any(|&atom| terms.has_parameter(atom)),
        }
    }
}

impl Knowledge {
    pub(super) fn supports(&self, cx: &mut Context, atom: Term) -> Result<Supports, Stop> {
        let mut found = Vec::new();
        if let Some(label) = cx.facts(atom).first().and_then(|&fact| cx.program.label_of_fact(fact)) {
            found.push(Support { label, body: Vec::new(), other_heads: Vec::new(), threshold: None });
        }
        self.instances(cx, atom, |cx, place, instance| {
            let unbound = instance.values.iter().find(|value| value.as_variable().is_some());
            if unbound.is_some() && cx.program.universe.is_finite() {
                return Ok(unbound.copied());
            }
            let rule = cx.program.rule(instance.rule);
            let mut closed =
                |atom| Some(instance.instance(cx.terms, atom)).filter(|&atom| !cx.terms.has_variable(atom));
            let signed = |literal: &Literal| Some((closed(literal.atom()?)?, matches!(literal, Literal::Positive(_))));
            let body = rule.body.iter().filter_map(signed).collect();
            let other_heads = (0..rule.heads.len())
                .filter(|&other| other != place)
                .filter_map(|other| closed(rule.heads[other]))
                .collect();
            let threshold = self.threshold(cx, instance.rule, &instance.values)?;
            found.push(Support { label: rule.label, body, other_heads, threshold });
            Ok(None)
        })?;
        Ok(found.into())
    }

    /// Whether the instance cannot support `set` from outside. `refutes` is asked whether a conjunction of literals is
    /// false, and is given what a support needs.
    pub(super) fn is_blocked(
        &self,
        cx: &mut Context,
        support: &Support,
        set: &AtomSet,
        refutes: &impl Fn(&[(Term, bool)]) -> bool,
    ) -> bool {
        let is_lost = |cx: &Context, (atom, positive): (Term, bool)| {
            if positive { set.atoms.contains(&atom) } else { self.is_true(cx, atom) }
        };
        if let Some(threshold) = &support.threshold {
            return !threshold.is_reached(|literal| !is_lost(cx, literal) && !refutes(&[literal]));
        }
        if support.body.iter().any(|&literal| is_lost(cx, literal)) || refutes(&support.body) {
            return true;
        }
        // A true head atom takes the support away only if it is outside the set, whatever the parameters are.
        let mut needed = support.body.clone();
        for &other in support.other_heads.iter().filter(|other| !set.atoms.contains(other)) {
            if cx.terms.has_parameter(other) || set.has_parameter {
                for &atom in &set.atoms {
                    // Only the near miss matters.
                    cx.unify(atom, other);
                }
            }
            needed.push((other, false));
        }
        needed.iter().any(|&literal| is_lost(cx, literal))
            || refutes(&needed)
            || support.body.iter().any(|&(atom, positive)| positive && self.is_impossible(cx, atom))
    }

    /// The first rule that could support the atom from outside `set`, where the known atoms are the counter-support.
    fn supporter(&self, cx: &mut Context, supports: &Supports, set: &AtomSet) -> Option<Label> {
        supports.iter().find(|support| !self.is_blocked(cx, support, set, &|_| false)).map(|support| support.label)
    }

    fn failure(&self, cx: &mut Context, atom: Term, unfounded: &[Term]) -> Result<(), Misstep> {
        if let Some(label) = self.check_tables(cx)? {
            return Err(Misstep::NotCounterSupport(label));
        }
        let functor = cx.terms.functor_of(atom).ok_or(Misstep::WrongLiteral)?;
        if (cx.terms.kind(functor), cx.terms.name(functor)) == (Kind::Internal, DENIAL) && !self.known.contains(&atom) {
            let statement = cx.terms.arguments(atom).first().and_then(|&number| cx.terms.as_integer(number));
            return Err(Misstep::NotCounterSupport(Label { statement: statement.unwrap_or(0) as u32, part: 0 }));
        }
        if self.is_impossible(cx, atom) {
            return Ok(());
        }
        let mut atoms = [&[atom], unfounded].concat();
        let mut supports = FxHashMap::default();
        let mut set = AtomSet::new(cx.terms, &atoms);
        while let Some(next) = atoms.pop() {
            let found = self.supports(cx, next)?;
            if unfounded.is_empty() && set.atoms.len() < EXPLORED {
                let positive = found.iter().flat_map(|support| &support.body).filter(|literal| literal.1);
                atoms.extend(positive.map(|literal| literal.0).filter(|&atom| set.atoms.insert(atom)));
            }
            set.has_parameter |= cx.terms.has_parameter(next);
            supports.insert(next, found);
        }
        // Take out what is supported, until the rest is unfounded.
        loop {
            let before = set.atoms.len();
            for (member, found) in &supports {
                cx.budget.tick().map_err(Stop::from)?;
                match set.atoms.contains(member).then(|| self.supporter(cx, found, &set)).flatten() {
                    Some(label) if *member == atom || !unfounded.is_empty() => {
                        return Err(Misstep::NotCounterSupport(label));
                    }
                    Some(_) => _ = set.atoms.remove(member),
                    None => {}
                }
            }
            if set.atoms.len() == before {
                return Ok(());
            }
        }
    }
}

impl Theory for Knowledge {
    fn admit(&mut self, cx: &mut Context, term: Term) -> Result<(), Misstep> {
        self.check_universe(cx, term)
    }

    fn has_instance(&mut self, cx: &mut Context, rule: &Rule, values: &[Term]) -> Result<(), Misstep> {
        self.check_proviso(cx, rule, values)
    }

    /// The unchecked tables belong to this step: they need only hold where the counter-support does.
    fn counter(
        &mut self,
        cx: &mut Context,
        atom: Term,
        counter_support: &[Term],
        unfounded: &[Term],
    ) -> Result<(), Misstep> {
        self.known = counter_support.iter().copied().collect();
        let verdict = self.failure(cx, atom, unfounded);
        self.known.clear();
        self.drop_unchecked();
        verdict
    }
}
