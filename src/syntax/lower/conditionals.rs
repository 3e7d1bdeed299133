//! Conditional literals in bodies: `literal : condition` says that the literal holds for each instance of the
//! condition. A variable that only the literal has is existential in it, and so are its pools and intervals.
//!
//! They stand only among the conjuncts of a statement's own body, so they are lowered above all other formulas.

use super::drafts::Draft;
use super::lowering::{Lowering, Stretch, text};
use crate::program::{Edition, Function, Literal, Role};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::{Formula, Shape};
use crate::term::Term;

impl Lowering<'_> {
    /// Adds `heads :- body` for the body of a statement, once for each way to choose from its pools.
    pub(super) fn statement_clause(&mut self, heads: &[Term], body: &[&Formula]) -> Parsed<()> {
        self.for_each_choice(&self.terms_of_clause(heads, body), &[], &mut |this| {
            let draft = this.statement_draft(heads, body)?;
            this.add_rule(draft.heads, draft.body);
            Ok(())
        })
    }

    /// The same rule, once its pools have been chosen from.
    pub(super) fn statement_draft(&mut self, heads: &[Term], body: &[&Formula]) -> Parsed<Draft> {
        let mut draft = self.draft(heads, &[]);
        for formula in body {
            self.with_open_elements(formula, |this| this.conjunct(formula, &mut draft))?;
        }
        self.tidy(&mut draft);
        Ok(draft)
    }

    fn conjunct(&mut self, formula: &Formula, draft: &mut Draft) -> Parsed<()> {
        match &formula.shape {
            Shape::And(parts) => parts.iter().try_for_each(|part| self.conjunct(part, draft)),
            Shape::Conditional(literal, condition) => {
                self.budget.tick()?;
                draft.body.push(self.conditional(formula, literal, condition)?);
                Ok(())
            }
            _ => self.lower(formula, draft),
        }
    }

    fn conditional(&mut self, whole: &Formula, literal: &Formula, condition: &Formula) -> Parsed<Literal> {
        if self.depends_on_head(literal) {
            self.as_sum(whole, literal, condition).map(Literal::Positive)
        } else {
            self.counterexample(whole, literal, condition).map(Literal::Negative)
        }
    }

    /// An atom that is true where an instance of the condition holds and the literal does not.
    fn counterexample(&mut self, whole: &Formula, literal: &Formula, condition: &Formula) -> Parsed<Term> {
        let shared = self.free_variables(whole);
        let reading = vec![text("not ("), Stretch::Source(whole.span), text(")")];
        let counterexample = self.auxiliary(Role::Formula, reading, &shared);
        // Alternatives of a pool that leave the literal the same variables share its auxiliary atom.
        let mut failures = Vec::<(Vec<Term>, Formula)>::new();
        self.for_each_choice(&condition.terms(), &[], &mut |this| {
            let existential = this.existential_variables(literal, condition);
            let place = failures.iter().position(|failure| failure.0 == existential).unwrap_or(failures.len());
            if place == failures.len() {
                let failure = this.failure(literal.clone().exists(existential.clone()))?;
                failures.push((existential, failure));
            }
            this.clause(&[counterexample], &[condition, &failures[place].1], &[])
        })?;
        Ok(counterexample)
    }

    /// The variables that only the literal has.
    fn existential_variables(&mut self, literal: &Formula, condition: &Formula) -> Vec<Term> {
        let of_condition = self.free_variables(condition);
        let mut variables = self.free_variables(literal);
        variables.retain(|variable| !self.global.contains(variable) && !of_condition.contains(variable));
        variables
    }

    /// A formula that is true where no instance of the literal is.
    fn failure(&mut self, literal: Formula) -> Parsed<Formula> {
        Ok(match literal.shape {
            _ if self.has_definitions(&literal) => self.named(&literal)?.negated(),
            Shape::Not(inner) => *inner,
            _ => literal.negated(),
        })
    }

    /// For a recursive literal: a threshold in which each instance of the condition counts -1, and +1 again where the
    /// implication holds.
    fn as_sum(&mut self, whole: &Formula, literal: &Formula, condition: &Formula) -> Parsed<Term> {
        let (premises, fixed): (Vec<_>, Vec<_>) =
            condition.conjuncts().into_iter().cloned().partition(|part| self.depends_on_head(part));
        let domain = Formula::all(fixed, condition.span);
        let holds =
            if premises.is_empty() { literal.clone() } else { self.implication(whole, literal, &premises, &domain)? };
        let shared = self.free_variables(whole);
        let aggregate = self.element_predicate(Function::Sum, &shared);
        let variables = self.free_variables(condition);
        for (weight, body) in [(-1, vec![&domain]), (1, vec![&holds, &domain])] {
            let terms: Vec<_> = body.iter().flat_map(|part| part.terms()).collect();
            self.for_each_choice(&terms, &[], &mut |this| {
                let weight = this.terms.integer(weight);
                let instance = this.instance_of(condition, &variables);
                let head = this.terms.apply(aggregate.elements, &[aggregate.key, weight, instance]);
                this.clause(&[head], &body, &[])
            })?;
        }
        let head = self.auxiliary(Role::Threshold, vec![Stretch::Source(whole.span)], &shared);
        let bound = self.terms.integer(0);
        self.add_rule(vec![head], vec![Literal::Threshold { aggregate, bound, strict: false }]);
        Ok(head)
    }

    /// The tuple of the condition's variables, with a blank for each local one that the chosen pools have left out.
    fn instance_of(&mut self, condition: &Formula, variables: &[Term]) -> Term {
        let present = self.free_variables(condition);
        let blank = self.blank();
        let is_bound = |variable: &Term| present.contains(variable) || self.global.contains(variable);
        let items: Vec<_> =
            variables.iter().map(|variable| if is_bound(variable) { *variable } else { blank }).collect();
        self.terms.tuple(&items)
    }

    /// Keeps the literals of a body that can bind its global variables, for [`Self::implication`].
    pub(super) fn note_surroundings(&mut self, body: &Formula) {
        let (conditionals, others): (Vec<_>, Vec<_>) =
            body.conjuncts().into_iter().partition(|part| matches!(part.shape, Shape::Conditional(..)));
        // They change no meaning, and the first edition did without them.
        if !conditionals.is_empty() && self.program.edition != Edition::First {
            self.surroundings = others.into_iter().cloned().collect();
        }
    }

    /// An atom for `premises -> literal`, where both sides are recursive. In the logic of stable models that is three
    /// kinds of rule: `holds :- literal`, `holds :- not premise`, and `premise | holds :- not not literal`.
    fn implication(
        &mut self,
        whole: &Formula,
        literal: &Formula,
        premises: &[Formula],
        domain: &Formula,
    ) -> Parsed<Formula> {
        let both = Formula::all([premises, std::slice::from_ref(literal)].concat(), whole.span);
        let arguments = self.free_variables(&both);
        let of_domain = self.free_variables(domain);
        let atoms =
            premises.iter().map(|premise| if let Shape::Atom(atom) = premise.shape { Some(atom) } else { None });
        let is_closed = arguments.iter().all(|variable| self.global.contains(variable) || of_domain.contains(variable));
        let Some(atoms) = atoms.collect::<Option<Vec<_>>>().filter(|_| is_closed && !self.has_definitions(&both))
        else {
            let what = "a conditional literal that is recursive on both sides and has no domain";
            return Err(Mistake::unsupported(
                whole.span,
                what,
                "bind its variables by a predicate outside the recursion",
            ));
        };
        // The atom matters only where the rest of the rule's body holds, and that is what binds the global variables.
        let mut guard = vec![domain.clone()];
        if self.free_variables(whole).iter().any(|variable| self.global.contains(variable)) {
            guard.extend(self.surroundings.iter().cloned());
        }
        let guard = Formula::all(guard, whole.span);
        let holds = self.auxiliary(Role::Formula, vec![Stretch::Source(whole.span)], &arguments);
        self.clause(&[holds], &[literal], &[])?;
        for (premise, atom) in premises.iter().zip(atoms) {
            self.clause(&[holds], &[&premise.clone().negated()], &[])?;
            self.clause(&[atom, holds], &[&guard, &both.clone().negated().negated()], &[])?;
        }
        Ok(Formula::atom(holds, whole.span))
    }
}
