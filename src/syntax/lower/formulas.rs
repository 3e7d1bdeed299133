//! Formulas as the literals of a rule's body. Whatever is no literal gets rules of its own, so all recursion of the
//! lowering is in this file, and goes no deeper than the statement nests.

use super::drafts::Draft;
use super::lowering::{Hoisting, Lowering, Solutions, Stretch};
use crate::program::{self, Auxiliary, Literal, Role};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::{Aggregate, Formula, Identity, Shape};
use crate::term::Term;

impl Lowering<'_> {
    /// Adds the clauses that stand for `maplist` and its kin.
    pub fn helpers(&mut self, helpers: &[(Term, Formula)]) -> Parsed<()> {
        for (head, body) in helpers {
            let auxiliary = Auxiliary { role: Role::Library, reading: Vec::new() };
            self.program.declare_auxiliary(self.terms.predicate(*head), auxiliary);
            self.clause(&[*head], &[body], &[])?;
        }
        Ok(())
    }

    /// Adds `heads :- body`, once for each way to choose from its pools. `given` variables need no definition.
    pub(super) fn clause(&mut self, heads: &[Term], body: &[&Formula], given: &[Term]) -> Parsed<()> {
        self.for_each_choice(&self.terms_of_clause(heads, body), given, &mut |this| {
            let mut draft = this.draft(heads, given);
            for formula in body {
                this.with_open_elements(formula, |this| this.lower(formula, &mut draft))?;
            }
            this.tidy(&mut draft);
            this.add_rule(draft.heads, draft.body);
            Ok(())
        })
    }

    pub(super) fn lower(&mut self, formula: &Formula, draft: &mut Draft) -> Parsed<()> {
        self.budget.tick()?;
        let literal = match &formula.shape {
            Shape::Atom(atom) => Literal::Positive(self.body_atom(*atom, draft)),
            Shape::Test(test) => self.test(*test, draft),
            Shape::Defined(term) => {
                self.resolve(*term, draft);
                return Ok(());
            }
            Shape::And(parts) => return parts.iter().try_for_each(|part| self.lower(part, draft)),
            Shape::Exists(_, inner) if !matches!(inner.shape, Shape::Or(_)) => return self.lower(inner, draft),
            Shape::Or(_) | Shape::If(..) | Shape::Exists(..) => {
                Literal::Positive(self.name(formula, Hoisting::Inside, draft)?)
            }
            Shape::Not(inner) => self.negation(inner, draft)?,
            Shape::Aggregate(aggregate) => {
                let set = self.elements(formula, aggregate)?;
                return self.guards(aggregate, set, draft);
            }
            Shape::Conditional(..) => {
                return Err(Mistake::new(formula.span, "a conditional literal cannot stand here"));
            }
        };
        draft.body.push(literal);
        Ok(())
    }

    fn negation(&mut self, inner: &Formula, draft: &mut Draft) -> Parsed<Literal> {
        let is_direct = self.hoisting == Hoisting::Outside || !self.has_definitions(inner);
        Ok(match inner.shape {
            Shape::Atom(atom) if is_direct => Literal::Negative(self.body_atom(atom, draft)),
            Shape::Test(test) if is_direct && let Some(opposite) = test.opposite_test() => self.test(opposite, draft),
            _ => Literal::Negative(self.outside_recursion(|this| this.name(inner, this.hoisting, draft))?),
        })
    }

    /// An atom for the formula, inside which its intervals and pools are alternatives.
    pub(super) fn named(&mut self, formula: &Formula) -> Parsed<Formula> {
        Ok(Formula::atom(self.name(formula, Hoisting::Inside, &mut Draft::default())?, formula.span))
    }

    /// A new atom that is true where the formula is. The values of operations that are worked out outside it are
    /// among its arguments.
    pub(super) fn name(&mut self, formula: &Formula, hoisting: Hoisting, draft: &mut Draft) -> Parsed<Term> {
        let arguments = self.arguments_for(formula, hoisting);
        for &argument in &arguments {
            self.resolve(argument, draft);
        }
        let role = match &formula.shape {
            Shape::Not(inner) if matches!(inner.shape, Shape::Atom(_)) => Role::Complement,
            _ => Role::Formula,
        };
        let atom = self.auxiliary(role, vec![Stretch::Source(formula.span)], &arguments);
        self.define(atom, formula, &arguments)?;
        Ok(atom)
    }

    /// Adds a rule for `head` from each disjunct of the formula.
    fn define(&mut self, head: Term, formula: &Formula, given: &[Term]) -> Parsed<()> {
        match &formula.shape {
            Shape::Exists(_, inner) => self.define(head, inner, given),
            Shape::Or(parts) => parts.iter().try_for_each(|part| self.define(head, part, given)),
            Shape::If(conclusion, hypotheses) => {
                self.define(head, conclusion, given)?;
                self.define(head, &hypotheses.as_ref().clone().negated(), given)
            }
            _ => self.clause(&[head], &[formula], given),
        }
    }

    /// Adds a predicate for the elements of the aggregate that is the `whole` formula, and its rules.
    fn elements(&mut self, whole: &Formula, aggregate: &Aggregate) -> Parsed<program::Aggregate> {
        let recursive = self.depends_on_head(whole);
        let unguarded = Formula::aggregate(Aggregate { guards: Vec::new(), ..aggregate.clone() }, aggregate.span);
        let shared = self.free_variables(&unguarded);
        let set = self.element_predicate(aggregate.function, &shared);
        for (place, element) in aggregate.elements.iter().enumerate() {
            let body: Vec<_> = element.parts().collect();
            let mut terms = element.tuple().to_vec();
            terms.extend(body.iter().flat_map(|part| part.terms()));
            let mut copies = self.open_pool(&terms, &[]).map(|_| 0..);
            self.for_each_choice(&terms, &[], &mut |this| {
                let weighed = match &element.identity {
                    Identity::Tuple(tuple) => this.weighed(set.function, tuple),
                    Identity::Literal => Some(this.counted(aggregate, place, copies.as_mut().and_then(Iterator::next))),
                    Identity::Solution(weight) => return this.solutions(set, *weight, &element.condition),
                };
                let Some((weight, rest)) = weighed else { return Ok(()) };
                let head = this.terms.apply(set.elements, &[set.key, weight, rest]);
                this.clause(&[head], &body, &[])
            })?;
        }
        Ok(program::Aggregate { recursive, ..set })
    }

    /// Adds `goal(Key, Weight) :- condition`. The element rules are made from it once all the clauses are known.
    fn solutions(&mut self, set: program::Aggregate, weight: Term, condition: &Formula) -> Parsed<()> {
        let span = condition.span;
        let goal = self.auxiliary(Role::Formula, vec![Stretch::Source(span)], &[set.key, weight]);
        self.solutions.push(Solutions { goal: self.terms.predicate(goal), elements: set.elements, span });
        self.clause(&[goal], &[condition], &[])
    }
}
