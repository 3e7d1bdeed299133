//! Guesses which arguments are clocks: those that grow without a bound, and those that rules copy them to.
//!
//! A wrong guess costs only time, since what is built on it is tested.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::flat::{Flat, Formulas, offsets_of};
use crate::budget::Limit;
use crate::graph::{Components, Lists};
use crate::program::{Context, Literal, Offsets, RuleId};
use crate::term::{Comparison, Functor, Operator, Term, Terms};

/// How many ways to choose the clocks are tried.
const GUESSES: usize = 3;

/// An argument of a predicate or of a function symbol.
type Place = (Functor, usize);

#[derive(Clone, Default)]
pub(super) struct Guess {
    pub places: FxHashMap<Functor, usize>,
    /// Where a successor has the moment before it, as `do/2` has in its second argument. Empty for integers.
    pub holes: FxHashMap<Functor, usize>,
}

impl Guess {
    pub fn clock_of(&self, terms: &Terms, atom: Term) -> Option<Term> {
        terms.arguments(atom).get(*self.places.get(&terms.predicate(atom))?).copied()
    }

    /// A clock's term, and what is inside each successor in it.
    pub fn layers<'a>(&'a self, terms: &'a Terms, clock: Term) -> impl Iterator<Item = Term> + 'a {
        std::iter::successors(Some(clock), |&term| {
            Some(terms.arguments(term)[*self.holes.get(&terms.functor_of(term)?)?])
        })
    }

    /// The variable that a clock's term is built on.
    pub fn variable_in(&self, terms: &Terms, clock: Term) -> Option<Term> {
        self.layers(terms, clock).last().filter(|root| root.is_unknown())
    }
}

/// A rule with its formulas written out and its equations solved, but for those with a ground side.
struct Study {
    heads: Vec<Term>,
    body: Vec<Flat>,
    offsets: Offsets,
}

/// A way for a value to pass from an argument in a body to one in the head.
struct Flow {
    from: Place,
    to: Place,
    growth: Growth,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Growth {
    None,
    ByAddition,
    /// The value becomes this argument of a larger term.
    ByNesting(Place),
}

/// The guesses for these rules, the likeliest first.
pub(super) fn guesses(cx: &mut Context, formulas: &Formulas, rules: &[RuleId]) -> Result<Vec<Guess>, Limit> {
    let mut studies = Vec::new();
    for &id in rules {
        let rule = cx.program.rule(id);
        let is_listed = |&head: &Term| !formulas.contains(cx.program, cx.terms.predicate(head));
        if !rule.variables.is_empty() && rule.heads.first().is_some_and(is_listed) {
            let body = formulas.flatten(cx, rule)?;
            studies.push(Study::new(cx.terms, rule.heads.clone(), body));
        }
    }
    let mut guesses = match &cx.program.incremental {
        Some(incremental) => vec![Guess { places: FxHashMap::from_iter([(incremental.step, 0)]), ..Guess::default() }],
        None => from_flows(&endless_flows(cx, &studies)?),
    };
    for guess in &mut guesses {
        spread(cx, &studies, guess)?;
    }
    Ok(guesses)
}

impl Study {
    fn new(terms: &mut Terms, mut heads: Vec<Term>, mut body: Vec<Flat>) -> Self {
        for place in 0..body.len() {
            if let Flat { literal: Literal::Compare(Comparison::Equal, left, right), can_bind: true } = body[place]
                && !terms.is_ground(left)
                && !terms.is_ground(right)
                && let Some(unifier) = terms.unify(left, right)
            {
                heads.iter_mut().for_each(|head| *head = unifier.apply(terms, *head));
                body.iter_mut().for_each(|flat| flat.literal = flat.literal.map(|term| unifier.apply(terms, term)));
            }
        }
        let offsets = offsets_of(terms, &body);
        Self { heads, body, offsets }
    }

