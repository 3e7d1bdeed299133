//! Confirms that a finite set of atoms is a stable model of the whole program.
//!
//! Each rule is joined over the set, and must hold in it. The instances that this gives, without their negations and
//! false head atoms, are the *reduct*. The set is stable if no smaller one satisfies that.
//!
//! An auxiliary predicate can have infinitely many true atoms. Unless the proof says that it lists them, it is evaluated
//! where a rule asks, by its rules that have no other head atom.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::line::Reason;
use super::reduct::{Implication, Reduct};
use crate::program::{Context, Label, Literal, Objective, Oracle, Order, Partial, Relation, Role, RuleId, Stop, join};
use crate::term::{Functor, Term};

/// How deep auxiliary predicates may ask about each other.
const DEEPEST: usize = 400;

struct Valuation<'a> {
    /// The true atoms, but for the facts and what is evaluated.
    listed: FxHashMap<Functor, Relation>,
    /// The auxiliary predicates that are not evaluated.
    whole: FxHashSet<Functor>,
    orders: &'a FxHashMap<Label, Order>,
    /// The true instances of each call that has been evaluated. `None` if they cannot be listed, or not yet.
    evaluated: FxHashMap<Term, Option<Rc<[Term]>>>,
    depth: usize,
    implications: Vec<Implication>,
    /// A rule with an instance that does not hold, or that cannot be evaluated.
    culprit: Option<Label>,
}

/// A join of one rule.
struct Pass<'a, 'b> {
    valuation: &'a mut Valuation<'b>,
    /// Where it evaluates a call: the head atoms so far. Otherwise its instances must hold.
    heads: Option<Vec<Term>>,
    is_exact: bool,
}

/// The reduct of the program by the set of these `atoms`, if that satisfies it and has no cost beyond its bound. `whole`
/// has an atom of each auxiliary predicate that it lists in full.
pub(crate) fn reduct(
    cx: &mut Context,
    atoms: &[Term],
    whole: &[Term],
    orders: &FxHashMap<Label, Order>,
) -> Result<Reduct, Reason> {
    if !cx.program.refused.is_empty() {
        return Err(Reason::Refused);
    }
    let mut valuation = Valuation {
        listed: FxHashMap::default(),
        whole: whole.iter().map(|&atom| cx.terms.predicate(atom)).collect(),
        orders,
        evaluated: FxHashMap::default(),
        depth: 0,
        implications: Vec::new(),
        culprit: None,
    };
    let mut atoms = atoms.to_vec();
    atoms.sort_unstable();
    atoms.dedup();
    atoms.retain(|&atom| !cx.program.has_fact(cx.terms, atom));
    for &atom in &atoms {
        if !cx.terms.is_ground(atom) {
            return Err(Reason::NotGround);
        }
        valuation.listed.entry(cx.terms.predicate(atom)).or_default().push(atom);
    }
    for &atom in &atoms {
        // This brings in the instances that can support it.
        valuation.holds(cx, atom)?;
    }
    for (id, rule) in cx.program.own_rules() {
        if !matches!(rule.heads[..], [head] if valuation.is_evaluated(cx, cx.terms.predicate(head))) {
            let start = valuation.start(cx, id);
            let mut pass = Pass { valuation: &mut valuation, heads: None, is_exact: true };
            join(cx, start, &mut pass)?;
            if !pass.is_exact {
                return Err(Reason::NotSatisfied(rule.label));
            }
        }
    }
    let unlisted = Objective::unlisted(cx.terms);
    if valuation.holds(cx, unlisted)? {
        return Err(Reason::OtherPriority);
    }
    match valuation.culprit {
        Some(label) => Err(Reason::NotSatisfied(label)),
        None => Ok(Reduct::new(&atoms, valuation.implications, cx.budget).map_err(Stop::from)?),
    }
}

