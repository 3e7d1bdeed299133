//! Joins the bodies of rules, against what can be true at any moment. The checker's tables give it the same answers.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::irregular::Irregular;
use super::layout::{Layout, Part};
use super::moments::Instances;
use super::plan::{DOUBTFUL, Expectation, plan};
use super::statics::Statics;
use super::store::Store;
use crate::program::{Aggregate, Clocks, Context, Oracle, Order, Partial, Role, RuleId, Stop, bound_arguments, join};
use crate::term::Term;

/// How deep formulas may call one another.
const DEPTH: usize = 120;
/// A table that has fewer rows so far is taken to get this many.
const LEAST_ROWS: usize = 30;

pub(super) struct Grounder {
    pub layout: Rc<Layout>,
    pub clocks: Clocks,
    pub statics: Statics,
    pub store: Store,
    /// The calls of formulas since the store last grew, with their answers.
    pub calls: Vec<(Term, Vec<Term>)>,
    numbers: FxHashMap<Term, usize>,
    /// By rule and by the terms that are bound from the start.
    orders: FxHashMap<(RuleId, Vec<Term>), Order>,
    depth: usize,
}

/// A join that keeps its instances.
struct Joining<'a> {
    grounder: &'a mut Grounder,
    instances: Vec<Partial>,
}

impl Grounder {
    pub fn new(layout: Rc<Layout>, clocks: Clocks, statics: Statics) -> Self {
        Self {
            layout,
            clocks,
            statics,
            store: Store::default(),
            calls: Vec::new(),
            numbers: FxHashMap::default(),
            orders: FxHashMap::default(),
            depth: 0,
        }
    }

    /// Forgets what rests on the size of the store.
    pub fn forget(&mut self) {
        self.calls.clear();
        self.numbers.clear();
        self.orders.clear();
    }

    /// The part that an atom plays. A static test that is asked about many moments at once counts as a formula.
    pub fn part(&self, cx: &Context, atom: Term) -> Part {
        let predicate = cx.terms.predicate(atom);
        match self.layout.part(predicate) {
            Part::Static if self.statics.is_test(predicate) && cx.terms.has_ranged(atom) => Part::Formula,
            part => part,
        }
    }

    /// The atom as the store has it.
    pub fn erased(&self, cx: &mut Context, atom: Term) -> Term {
        if self.layout.guess.clock_of(cx.terms, atom).is_some() {
            self.clocks.at(cx.terms, atom, Term::variable(0))
        } else {
            atom
        }
    }

    /// The order for a rule in which the variables of these terms are bound from the start.
    pub fn order(&mut self, cx: &Context, rule: RuleId, given: Vec<Term>) -> Order {
        let key = (rule, given);
        if let Some(order) = self.orders.get(&key) {
            return order.clone();
        }
        let order = plan(cx, cx.program.rule(rule), &key.1, |atom| self.expectation(cx, atom));
        self.orders.insert(key, order.clone());
        order
    }

    /// The order for calls of a head atom that bind the arguments in the mask.
    pub fn order_for_call(&mut self, cx: &Context, rule: RuleId, place: u32, mask: u32) -> Order {
        let arguments = cx.terms.arguments(cx.program.rule(rule).heads[place as usize]);
        let given = (0..32).zip(arguments).filter(|(place, _)| mask >> place & 1 == 1).map(|(_, &argument)| argument);
        self.order(cx, rule, given.collect())
    }

    fn expectation(&self, cx: &Context, atom: Term) -> Expectation {
        let predicate = cx.terms.predicate(atom);
        let stored = self.store.rows(predicate).len().max(LEAST_ROWS) as f64;
        let facts = cx.program.predicate(predicate).map_or(0, |definition| definition.facts.rows().len());
        match (self.layout.part(predicate), self.layout.guess.clock_of(cx.terms, atom)) {
            _ if cx.program.role(predicate) == Some(Role::Threshold) => Expectation::Test,
            (Part::Static, _) if !cx.program.is_derived(predicate) => Expectation::Rows(facts as f64),
            (Part::Static, _) if self.statics.is_finite(predicate) => Expectation::Rows(stored.max(facts as f64) * 4.0),
            (Part::Clocked, Some(clock)) => Expectation::RowsAt(stored, clock),
            (Part::Lasting, _) => Expectation::Rows(stored),
            _ => Expectation::Rows(DOUBTFUL),
        }
    }

    /// The instances of a rule in which each of some terms of it has a canonical value.
    pub fn instances(&mut self, cx: &mut Context, rule: RuleId, values: &[(Term, Term)]) -> Result<Vec<Partial>, Stop> {
        let order = self.order(cx, rule, values.iter().map(|&(term, _)| term).collect());
        let mut start = Partial::new(cx, rule, order);
        if values.iter().all(|&(term, value)| start.bind(cx, term, value)) {
            self.complete(cx, start)
        } else {
            Ok(Vec::new())
        }
    }