    /// The variables that have a bound, if only the `endless` arguments lack one.
    fn bounded(&self, terms: &Terms, endless: &FxHashSet<Place>) -> FxHashSet<Term> {
        let mut bounded = FxHashSet::default();
        for atom in self.body.iter().filter_map(|flat| flat.binding_atom()) {
            let places = places_of(terms, atom).filter(|(place, _)| !endless.contains(place));
            bounded.extend(terms.unknowns(&places.map(|(_, argument)| argument).collect::<Vec<_>>()));
        }
        loop {
            let before = bounded.len();
            for flat in self.body.iter().filter(|flat| flat.can_bind) {
                let is_bounded = |term| terms.unknowns(&[term]).iter().all(|variable| bounded.contains(variable));
                let output = match flat.literal {
                    Literal::Compute { operator: Operator::Remainder | Operator::Modulo, result, .. } => Some(result),
                    Literal::Value { value, .. } => Some(value),
                    Literal::Compare(Comparison::Less | Comparison::AtMost, low, high)
                    | Literal::Compare(Comparison::Greater | Comparison::AtLeast, high, low) => {
                        is_bounded(high).then_some(low)
                    }
                    literal => literal.outputs(is_bounded),
                };
                bounded.extend(terms.unknowns(output.as_slice()));
            }
            if bounded.len() == before {
                return bounded;
            }
        }
    }

    fn add_flows(&self, terms: &Terms, endless: &FxHashSet<Place>, flows: &mut Vec<Flow>) {
        let bounded = self.bounded(terms, endless);
        for (to, result) in self.heads.iter().flat_map(|&head| places_of(terms, head)) {
            let mut variables = terms.unknowns(&[result]);
            variables.retain(|variable| !bounded.contains(variable));
            if variables.is_empty() || !endless.contains(&to) {
                continue;
            }
            let atoms = self.body.iter().filter_map(|flat| flat.binding_atom());
            for (from, source) in atoms.flat_map(|atom| places_of(terms, atom)).filter(|it| endless.contains(&it.0)) {
                flows.extend(self.growth(terms, source, result, &variables).map(|growth| Flow { from, to, growth }));
            }
        }
    }

    /// How the result, which has these variables without a bound, is made of the source. `None` if it is not.
    fn growth(&self, terms: &Terms, source: Term, result: Term, variables: &[Term]) -> Option<Growth> {
        if let Some(distance) = self.offsets.distance(result, source) {
            return Some(if distance > 0 { Growth::ByAddition } else { Growth::None });
        }
        let is_like = |term, other| self.offsets.distance(term, other).is_some();
        for flat in &self.body {
            if let Literal::Compute { operator: Operator::Add, result: sum, left, right } = flat.literal
                && is_like(sum, result)
                && (is_like(left, source) || is_like(right, source))
            {
                return Some(Growth::ByAddition);
            }
        }
        let shared = terms.unknowns(&[source]).into_iter().rfind(|variable| variables.contains(variable))?;
        let hole = terms.arguments(result).iter().position(|&part| terms.unknowns(&[part]).contains(&shared));
        Some(match hole.filter(|_| terms.weight(result) > terms.weight(source)) {
            Some(hole) => Growth::ByNesting((terms.predicate(result), hole)),
            None => Growth::None,
        })
    }
}

fn places_of(terms: &Terms, atom: Term) -> impl Iterator<Item = (Place, Term)> + '_ {
    let predicate = terms.predicate(atom);
    terms.arguments(atom).iter().enumerate().map(move |(place, &argument)| ((predicate, place), argument))
}

