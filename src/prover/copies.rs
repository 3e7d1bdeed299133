//! Sources of inconsistency with infinitely many instances that fall into independent copies, one for each value of a key.
//!
//! Take the sources together with all the rules for the open predicates that they depend on. Where the open atoms of each
//! such rule have one key, copies share no open atom. If every copy has a stable model, a module needs only the copies
//! that it has an atom of.
//!
//! That every copy has one is shown by the symbolic search. A recursive predicate below the copies may be beyond its
//! conditions. If each copy sees just one atom of it, the search is made with all its atoms true and with all false.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bench::Bench;
use crate::analysis::{Sign, calls};
use crate::ground::Builder;
use crate::program::{Context, Literal, RuleId, Stop};
use crate::symbolic::{Question, Solution};
use crate::term::{Functor, Kind, Term};

/// The most predicates that are tried both ways.
const INPUTS: usize = 3;
/// The steps and the width for each search.
const STEPS: usize = 3_000_000;
const WIDTH: usize = 64;

/// Where an atom has its key. In an element of an aggregate that is a place in the tuple that it shares with its rule.
type Keys = FxHashMap<Functor, usize>;

#[derive(Clone, Debug)]
pub(super) struct Copies {
    keys: Keys,
    /// Each source, with its term for the key.
    sources: Vec<(RuleId, Term)>,
}

/// A rule of the copies, with its open predicates. Each of those comes with the terms in which the key can be.
struct Member {
    rule: RuleId,
    open: Vec<(Functor, Vec<Term>)>,
}

impl Copies {
    /// `infinite` are some of `all` the sources. `None` where the argument does not go through.
    pub fn new(cx: &mut Context, bench: &Bench, infinite: &[RuleId], all: &[RuleId]) -> Result<Option<Self>, Stop> {
        let cone = bench.graph.cone(infinite.iter().flat_map(|&rule| cx.program.rule(rule).predicates(cx.terms)));
        let open = open_predicates(cx, bench, &cone)?;
        let mut members = Vec::new();
        for (id, rule) in cx.program.own_rules() {
            cx.budget.spend(1 + rule.body.len())?;
            if infinite.contains(&id) || rule.heads.iter().any(|&head| open.contains(&cx.terms.predicate(head))) {
                members.push(Member::new(cx, id, &open));
            }
        }
        let Some(first) = members.iter().find_map(|member| member.open.first()) else { return Ok(None) };
        for place in 0..first.1.len() {
            let Some((keys, terms)) = keys(cx, &members, Keys::from_iter([(first.0, place)]))? else { continue };
            let keyed: Vec<_> = members.iter().map(|member| member.rule).zip(terms).collect();
            let Some(inputs) = inputs(cx, bench, &keyed, &open) else { continue };
            let sources: Vec<_> = keyed.into_iter().filter(|(rule, _)| all.contains(rule)).collect();
            let rules: Vec<_> = sources.iter().map(|&(rule, _)| rule).collect();
            return Ok(have_models(cx, bench, &rules, &inputs)?.then_some(Self { keys, sources }));
        }
        Ok(None)
    }

    pub fn rules(&self) -> Vec<RuleId> {
        self.sources.iter().map(|&(rule, _)| rule).collect()
    }

    /// Adds the instances of the sources in each copy that the module has an atom of.
    pub fn add_to(&self, cx: &mut Context, bench: &mut Bench, builder: &mut Builder) -> Result<(), Stop> {
        let mut added = FxHashSet::default();
        let mut next = 0;
        builder.close(cx, &mut bench.tables)?;
        while let Some(&atom) = builder.module.atoms().get(next) {
            next += 1;
            let Some(&place) = self.keys.get(&cx.terms.predicate(atom)) else { continue };
            let key = key_terms(cx, atom)[place];
            if added.insert(key) {
                for &(rule, term) in &self.sources {
                    builder.add_source_at(cx, &mut bench.tables, rule, term, key)?;
                }
                builder.close(cx, &mut bench.tables)?;
            }
        }
        Ok(())
    }
}

impl Member {
    fn new(cx: &Context, id: RuleId, open: &FxHashSet<Functor>) -> Self {
        let rule = cx.program.rule(id);
        let atoms = rule.heads.iter().copied().chain(rule.body.iter().filter_map(|literal| literal.atom()));
        let mut used: Vec<_> = atoms.map(|atom| (cx.terms.predicate(atom), key_terms(cx, atom).to_vec())).collect();
        for aggregate in rule.body.iter().filter_map(|literal| literal.aggregate()) {
            used.push((aggregate.elements, cx.terms.arguments(aggregate.key).to_vec()));
        }
        used.retain(|(predicate, _)| open.contains(predicate));
        Self { rule: id, open: used }
    }
}

fn key_terms<'a>(cx: &'a Context, atom: Term) -> &'a [Term] {
    let is_element = cx.program.role(cx.terms.predicate(atom)) == Some(crate::program::Role::Element);
    cx.terms.arguments(if is_element { cx.terms.arguments(atom)[0] } else { atom })
}