    /// The instances whose head is an instance of the canonical call, each with the place of that head atom.
    pub fn supports(&mut self, cx: &mut Context, call: Term) -> Result<Vec<(Partial, usize)>, Stop> {
        let Some(definition) = cx.program.predicate(cx.terms.predicate(call)) else { return Ok(Vec::new()) };
        let mut rows = Vec::new();
        definition.heads.select(cx.terms, call, |row| rows.push(row));
        let mut supports = Vec::new();
        for row in rows {
            let (rule, place) = definition.rules[row];
            if self.depth > DEPTH {
                return Err(Irregular::Unbound.at(rule));
            }
            let order = self.order_for_call(cx, rule, place, bound_arguments(cx.terms, call));
            let mut start = Partial::new(cx, rule, order);
            if start.bind(cx, definition.heads.rows()[row], call) {
                supports.extend(self.complete(cx, start)?.into_iter().map(|instance| (instance, place as usize)));
            }
        }
        Ok(supports)
    }

    fn complete(&mut self, cx: &mut Context, start: Partial) -> Result<Vec<Partial>, Stop> {
        self.depth += 1;
        let mut joining = Joining { grounder: self, instances: Vec::new() };
        let result = join(cx, start, &mut joining).map(|()| joining.instances);
        self.depth -= 1;
        result
    }

    /// Atoms that cover the true instances of a canonical call, if they can be listed.
    pub fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        let predicate = cx.terms.predicate(call);
        Ok(Some(match self.part(cx, call) {
            Part::Static => return self.statics.answers(cx, call),
            _ if self.clocks.rules_out(cx.terms, call) => Vec::new(),
            Part::Clocked | Part::Lasting => {
                self.store.select(cx.terms, call, self.clocks.places.get(&predicate).copied())
            }
            _ if cx.program.role(predicate) == Some(Role::Threshold) => vec![call],
            Part::Formula | Part::Event(_) => self.evaluate(cx, call)?,
        }))
    }

    fn evaluate(&mut self, cx: &mut Context, call: Term) -> Result<Vec<Term>, Stop> {
        if let Some(&number) = self.numbers.get(&call) {
            return Ok(self.calls[number].1.clone());
        }
        let mut answers = cx.facts(call).to_vec();
        for (instance, place) in self.supports(cx, call)? {
            let head = instance.instance(cx.terms, cx.program.rule(instance.rule).heads[place]);
            answers.push(cx.terms.canonical(head));
        }
        answers.sort_unstable();
        answers.dedup();
        self.numbers.insert(call, self.calls.len());
        self.calls.push((call, answers.clone()));
        Ok(answers)
    }

    /// The distinct elements of an aggregate, if they can be counted.
    pub fn elements(&mut self, cx: &mut Context, aggregate: Aggregate) -> Result<Option<Vec<Term>>, Stop> {
        Joining { grounder: self, instances: Vec::new() }.elements(cx, aggregate)
    }
}

impl Oracle for Joining<'_> {
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        self.grounder.answers(cx, call)
    }

    fn is_true(&mut self, cx: &mut Context, atom: Term) -> Result<bool, Stop> {
        Ok(self.grounder.part(cx, atom) == Part::Static && self.grounder.statics.truth(cx, atom)? == Some(true))
    }

    fn complete(&mut self, cx: &mut Context, instance: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop> {
        cx.budget.spend(4)?;
        self.instances.push(instance.clone());
        Ok(None)
    }
}

impl Instances for Grounder {
    fn of(&mut self, cx: &mut Context, rule: RuleId) -> Result<Vec<Partial>, Stop> {
        self.instances(cx, rule, &[])
    }
}

/// Joins against the static predicates alone, as the checker does before it has a stock.
pub(super) struct StaticsAlone<'a> {
    pub layout: &'a Layout,
    pub statics: &'a mut Statics,
    pub instances: Vec<Partial>,
}

impl Oracle for StaticsAlone<'_> {
    fn answers(&mut self, cx: &mut Context, call: Term) -> Result<Option<Vec<Term>>, Stop> {
        if self.layout.part(cx.terms.predicate(call)) == Part::Static {
            self.statics.answers(cx, call)
        } else {
            Ok(None)
        }
    }

    fn is_true(&mut self, _: &mut Context, _: Term) -> Result<bool, Stop> {
        Ok(false)
    }

    fn complete(&mut self, _: &mut Context, instance: &Partial) -> Result<Option<(Term, Vec<Term>)>, Stop> {
        self.instances.push(instance.clone());
        Ok(None)
    }
}

impl Instances for StaticsAlone<'_> {
    fn of(&mut self, cx: &mut Context, rule: RuleId) -> Result<Vec<Partial>, Stop> {
        let start = Partial::new(cx, rule, (0..cx.program.rule(rule).body.len() as u32).collect());
        join(cx, start, self)?;
        Ok(std::mem::take(&mut self.instances))
    }
}
