//! Which predicates can be instantiated from the bottom up, and how.
//!
//! A rule is safe if its positive atoms and built-ins give each variable finitely many values. The rules of an auxiliary
//! predicate need only be safe once the atom, or the key of the elements, is given.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::{Dependencies, calls};
use crate::budget::Limit;
use crate::program::{Context, Literal, Role, Rule};
use crate::term::{Comparison, Functor, Operator, Term, Terms};

/// A set of a rule's variables.
pub(super) type Variables = u128;

/// A longer body that has variables is left to the tables, since planning it takes cubic time.
const LONGEST_BODY: usize = 150;
/// How deep auxiliary predicates may ask about each other. The formulas of one statement nest less.
const DEEPEST_DEMAND: usize = 400;

pub(super) fn variables(terms: &Terms, term: Term) -> Variables {
    let bit = |unknown: Term| unknown.as_variable().map_or(0, |number| 1 << number);
    if term.is_unknown() || terms.is_ground(term) {
        bit(term)
    } else {
        terms.unknowns(&[term]).into_iter().map(bit).sum()
    }
}

/// The term to which a built-in gives finitely many values, once these variables have one.
pub(super) fn output(terms: &Terms, literal: Literal, bound: Variables) -> Option<Term> {
    let is_bound = |term| variables(terms, term) & !bound == 0;
    let output = literal.outputs(is_bound)?;
    match literal {
        // A factor of 0 leaves the other open.
        Literal::Compute { operator: Operator::Multiply, left, right, .. } if !is_bound(left) || !is_bound(right) => {
            terms.as_integer(if output == left { right } else { left }).filter(|&factor| factor != 0).map(|_| output)
        }
        _ => Some(output),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Evaluation {
    /// All its atoms are listed.
    Whole,
    /// It is asked about atoms without variables.
    ByAtom,
    /// It has the elements of an aggregate, and is asked about their keys.
    ByKey,
}

#[derive(Default)]
pub(super) struct Scope {
    on_demand: FxHashMap<Functor, Evaluation>,
    /// The components that have a rule that is not safe or plainly never stops, or depend on one.
    unfit: FxHashSet<u32>,
}

impl Scope {
    /// For the rules of these predicates, which come after those that they depend on, and for all the denials.
    pub fn new(cx: &Context, graph: &Dependencies, predicates: &[Functor]) -> Result<Self, Limit> {
        let mut scope = Self::default();
        let rules_of = |predicate| {
            cx.program.predicate(predicate).into_iter().flat_map(|it| &it.rules).map(|&(id, _)| cx.program.rule(id))
        };
        let all_rules = predicates
            .iter()
            .flat_map(|&predicate| rules_of(predicate))
            .chain(cx.program.denials().map(|(_, rule)| rule));
        let positive_atoms = all_rules.flat_map(|rule| &rule.body).filter_map(|literal| match literal {
            Literal::Positive(atom) => Some(cx.terms.predicate(*atom)),
            _ => None,
        });
        let joined: FxHashSet<_> = positive_atoms.collect();
        let costs = cx.program.objective.as_ref().map(|objective| objective.elements);
        for &predicate in predicates.iter().filter(|&&predicate| cx.program.is_derived(predicate)) {
            cx.budget.tick()?;
            let evaluation = match cx.program.role(predicate) {
                _ if Some(predicate) == costs
                    || cx.program.predicate(predicate).is_some_and(|it| !it.facts.rows().is_empty()) =>
                {
                    continue;
                }
                Some(Role::Element) if !joined.contains(&predicate) => Evaluation::ByKey,
                Some(Role::Threshold | Role::Complement) => Evaluation::ByAtom,
                Some(Role::Formula)
                    if !joined.contains(&predicate) || !rules_of(predicate).all(|rule| scope.is_safe(cx, rule)) =>
                {
                    Evaluation::ByAtom
                }
                _ => continue,
            };
            scope.on_demand.insert(predicate, evaluation);
        }
        let mut depths = FxHashMap::default();
        for &predicate in predicates {
            let mut is_fit = !cx.program.refused.contains_key(&predicate)
                && scope.depth(cx, predicate, &mut depths, 0) < DEEPEST_DEMAND;
            for rule in rules_of(predicate) {
                cx.budget.spend(1 + rule.body.len())?;
                is_fit = is_fit && scope.can_instantiate(cx, graph, rule) && !is_endless(cx.terms, rule);
            }
            if !is_fit {
                scope.unfit.insert(graph.component(predicate).number);
            }
        }
        Ok(scope)
    }

    /// The length of the longest chain of demands that starts at the predicate. A cycle counts as too long.
    fn depth(&self, cx: &Context, predicate: Functor, depths: &mut FxHashMap<Functor, usize>, above: usize) -> usize {
        if self.evaluation(predicate) == Evaluation::Whole {
            return 0;
        }
        if let Some(&known) = depths.get(&predicate) {
            return known;
        }
        depths.insert(predicate, DEEPEST_DEMAND);
        if above >= DEEPEST_DEMAND {
            return DEEPEST_DEMAND;
        }
        let rules =
            cx.program.predicate(predicate).into_iter().flat_map(|it| &it.rules).map(|&(id, _)| cx.program.rule(id));
        let called = rules.filter(|rule| rule.heads.len() == 1).flat_map(|rule| calls(cx.terms, rule));
        let depth = 1 + called.map(|call| self.depth(cx, call.predicate, depths, above + 1)).max().unwrap_or(0);
        depths.insert(predicate, depth);
        depth
    }

    pub fn evaluation(&self, predicate: Functor) -> Evaluation {
        self.on_demand.get(&predicate).copied().unwrap_or(Evaluation::Whole)
    }

    pub fn is_fit(&self, graph: &Dependencies, predicate: Functor) -> bool {
        !self.unfit.contains(&graph.component(predicate).number)
    }

    pub fn can_instantiate(&self, cx: &Context, graph: &Dependencies, rule: &Rule) -> bool {
        calls(cx.terms, rule)
            .all(|call| self.is_fit(graph, call.predicate) && !cx.program.refused.contains_key(&call.predicate))
            && self.is_safe(cx, rule)
            && !self.has_spare_value(cx, graph, rule)
    }

    /// Whether a rule that needs the values of one aggregate has a recursive one whose values it does not need. Its
    /// plans would test those, where the checker does not, and would then list fewer atoms than a proof must.
    fn has_spare_value(&self, cx: &Context, graph: &Dependencies, rule: &Rule) -> bool {
        let is_recursive = |elements: Functor| {
            let component = graph.component(elements).number;
            rule.heads.iter().any(|&head| graph.component(cx.terms.predicate(head)).number == component)
        };
        let is_spare = |literal: &Literal| {
            matches!(literal, Literal::Value { aggregate, .. } if is_recursive(aggregate.elements))
                && self.binds_all(cx, rule, |other| other != literal)
        };
        rule.body.iter().any(is_spare) && self.needs_values(cx, rule)
    }

    /// The term of the rule's head that a demand gives a value to, if the rule is evaluated on demand.
    pub fn given(&self, terms: &Terms, rule: &Rule) -> Option<Term> {
        let [head] = rule.heads[..] else { return None };
        match self.evaluation(terms.predicate(head)) {
            Evaluation::Whole => None,
            Evaluation::ByAtom => Some(head),
            Evaluation::ByKey => Some(terms.arguments(head)[0]),
        }
    }

    fn is_safe(&self, cx: &Context, rule: &Rule) -> bool {
        self.binds_all(cx, rule, |_| true)
    }

    /// Whether some variable has values only because an aggregate proposes them.
    pub fn needs_values(&self, cx: &Context, rule: &Rule) -> bool {
        !self.binds_all(cx, rule, |literal| !matches!(literal, Literal::Value { .. }))
    }

    /// By the literals that `counts` accepts.
    fn binds_all(&self, cx: &Context, rule: &Rule, counts: impl Fn(&Literal) -> bool) -> bool {
        let count = rule.variables.len();
        if count == 0 {
            return true;
        }
        if count >= Variables::BITS as usize || rule.body.len() > LONGEST_BODY || rule.proviso.is_some() {
            return false;
        }
        let mut bound = self.given(cx.terms, rule).map_or(0, |given| variables(cx.terms, given));
        let mut builtins = Vec::new();
        for literal in rule.body.iter().copied().filter(counts) {
            match literal {
                Literal::Positive(atom) if self.evaluation(cx.terms.predicate(atom)) == Evaluation::Whole => {
                    bound |= variables(cx.terms, atom);
                }
                Literal::Compare(Comparison::Equal, ..)
                | Literal::Compute { .. }
                | Literal::Range { .. }
                | Literal::Value { .. } => {
                    builtins.push(literal);
                }
                _ => {}
            }
        }
        while let Some(place) = builtins.iter().position(|&literal| output(cx.terms, literal, bound).is_some()) {
            bound |= builtins.remove(place).terms().into_iter().fold(0, |all, term| all | variables(cx.terms, term));
        }
        bound.count_ones() as usize == count
    }
}

/// Whether the rule makes a new atom from any atom of its own predicate, as `time(T+1) :- time(T)` does: the values of
/// that go into no literal but sums, and those into the head.
fn is_endless(terms: &Terms, rule: &Rule) -> bool {
    let [head] = rule.heads[..] else { return false };
    let is_own = |literal: &&Literal| matches!(**literal, Literal::Positive(atom) if terms.predicate(atom) == terms.predicate(head));
    let Some(own) = rule.body.iter().find(is_own).and_then(|literal| literal.atom()) else { return false };
    if rule.variables.is_empty()
        || !terms.covers(own, head)
        || !terms.arguments(own).iter().all(|it| it.is_unknown() || terms.is_ground(*it))
    {
        return false;
    }
    let taken = variables(terms, own);
    let mut made = 0;
    for &literal in rule.body.iter().filter(|&&literal| literal != Literal::Positive(own)) {
        match literal {
            Literal::Compute { operator: Operator::Add | Operator::Subtract, result, left, right }
                if variables(terms, left) & taken != 0
                    && variables(terms, result) & taken == 0
                    && terms.as_integer(right).is_some_and(|step| step != 0) =>
            {
                made |= variables(terms, result);
            }
            _ if literal.terms().iter().any(|&term| variables(terms, term) & (taken | made) != 0) => return false,
            _ => {}
        }
    }
    let grows = |(&old, &new): (&Term, &Term)| {
        let is_sum = |literal: &Literal| matches!(*literal, Literal::Compute { result, left, .. } if (result, left) == (new, old));
        !new.is_unknown() && variables(terms, new) & variables(terms, old) != 0 || rule.body.iter().any(is_sum)
    };
    terms.arguments(own).iter().zip(terms.arguments(head)).any(grows)
}
