//! Aggregates and conditional literals, as element predicates and thresholds over them.
//!
//! A lower bound is a threshold atom and an upper bound is a negated one. That is clingo's meaning wherever the
//! aggregate is convex or not recursive, and the rest is refused.

use super::{Draft, Lowering, Stretch};
use crate::program::{self, Function, Literal, Piece, Role, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::{Aggregate, Element, Formula, Shape};
use crate::term::{Comparison, Term};

fn text(text: &str) -> Stretch {
    Stretch::Piece(Piece::Text(text.into()))
}

impl Lowering<'_> {
    /// Whether an atom under no `not` in the formula is in positive recursion with the statement's head.
    pub(super) fn depends_on_head(&self, formula: &Formula) -> bool {
        let mut found = false;
        formula.visit_atoms(true, &mut |atom, _, positive| {
            let mut atoms = self.scope.alternatives(atom).into_iter();
            found |= positive && atoms.any(|atom| (self.is_recursive)(self.terms.predicate(atom)));
        });
        found
    }

    pub(super) fn aggregate(&mut self, aggregate: &Aggregate, draft: &mut Draft) -> Parsed<()> {
        let recursive = aggregate.parts().into_iter().any(|part| self.depends_on_head(part));
        let set = program::Aggregate { recursive, ..self.elements(aggregate)? };
        if self.extends_universe {
            self.program.universe.add_all_integers();
        }
        let extreme = match aggregate.function {
            Function::Min => Some(self.terms.supremum()),
            Function::Max => Some(self.terms.infimum()),
            _ => None,
        };
        self.note_terms(extreme.as_slice());
        let tuples = aggregate.elements.iter().flat_map(|element| element.tuple.iter().flatten());
        self.note_terms(&tuples.flat_map(|&term| self.scope.alternatives(term)).collect::<Vec<_>>());
        for &(comparison, bound) in &aggregate.guards {
            let bound = self.resolve(bound, draft);
            self.note_terms(&[bound]);
            let mut threshold = |strict| self.threshold(set, bound, strict, aggregate.span);
            match if set.function == Function::Min { comparison.flipped() } else { comparison } {
                Comparison::AtLeast => draft.body.push(Literal::Positive(threshold(false))),
                Comparison::Greater => draft.body.push(Literal::Positive(threshold(true))),
                Comparison::Less => draft.body.push(Literal::Negative(threshold(false))),
                Comparison::AtMost => draft.body.push(Literal::Negative(threshold(true))),
                Comparison::Equal => {
                    draft.body.extend([Literal::Positive(threshold(false)), Literal::Negative(threshold(true))]);
                    draft.body.extend(
                        self.terms.has_variable(bound).then_some(Literal::Value { aggregate: set, value: bound }),
                    );
                }
                Comparison::Unequal if recursive => {
                    let instead = "write one rule with `<` and one with `>`, if that is what you mean";
                    return Err(Mistake::unsupported(aggregate.span, "`!=` on a recursive aggregate", instead));
                }
                Comparison::Unequal => {
                    let exact = vec![Literal::Positive(threshold(false)), Literal::Negative(threshold(true))];
                    let arguments = [self.terms.arguments(set.key), &[bound]].concat();
                    let last = Stretch::Piece(Piece::Argument(arguments.len() - 1));
                    let equal = self.auxiliary(
                        Role::Formula,
                        vec![Stretch::Source(aggregate.span), text(" = "), last],
                        &arguments,
                    );
                    self.add_rule(vec![equal], exact);
                    draft.body.push(Literal::Negative(equal));
                }
            }
        }
        Ok(())
    }

    /// Adds the rules of the element predicate.
    fn elements(&mut self, aggregate: &Aggregate) -> Parsed<program::Aggregate> {
        let unguarded = Shape::Aggregate(Aggregate { guards: Vec::new(), ..aggregate.clone() });
        let shared = self.free_variables(&Formula::new(unguarded, aggregate.span), false);
        let key = self.terms.tuple(&shared);
        let atom = self.auxiliary(Role::Element, Vec::new(), &[key; 3]);
        let elements = self.terms.predicate(atom);
        for (place, element) in (0..).zip(&aggregate.elements) {
            let (weight, rest) = self.tuple(element, place);
            let head = self.terms.apply(elements, &[key, weight, rest]);
            self.clause(&[head], &element.literal.iter().chain([&element.condition]).collect::<Vec<_>>(), &[])?;
        }
        Ok(program::Aggregate { function: aggregate.function, elements, key, recursive: false })
    }

    /// An element's weight, and what else tells it from the others.
    fn tuple(&mut self, element: &Element, place: i64) -> (Term, Term) {
        if let Some(tuple) = &element.tuple {
            return match tuple[..] {
                [weight, ref rest @ ..] => (weight, self.terms.tuple(rest)),
                [] => (self.terms.tuple(&[]), self.terms.integer(0)),
            };
        }
        let (mut literal, mut nots, mut terms) = (element.literal.as_ref(), 0, Vec::new());
        while let Some(Shape::Not(inner)) = literal.map(|literal| &literal.shape) {
            (literal, nots) = (Some(&**inner), nots + 1);
        }
        literal.inspect(|literal| literal.outer_terms(true, &mut terms));
        let mut bound = Default::default();
        literal.inspect(|literal| literal.collect(false, &mut Default::default(), &mut bound));
        let is_atom = bound.is_empty() && matches!(literal.map(|literal| &literal.shape), Some(Shape::Atom(_)));
        if is_atom {
            return (self.terms.integer(nots), terms[0]);
        }
        let mut variables = self.written(&terms);
        variables.retain(|variable| !bound.contains(variable));
        (self.terms.integer(3 + place), self.terms.tuple(&variables))
    }

    /// The bound is an argument of the atom, so that one rule serves every value.
    fn threshold(&mut self, aggregate: program::Aggregate, bound: Term, strict: bool, span: Span) -> Term {
        let symbols = if aggregate.function == Function::Min { [" <= ", " < "] } else { [" >= ", " > "] };
        let (shared, own) =
            (self.terms.arguments(aggregate.key).to_vec(), Term::variable(self.scope.variables.len() as u32));
        let reading = vec![
            Stretch::Source(span),
            text(symbols[usize::from(strict)]),
            Stretch::Piece(Piece::Argument(shared.len())),
        ];
        let head = self.auxiliary(Role::Threshold, reading, &[&shared[..], &[own]].concat());
        self.add_rule(vec![head], vec![Literal::Threshold { aggregate, bound: own, strict }]);
        self.terms.apply(self.terms.predicate(head), &[&shared[..], &[bound]].concat())
    }

    /// `literal : condition` in a body.
    pub(super) fn conditional(&mut self, whole: &Formula, literal: &Formula, condition: &Formula) -> Parsed<Literal> {
        let shared = self.free_variables(whole, false);
        if !self.depends_on_head(literal) {
            let reading = vec![text("not ("), Stretch::Source(whole.span), text(")")];
            let counterexample = self.auxiliary(Role::Formula, reading, &shared);
            let fails = match &literal.shape {
                Shape::Not(inner) if !self.has_definitions(inner) => inner.as_ref().clone(),
                _ if self.has_definitions(literal) => self.named(literal)?.negated(),
                _ => literal.clone().negated(),
            };
            self.clause(&[counterexample], &[condition, &fails], &[])?;
            return Ok(Literal::Negative(counterexample));
        }
        // Each instance of the condition counts -1, and +1 again where the implication holds.
        let (recursive, fixed): (Vec<_>, Vec<_>) =
            condition.conjuncts().into_iter().cloned().partition(|part| self.depends_on_head(part));
        let domain = Formula::all(fixed, condition.span);
        let holds =
            if recursive.is_empty() { literal.clone() } else { self.implication(whole, literal, &recursive, &domain)? };
        let instance = self.free_variables(condition, false);
        let elements = [(-1, None), (1, Some(holds))].map(|(weight, literal)| {
            let tuple = [&[self.terms.integer(weight)], &instance[..]].concat();
            Element { tuple: Some(tuple), literal, condition: domain.clone() }
        });
        let sum =
            Aggregate { function: Function::Sum, elements: elements.into(), guards: Vec::new(), span: whole.span };
        let (aggregate, bound) = (self.elements(&sum)?, self.terms.integer(0));
        let shared = self.terms.arguments(aggregate.key).to_vec();
        let head = self.auxiliary(Role::Threshold, vec![Stretch::Source(whole.span)], &shared);
        self.add_rule(vec![head], vec![Literal::Threshold { aggregate, bound, strict: false }]);
        Ok(Literal::Positive(head))
    }

    /// An atom for the formula, inside which its intervals and pools are alternatives.
    pub(super) fn named(&mut self, formula: &Formula) -> Parsed<Formula> {
        Ok(Formula::new(Shape::Atom(self.name(formula, false, &mut Draft::default())?), formula.span))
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
        let (arguments, bound) = (self.free_variables(&both, false), self.free_variables(domain, false));
        let atoms =
            premises.iter().map(|premise| if let Shape::Atom(atom) = premise.shape { Some(atom) } else { None });
        let closed = arguments.iter().all(|variable| self.global.contains(variable) || bound.contains(variable));
        let Some(atoms) = atoms.collect::<Option<Vec<_>>>().filter(|_| closed && !self.has_definitions(&both)) else {
            let what = "a conditional literal that is recursive on both sides and has no domain";
            return Err(Mistake::unsupported(
                whole.span,
                what,
                "bind its variables by a predicate outside the recursion",
            ));
        };
        let holds = self.auxiliary(Role::Formula, vec![Stretch::Source(whole.span)], &arguments);
        self.clause(&[holds], &[literal], &[])?;
        for (premise, atom) in premises.iter().zip(atoms) {
            self.clause(&[holds], &[&premise.clone().negated()], &[])?;
            self.clause(&[atom, holds], &[domain, &both.clone().negated().negated()], &[])?;
        }
        Ok(Formula::new(Shape::Atom(holds), whole.span))
    }
}