/// Those of the cone that depend on a disjunction, or on a cycle through negation.
fn open_predicates(cx: &Context, bench: &Bench, cone: &FxHashSet<Functor>) -> Result<FxHashSet<Functor>, Stop> {
    let component = |predicate| bench.graph.component(predicate).number;
    let mut rules: Vec<_> =
        cx.program.own_rules().filter_map(|(_, rule)| Some((cx.terms.predicate(*rule.heads.first()?), rule))).collect();
    rules.retain(|(head, _)| cone.contains(head));
    rules.sort_by_key(|&(head, _)| component(head));
    let mut open = BTreeSet::new();
    for (head, rule) in rules {
        cx.budget.spend(1 + rule.body.len())?;
        let opens = |called: u32, sign| open.contains(&called) || called == component(head) && sign != Sign::Positive;
        if calls(cx.terms, rule).any(|call| opens(component(call.predicate), call.sign)) {
            open.insert(component(head));
        }
    }
    Ok(cone.iter().copied().filter(|&predicate| open.contains(&component(predicate))).collect())
}

/// Spreads the place of one predicate's key to all others. Gives the places, and the key of each member.
fn keys(cx: &Context, members: &[Member], mut keys: Keys) -> Result<Option<(Keys, Vec<Term>)>, Stop> {
    let mut terms = vec![None; members.len()];
    while let Some(waiting) = terms.iter().position(Option::is_none) {
        cx.budget.spend(members.len())?;
        let known = |member: &Member| member.open.iter().find_map(|(predicate, own)| Some(own[*keys.get(predicate)?]));
        let next = (waiting..members.len())
            .filter(|&place| terms[place].is_none())
            .find_map(|place| Some((place, known(&members[place])?)));
        // The members that are left share nothing with the others, so they start on a key of their own.
        let fresh = || Some((waiting, *members[waiting].open.first()?.1.first()?));
        let Some((place, key)) = next.or_else(fresh) else { return Ok(None) };
        for (predicate, own) in &members[place].open {
            let Some(first) = own.iter().position(|&term| term == key) else { return Ok(None) };
            if own[*keys.entry(*predicate).or_insert(first)] != key {
                return Ok(None);
            }
        }
        terms[place] = Some(key);
    }
    Ok(Some((keys, terms.into_iter().flatten().collect())))
}

/// The predicates right below the copies that depend on an endless recursion, if each copy has one atom of each.
fn inputs(
    cx: &mut Context,
    bench: &Bench,
    keyed: &[(RuleId, Term)],
    open: &FxHashSet<Functor>,
) -> Option<Vec<Functor>> {
    let is_endless = |predicate: &Functor| {
        let component = bench.graph.component(*predicate);
        component.recursive && !component.finite
    };
    let mut shapes = Vec::<(Functor, Vec<Option<Term>>)>::new();
    for &(rule, key) in keyed {
        for &literal in &cx.program.rule(rule).body {
            let (predicate, arguments) = match literal {
                Literal::Positive(atom) | Literal::Negative(atom) => {
                    (cx.terms.predicate(atom), Some(cx.terms.arguments(atom)))
                }
                _ if let Some(aggregate) = literal.aggregate() => (aggregate.elements, None),
                _ => continue,
            };
            if open.contains(&predicate) || !bench.graph.cone([predicate]).iter().any(is_endless) {
                continue;
            }
            let shape: Vec<_> = arguments?.iter().map(|&argument| (argument != key).then_some(argument)).collect();
            if !shape.iter().flatten().all(|&argument| cx.terms.is_ground(argument)) {
                return None;
            }
            match shapes.iter().find(|entry| entry.0 == predicate) {
                Some((_, known)) if *known != shape => return None,
                Some(_) => {}
                None => shapes.push((predicate, shape)),
            }
        }
    }
    (shapes.len() <= INPUTS).then(|| shapes.into_iter().map(|(predicate, _)| predicate).collect())
}

/// Whether the sources can be satisfied, whichever of the inputs are true.
fn have_models(cx: &mut Context, bench: &Bench, sources: &[RuleId], inputs: &[Functor]) -> Result<bool, Stop> {
    let never = cx.terms.build("never", Kind::Internal, &[]);
    for truths in 0..1usize << inputs.len() {
        let overrides = inputs.iter().enumerate().map(|(place, &input)| (input, truths >> place & 1 == 1)).collect();
        let question = Question {
            atom: never,
            is_credulous: false,
            ends_at_model: true,
            sources: sources.to_vec(),
            overrides,
            width: WIDTH,
        };
        let mut solution = Solution::new(cx, bench.graph.clone(), question);
        cx.budget.within(STEPS, || solution.search(cx)).transpose()?;
        if solution.models.is_empty() {
            return Ok(false);
        }
    }
    Ok(true)
}
