//! A rule under construction. The definition of each operation and interval goes into its body once, before the first
//! literal that needs it.

use rustc_hash::FxHashSet;

use super::lowering::Lowering;
use crate::program::Literal;
use crate::syntax::scope::Definition;
use crate::syntax::tree::Formula;
use crate::term::{Comparison, Operator, Term};

#[derive(Default)]
pub(super) struct Draft {
    pub heads: Vec<Term>,
    pub body: Vec<Literal>,
    /// The variables whose definitions are in the body already, or in the rule that calls this one.
    defined: FxHashSet<Term>,
}

impl Lowering<'_> {
    /// The terms whose pools make copies of the clause.
    pub(super) fn terms_of_clause(&self, heads: &[Term], body: &[&Formula]) -> Vec<Term> {
        if !self.has_pool {
            return Vec::new();
        }
        let mut terms = heads.to_vec();
        for formula in body {
            formula.outer_terms(self.hoisting, &mut terms);
        }
        terms
    }

    /// Begins a rule with these heads. The `given` variables need no definition.
    pub(super) fn draft(&mut self, heads: &[Term], given: &[Term]) -> Draft {
        let mut draft = Draft { defined: given.iter().copied().collect(), ..Draft::default() };
        draft.heads = heads.iter().map(|&head| self.resolve(head, &mut draft)).collect();
        for &head in &draft.heads {
            self.note_atom(head);
        }
        draft
    }

    /// For a rule that has all its literals.
    pub(super) fn tidy(&mut self, draft: &mut Draft) {
        self.merge_assignments(&draft.heads, &mut draft.body);
        self.bound_integers(&mut draft.body);
    }

    pub(super) fn body_atom(&mut self, atom: Term, draft: &mut Draft) -> Term {
        let atom = self.resolve(atom, draft);
        self.note_atom(atom);
        atom
    }

    pub(super) fn test(&mut self, test: Literal, draft: &mut Draft) -> Literal {
        if let Literal::Compare(comparison, ..) | Literal::Precede(comparison, ..) = test
            && !matches!(comparison, Comparison::Equal | Comparison::Unequal)
            && self.extends_universe
        {
            self.program.universe.add_all_integers();
        }
        let test = test.map(|term| self.resolve(term, draft));
        self.note_terms(&test.terms());
        test
    }

    /// The term with its pools chosen. The definitions of its variables go into the draft.
    pub(super) fn resolve(&mut self, term: Term, draft: &mut Draft) -> Term {
        if !self.has_defined_variable {
            return term;
        }
        let term = self.choose(term);
        let first = draft.body.len();
        let mut open = self.terms.unknowns(&[term]);
        while let Some(variable) = open.pop() {
            let Some(definition) = self.scope.definition(variable).filter(|_| draft.defined.insert(variable)) else {
                continue;
            };
            let (Definition::Compute(_, left, right) | Definition::Range(left, right)) = *definition else { continue };
            let [left, right] = [left, right].map(|operand| self.choose(operand));
            draft.body.push(match *definition {
                Definition::Compute(operator, ..) => Literal::Compute { operator, result: variable, left, right },
                _ => Literal::Range { value: variable, low: left, high: right },
            });
            if self.extends_universe && matches!(definition, Definition::Compute(Operator::Negate, ..)) {
                self.program.universe.add_signs();
            }
            self.note_terms(&[left, right]);
            open.extend(self.terms.unknowns(&[left, right]));
        }
        draft.body[first..].reverse();
        term
    }
}
