//! The rule instances that SLD resolution can use for an atom, and the supports that they give.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::ground::{Candidates, Quality, Tables};
use crate::program::{Context, Literal, Oracle, Partial, Stop, join};
use crate::term::Term;

/// Beyond this many atoms the module counts as not finite.
const ATOMS: usize = 20_000;

/// The atoms of a set of negative literals.
pub(crate) type Support = BTreeSet<Term>;

pub(super) struct Instance {
    pub head: usize,
    pub positive: Vec<usize>,
    /// The negated atoms, and the other head atoms, which block an instance in the same way.
    pub negative: Vec<Term>,
}

/// The atom is number 0. Negation is not looked into.
#[derive(Default)]
pub(crate) struct Relevant {
    pub(super) atoms: Vec<Term>,
    numbers: FxHashMap<Term, usize>,
    pub(super) instances: Vec<Instance>,
    /// False if some instances are missing, because there are infinitely many or they need an aggregate.
    pub is_whole: bool,
}

struct Collector<'a> {
    relevant: &'a mut Relevant,
    tables: &'a mut Tables,
    head: usize,
    place: usize,
}

impl Relevant {
    /// For an atom without variables. The tables must ignore negation.
    pub fn new(cx: &mut Context, tables: &mut Tables, atom: Term) -> Result<Self, Stop> {
        let mut relevant = Self { is_whole: true, ..Self::default() };
        relevant.number(atom);
        for head in 0..ATOMS {
            let Some(&atom) = relevant.atoms.get(head) else { return Ok(relevant) };
            if !cx.facts(atom).is_empty() {
                relevant.instances.push(Instance { head, positive: Vec::new(), negative: Vec::new() });
            }
            for row in Tables::rows(cx, atom) {
                if let Some((start, place)) = tables.start(cx, atom, row) {
                    join(cx, start, &mut Collector { relevant: &mut relevant, tables, head, place: place as usize })?;
                }
            }
        }
        Ok(Self { is_whole: false, ..relevant })
    }

    fn number(&mut self, atom: Term) -> usize {
        *self.numbers.entry(atom).or_insert_with(|| {
            self.atoms.push(atom);
            self.atoms.len() - 1
        })
    }

    /// The paper's construction: the last goals of the acyclic SLD derivations. Gives at most `most` of them.
    pub fn supports(&self, cx: &Context, most: usize) -> Result<Vec<Support>, Stop> {
        // Each goal atom has the place of its parent in `ancestors`.
        let (mut found, mut ancestors) = (Vec::new(), Vec::<(usize, Option<usize>)>::new());
        let mut stack = vec![(vec![(0, None)], Support::new())];
        while let Some((mut goal, support)) = stack.pop().filter(|_| found.len() < most) {
            cx.budget.spend(self.instances.len())?;
            let Some((atom, parent)) = goal.pop() else {
                found.extend((!found.contains(&support)).then_some(support));
                continue;
            };
            if std::iter::successors(parent, |&place: &usize| ancestors[place].1)
                .any(|place| ancestors[place].0 == atom)
            {
                continue;
            }
            ancestors.push((atom, parent));
            for instance in self.instances.iter().rev().filter(|instance| instance.head == atom) {
                let subgoals = instance.positive.iter().map(|&subgoal| (subgoal, Some(ancestors.len() - 1)));
                stack.push((
                    goal.iter().copied().chain(subgoals).collect(),
                    support.iter().chain(&instance.negative).copied().collect(),
                ));
            }
        }
        Ok(found)
    }
}

impl Oracle for Collector<'_> {
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        let Candidates { answers, quality } = self.tables.candidates(cx, call)?;
        if quality == Quality::Partial && !cx.terms.has_variable(call) {
            return Ok(None);
        }
        self.relevant.is_whole &= quality != Quality::Partial;
        Ok(Some(answers.into_iter().map(|candidate| candidate.atom).collect()))
    }

    fn is_true(&mut self, _: &mut Context, _: Term) -> Result<bool, Stop> {
        Ok(false)
    }

    fn complete(&mut self, cx: &mut Context, partial: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop> {
        let rule = cx.program.rule(partial.rule);
        let unbound = partial.values.iter().copied().find(|value| value.as_variable().is_some());
        if let Some(variable) = unbound.filter(|_| cx.program.universe.is_finite()) {
            return Ok(Some((variable, cx.program.universe.constants().to_vec())));
        }
        let others = (0..).zip(&rule.heads).filter(|pair| pair.0 != self.place).map(|pair| Literal::Negative(*pair.1));
        let literals: Vec<_> = rule
            .body
            .iter()
            .copied()
            .chain(others)
            .map(|literal| literal.map(|term| partial.instance(cx.terms, term)))
            .collect();
        let is_undecided = partial.waiting.iter().any(|&place| literals[place as usize].atom().is_none());
        if is_undecided || literals.iter().filter_map(|literal| literal.atom()).any(|atom| cx.terms.has_variable(atom))
        {
            self.relevant.is_whole = false;
            return Ok(None);
        }
        let mut instance = Instance { head: self.head, positive: Vec::new(), negative: Vec::new() };
        for literal in literals {
            match literal {
                Literal::Positive(atom) => instance.positive.push(self.relevant.number(atom)),
                Literal::Negative(atom) => instance.negative.push(atom),
                _ => {}
            }
        }
        self.relevant.instances.push(instance);
        Ok(None)
    }
}