impl Valuation<'_> {
    fn is_evaluated(&self, cx: &Context, predicate: Functor) -> bool {
        cx.program.role(predicate).is_some_and(|role| role != Role::Library) && !self.whole.contains(&predicate)
    }

    fn start(&self, cx: &Context, id: RuleId) -> Partial {
        let rule = cx.program.rule(id);
        Partial::new(
            cx,
            id,
            self.orders.get(&rule.label).cloned().unwrap_or_else(|| (0..rule.body.len() as u32).collect()),
        )
    }

    /// The true instances of a canonical call, if they can be listed.
    fn instances(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        let predicate = cx.terms.predicate(call);
        let mut found = self.listed.get(&predicate).map_or_else(Vec::new, |atoms| atoms.candidates(cx.terms, call));
        found.retain(|&atom| cx.terms.covers(call, atom));
        found.extend(cx.facts(call));
        if self.is_evaluated(cx, predicate) {
            let Some(derived) = self.evaluate(cx, call)? else { return Ok(None) };
            found.extend(derived.iter());
            found.sort_unstable();
            found.dedup();
        }
        Ok(Some(found))
    }

    fn evaluate(&mut self, cx: &mut Context, call: Term) -> Result<Option<Rc<[Term]>>, Stop> {
        if let Some(known) = self.evaluated.get(&call) {
            return Ok(known.clone());
        }
        let Some(definition) = cx.program.predicate(cx.terms.predicate(call)).filter(|_| self.depth < DEEPEST) else {
            return Ok(None);
        };
        self.evaluated.insert(call, None);
        self.depth += 1;
        let mut pass = Pass { valuation: self, heads: Some(Vec::new()), is_exact: true };
        for &(id, _) in &definition.rules {
            let mut start = pass.valuation.start(cx, id);
            if matches!(cx.program.rule(id).heads[..], [head] if start.bind(cx, head, call)) {
                join(cx, start, &mut pass)?;
            }
        }
        let heads = pass.heads.filter(|_| pass.is_exact).map(Rc::from);
        self.depth -= 1;
        self.evaluated.insert(call, heads.clone());
        Ok(heads)
    }

    /// For a ground atom. One that cannot be evaluated makes a rule of its own the culprit.
    fn holds(&mut self, cx: &mut Context, atom: Term) -> Result<bool, Stop> {
        let instances = self.instances(cx, atom)?;
        if instances.is_none() {
            let rules =
                cx.program.predicate(cx.terms.predicate(atom)).into_iter().flat_map(|definition| &definition.rules);
            self.culprit = Some(rules.map(|&(id, _)| cx.program.rule(id).label).next().unwrap_or_default());
        }
        Ok(instances.is_some_and(|instances| !instances.is_empty()))
    }
}

impl Pass<'_, '_> {
    /// What a complete instance gives the reduct, as yet without heads. `None` if the body is false, or not known to be true.
    fn body(&mut self, cx: &mut Context, instance: &Partial) -> Result<Option<Implication>, Stop> {
        let body = &cx.program.rule(instance.rule).body;
        if let [literal @ Literal::Threshold { .. }] = body[..]
            && let Literal::Threshold { aggregate, bound, strict } =
                literal.map(|term| instance.instance(cx.terms, term))
            && cx.terms.is_ground(bound)
            && cx.terms.is_ground(aggregate.key)
            && let Some(elements) = self.elements(cx, aggregate)?
        {
            let sum = cx.threshold(instance.rule, aggregate, bound, strict, &elements)?;
            let positive = sum
                .literals
                .iter()
                .filter(|((_, is_positive), _)| *is_positive)
                .map(|&((atom, _), weight)| (atom, weight));
            return Ok(sum.is_reached(|(_, is_positive)| is_positive).then(|| Implication {
                body: positive.collect(),
                bound: sum.bound,
                heads: Vec::new(),
            }));
        }
        if !instance.waiting.is_empty() || !instance.values.iter().all(|&value| cx.terms.is_ground(value)) {
            self.is_exact = false;
            return Ok(None);
        }
        let positive =
            body.iter().filter_map(|literal| if let Literal::Positive(atom) = *literal { Some(atom) } else { None });
        let atoms: Vec<_> = positive.map(|atom| (instance.instance(cx.terms, atom), 1)).collect();
        Ok(Some(Implication { bound: atoms.len() as i128, body: atoms, heads: Vec::new() }))
    }
}

impl Oracle for Pass<'_, '_> {
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        self.valuation.instances(cx, call)
    }

    fn is_true(&mut self, cx: &mut Context, atom: Term) -> Result<bool, Stop> {
        self.valuation.holds(cx, atom)
    }

    fn complete(&mut self, cx: &mut Context, instance: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop> {
        let Some(Implication { mut body, mut bound, mut heads }) = self.body(cx, instance)? else { return Ok(None) };
        for &head in &cx.program.rule(instance.rule).heads {
            let head = instance.instance(cx.terms, head);
            if self.heads.is_some() || self.valuation.holds(cx, head)? {
                heads.push(head);
            }
        }
        match &mut self.heads {
            Some(derived) => derived.extend(&heads),
            None => self.is_exact &= !heads.is_empty(),
        }
        if !heads.iter().any(|&head| cx.program.has_fact(cx.terms, head)) {
            let facts = body.extract_if(.., |&mut (atom, _)| cx.program.has_fact(cx.terms, atom));
            bound -= facts.map(|(_, weight)| i128::from(weight)).sum::<i128>();
            self.valuation.implications.push(Implication { body, bound, heads });
        }
        Ok(None)
    }
}