/// The flows between the arguments that a growing cycle reaches. Each argument that turns out to have a bound can give
/// others one, so this starts from all and narrows down.
fn endless_flows(cx: &Context, studies: &[Study]) -> Result<Vec<Flow>, Limit> {
    let heads = studies.iter().flat_map(|study| &study.heads);
    let mut endless: FxHashSet<_> = heads.flat_map(|&head| places_of(cx.terms, head)).map(|(place, _)| place).collect();
    loop {
        let mut flows = Vec::new();
        for study in studies {
            cx.budget.spend(4 * study.body.len())?;
            study.add_flows(cx.terms, &endless, &mut flows);
        }
        let (places, edges) = as_graph(&flows);
        let components = Components::new(places.len(), &edges);
        let successors = Lists::new(places.len(), &edges);
        let growing = flows
            .iter()
            .zip(&edges)
            .filter(|(flow, edge)| flow.growth != Growth::None && components.same(edge.0, edge.1));
        let mut open: Vec<_> = growing.map(|(_, edge)| edge.1).collect();
        let mut reached = FxHashSet::default();
        while let Some(node) = open.pop() {
            if reached.insert(places[node as usize]) {
                open.extend(successors.of(node));
            }
        }
        if reached.len() == endless.len() {
            return Ok(flows);
        }
        endless = reached;
    }
}

/// The places in order, and an edge between their numbers for each flow.
fn as_graph(flows: &[Flow]) -> (Vec<Place>, Vec<(u32, u32)>) {
    let places = Vec::from_iter(flows.iter().flat_map(|flow| [flow.from, flow.to]).collect::<BTreeSet<_>>());
    let number = |place| places.partition_point(|&other| other < place) as u32;
    let edges = flows.iter().map(|flow| (number(flow.from), number(flow.to))).collect();
    (places, edges)
}

/// All the flows as one clock, and then each connected set of them alone, the largest first.
fn from_flows(flows: &[Flow]) -> Vec<Guess> {
    let (places, mut edges) = as_graph(flows);
    edges.extend(edges.clone().into_iter().map(|(from, to)| (to, from)));
    let components = Components::new(places.len(), &edges);
    let mut sets = BTreeMap::<u32, Vec<&Flow>>::new();
    for (flow, edge) in flows.iter().zip(&edges) {
        sets.entry(components.of[edge.0 as usize]).or_default().push(flow);
    }
    let mut sets: Vec<_> = sets.into_values().collect();
    sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
    if sets.len() > 1 {
        sets.insert(0, flows.iter().collect());
    }
    sets.iter().filter_map(|set| as_clock(set)).take(GUESSES).collect()
}

/// `None` if a predicate would have two clocks, or time would be both numbers and terms.
fn as_clock(flows: &[&Flow]) -> Option<Guess> {
    let mut guess = Guess::default();
    let is_only =
        |places: &mut FxHashMap<_, _>, (functor, place): Place| *places.entry(functor).or_insert(place) == place;
    for flow in flows {
        let has_one_hole =
            if let Growth::ByNesting(hole) = flow.growth { is_only(&mut guess.holes, hole) } else { true };
        if !has_one_hole || !is_only(&mut guess.places, flow.from) || !is_only(&mut guess.places, flow.to) {
            return None;
        }
    }
    let adds = flows.iter().any(|flow| flow.growth == Growth::ByAddition);
    (adds == guess.holes.is_empty()).then_some(guess)
}

/// Gives a clock to each predicate whose head takes one from a body, or from another atom of a disjunction.
fn spread(cx: &Context, studies: &[Study], guess: &mut Guess) -> Result<(), Limit> {
    loop {
        let before = guess.places.len();
        for study in studies {
            cx.budget.spend(study.heads.len())?;
            for &head in &study.heads {
                if guess.clock_of(cx.terms, head).is_some() {
                    continue;
                }
                cx.budget.spend(study.body.len())?;
                let group = |clock| Some(study.offsets.group(guess.variable_in(cx.terms, clock)?));
                let atoms = study.body.iter().filter_map(|flat| flat.literal.atom()).chain(study.heads.iter().copied());
                let groups: Vec<_> = atoms.filter_map(|atom| group(guess.clock_of(cx.terms, atom)?)).collect();
                let is_time = |&argument: &Term| group(argument).is_some_and(|it| groups.contains(&it));
                let place = cx.terms.arguments(head).iter().rposition(is_time);
                guess.places.extend(place.map(|place| (cx.terms.predicate(head), place)));
            }
        }
        if guess.places.len() == before {
            return Ok(());
        }
    }
}
