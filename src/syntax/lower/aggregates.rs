//! Aggregates, as element predicates and thresholds over them.
//!
//! A lower bound is a threshold atom and an upper bound is a negated one. That is clingo's meaning wherever the
//! aggregate is convex or not recursive, and the rest is refused.

use super::{Draft, Lowering, Solutions, Stretch, text};
use crate::program::{self, Edition, Function, Literal, Piece, Role, Span};
use crate::syntax::diagnostic::{Mistake, Parsed};
use crate::syntax::tree::{Aggregate, Element, Formula, Identity, Shape};
use crate::term::{Comparison, Kind, Term};

/// In plain braces the weights 0, 1 and 2 are for an atom under that many `not`, and these for all else.
const FIRST_OTHER_WEIGHT: i64 = 3;

/// The literal of an element in plain braces, taken apart.
struct Counted<'a> {
    nots: i64,
    /// The `_` that are bound under its `not`.
    anonymous: &'a [Term],
    core: &'a Formula,
}

impl<'a> Counted<'a> {
    fn new(element: &'a Element) -> Self {
        let mut counted =
            Self { nots: 0, anonymous: &[], core: element.literal.as_ref().unwrap_or(&element.condition) };
        loop {
            counted.core = match &counted.core.shape {
                Shape::Not(inner) => {
                    counted.nots += 1;
                    inner
                }
                Shape::Exists(variables, inner) => {
                    counted.anonymous = variables;
                    inner
                }
                _ => return counted,
            };
        }
    }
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
        let tuples = aggregate.elements.iter().flat_map(Element::tuple);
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

    /// A new predicate for elements that share these variables with their rule.
    pub(super) fn element_predicate(&mut self, function: Function, shared: &[Term]) -> program::Aggregate {
        let key = self.terms.tuple(shared);
        let atom = self.auxiliary(Role::Element, Vec::new(), &[key; 3]);
        program::Aggregate { function, elements: self.terms.predicate(atom), key, recursive: false }
    }

    /// Adds the rules of the element predicate.
    fn elements(&mut self, aggregate: &Aggregate) -> Parsed<program::Aggregate> {
        let unguarded = Shape::Aggregate(Aggregate { guards: Vec::new(), ..aggregate.clone() });
        let shared = self.free_variables(&Formula::new(unguarded, aggregate.span), false);
        let set = self.element_predicate(aggregate.function, &shared);
        for (place, element) in aggregate.elements.iter().enumerate() {
            let body = element.parts();
            let mut terms = element.tuple().to_vec();
            terms.extend(body.iter().flat_map(|part| part.terms()));
            let mut copies = self.open_pool(&terms, &[]).map(|_| 0..);
            self.for_each_choice(&terms, &[], &mut |this| {
                let (weight, rest) = match &element.identity {
                    Identity::Tuple(tuple) => match tuple[..] {
                        [weight, ref rest @ ..] => (weight, this.terms.tuple(rest)),
                        [] if matches!(set.function, Function::Min | Function::Max) => return Ok(()),
                        [] => (this.terms.tuple(&[]), this.terms.integer(0)),
                    },
                    Identity::Literal => this.counted(aggregate, place, copies.as_mut().and_then(Iterator::next)),
                    Identity::Solution(weight) => return this.solutions(set, *weight, &element.condition),
                };
                let head = this.terms.apply(set.elements, &[set.key, weight, rest]);
                this.clause(&[head], &body, &[])
            })?;
        }
        Ok(set)
    }

    /// The weight and the rest of the tuple for the element at this place in plain braces. Equal atoms count once.
    /// Another literal counts once for each copy that its element's pools make, and each value of its own variables.
    fn counted(&mut self, aggregate: &Aggregate, place: usize, copy: Option<i64>) -> (Term, Term) {
        let element = &aggregate.elements[place];
        let counted = Counted::new(element);
        if let Shape::Atom(atom) = counted.core.shape
            && !self.keeps_first_tuple(aggregate, place)
        {
            let atom = self.choose(atom);
            let blank = self.blank();
            let anonymous = |variable| if counted.anonymous.contains(&variable) { blank } else { variable };
            return (self.terms.integer(counted.nots), self.terms.map_unknowns(atom, anonymous));
        }
        let mut items = self.varying(&counted.core.terms());
        items.retain(|variable| !counted.anonymous.contains(variable));
        items.extend(copy.map(|copy| self.terms.integer(copy)));
        (self.terms.integer(FIRST_OTHER_WEIGHT + place as i64), self.terms.tuple(&items))
    }

    /// The first edition tells `not p(X,_)` by its place and its variables. That is right unless it can meet its like.
    fn keeps_first_tuple(&self, aggregate: &Aggregate, place: usize) -> bool {
        let projected = |element| match Counted::new(element) {
            Counted { core: &Formula { shape: Shape::Atom(atom), .. }, anonymous: [_, ..], nots } => Some((atom, nots)),
            _ => None,
        };
        let element = &aggregate.elements[place];
        let Some((atom, nots)) = projected(element).filter(|_| self.program.edition == Edition::First) else {
            return false;
        };
        let is_alike = |&(other, other_nots): &(Term, i64)| {
            let mut alternatives = self.scope.alternatives(other).into_iter();
            other_nots == nots && alternatives.any(|other| self.terms.predicate(other) == self.terms.predicate(atom))
        };
        aggregate.elements.iter().filter_map(projected).filter(is_alike).count() == 1
            && !element.parts().into_iter().any(|part| self.has_alternatives(part))
            && !self.has_definitions(Counted::new(element).core)
    }

    /// Stands in a tuple for a variable whose value does not tell elements apart.
    pub(super) fn blank(&mut self) -> Term {
        self.terms.build("any", Kind::Internal, &[])
    }

    /// Adds `goal(Key, Weight) :- condition`. The element rules are made from it once all the clauses are known.
    fn solutions(&mut self, set: program::Aggregate, weight: Term, condition: &Formula) -> Parsed<()> {
        let goal = self.auxiliary(Role::Formula, vec![Stretch::Source(condition.span)], &[set.key, weight]);
        self.solutions.push(Solutions {
            goal: self.terms.predicate(goal),
            elements: set.elements,
            span: condition.span,
        });
        self.clause(&[goal], &[condition], &[])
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
}
