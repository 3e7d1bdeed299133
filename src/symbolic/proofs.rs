//! States rows, bounds, conflicts and answers as lemmas, each after those that it rests on, and has them proved.

use rustc_hash::FxHashMap;

use super::choices::Excluded;
use super::conflicts::Conflict;
use super::hypotheses::{Assumptions, atom_of, parameters_of};
use super::search::Solution;
use super::tables::{Ground, Instances, Reliance, Tables};
use crate::conditions::Condition;
use crate::graph::Components;
use crate::program::{Context, Stop};
use crate::proof::{Lemma, LemmaId, Line, Method};
use crate::regions::{self, Certifier, Hints, Region, Statement};
use crate::term::Term;

/// The lemmas that the proofs of a solution's answers share.
#[derive(Default)]
pub(crate) struct Proofs {
    certifier: Certifier,
    /// The lemmas for each ground, as a hint has them.
    grounds: FxHashMap<Ground, Vec<(LemmaId, Term)>>,
    /// The last lemma of each refutation.
    refutations: FxHashMap<usize, LemmaId>,
}

impl Proofs {
    /// The lines that claim an instance of the query's atom under some conditions, after those of the earlier answers.
    /// The witness is a ground instance at which they hold.
    pub fn of_answer(
        &mut self,
        cx: &mut Context,
        solution: &Solution,
        atom: Term,
        conditions: &[Condition],
        witness: Term,
    ) -> Result<Vec<Line>, Stop> {
        let values = cx.terms.arguments(atom).to_vec();
        let tuple = cx.terms.tuple(&values);
        let mut instances = Vec::new();
        let mut used: Vec<_> =
            solution.refuted.iter().filter(|(region, _)| cx.terms.meet(region.pattern, tuple).is_some()).collect();
        if cx.terms.is_ground(tuple) {
            used = Vec::from_iter(used.into_iter().find(|(region, _)| region.contains(cx, tuple)));
        }
        let mut places: Vec<_> = used.into_iter().map(|&(_, place)| place).collect();
        places.dedup();
        // A contradiction refutes all values, whichever it was found at.
        let shared = if solution.is_inconsistent { 0 } else { values.len() };
        if solution.is_inconsistent {
            places = vec![solution.refutations.len() - 1];
        }
        for place in places {
            let id = self.of_refutation(cx, solution, place)?;
            let region = &solution.refutations[place].region;
            let own = cx.terms.arguments(region.pattern)[..shared].to_vec();
            let own = cx.terms.tuple(&own);
            instances.push((of_lemma(cx, id, region, own), cx.terms.tuple(&values[..shared])));
        }
        let premises = [&[Condition::of_atom(atom, false)], conditions].concat();
        let lemma = Lemma { universals: cx.terms.variable_bound(atom), premises, cases: Vec::new() };
        let id = self.prove(cx, lemma, Hints { instances, ..Hints::new(tuple) })?;
        let matching = cx.terms.matching(atom, witness).unwrap_or_default();
        let witness = cx.terms.unknowns(&[atom]).into_iter().map(|variable| matching.apply(cx.terms, variable));
        self.certifier.lines.push(Line::Claim(id, witness.collect()));
        Ok(std::mem::take(&mut self.certifier.lines))
    }

    fn prove(&mut self, cx: &mut Context, lemma: Lemma, hints: Hints) -> Result<LemmaId, Stop> {
        let id = self.certifier.new_id();
        self.certifier.prove(cx, vec![(id, lemma, hints)], Method::Directly)?;
        Ok(id)
    }

    fn of_refutation(&mut self, cx: &mut Context, solution: &Solution, place: usize) -> Result<LemmaId, Stop> {
        if let Some(&id) = self.refutations.get(&place) {
            return Ok(id);
        }
        let tables = &solution.tables;
        let refutation = &solution.refutations[place];
        let mut lemmas = Vec::<(LemmaId, &Region)>::new();
        for (number, step) in refutation.steps.iter().enumerate() {
            let region = &refutation.region;
            let antecedents = match step {
                Excluded::Conflict(conflict) => {
                    lemmas.push((self.of_conflict(cx, tables, conflict)?, &conflict.region));
                    if number + 1 < refutation.steps.len() || conflict.region == *region {
                        continue;
                    }
                    &vec![number]
                }
                Excluded::Derived(_, antecedents) => antecedents,
            };
            let of_antecedent = |&antecedent: &usize| {
                let (id, own) = lemmas[antecedent];
                (of_lemma(cx, id, own, own.pattern), region.pattern)
            };
            let hints =
                Hints { instances: antecedents.iter().map(of_antecedent).collect(), ..Hints::new(region.pattern) };
            let lemma = statement(cx, tables, None, region, region.pattern, step.assumptions());
            lemmas.push((self.prove(cx, lemma, hints)?, region));
        }
        let (id, _) = *lemmas.last().ok_or(Stop::Effort)?;
        self.refutations.insert(place, id);
        Ok(id)
    }

    fn of_conflict(&mut self, cx: &mut Context, tables: &Tables, conflict: &Conflict) -> Result<LemmaId, Stop> {
        let Conflict { region, reliance, violation } = conflict;
        self.establish(cx, tables, &reliance.grounds)?;
        let mut hints = self.hints(region.pattern, reliance);
        if let Some(instances) = violation {
            hints.instances.push((of_rule(cx, instances, parameters_of(cx.terms, &instances.region)), region.pattern));
        }
        let lemma = statement(cx, tables, None, region, region.pattern, &reliance.assumptions);
        self.prove(cx, lemma, hints)
    }

    fn hints(&self, parameters: Term, reliance: &Reliance) -> Hints {
        let mut hints = Hints::new(parameters);
        for ground in &reliance.grounds {
            hints.about_atoms.extend(self.grounds.get(ground).into_iter().flatten());
            if let Ground::Element(element) = *ground {
                hints.elements.push(element);
            }
        }
        hints
    }

    /// Proves the grounds that have no lemma yet. Bounds that rest on each other are proved by one induction.
    fn establish(&mut self, cx: &mut Context, tables: &Tables, roots: &[Ground]) -> Result<(), Stop> {
        let mut needed = Vec::new();
        let mut numbers = FxHashMap::<Ground, u32>::default();
        let mut edges = Vec::new();
        let mut stack: Vec<_> = roots.iter().map(|&root| (None, root)).collect();
        while let Some((user, ground)) = stack.pop() {
            cx.budget.tick()?;
            if self.grounds.contains_key(&ground) {
                continue;
            }
            let number = *numbers.entry(ground).or_insert_with(|| {
                let number = needed.len() as u32;
                stack.extend(
                    tables.reliance(ground).iter().flat_map(|it| &it.grounds).map(|&below| (Some(number), below)),
                );
                needed.push(ground);
                number
            });
            edges.extend(user.map(|user| (user, number)));
        }
        let components = Components::new(needed.len(), &edges);
        let mut groups = vec![Vec::new(); components.cyclic.len()];
        for (&ground, &component) in needed.iter().zip(&components.of) {
            groups[component as usize].push(ground);
        }
        for (group, &is_cyclic) in groups.iter().zip(&components.cyclic) {
            self.establish_group(cx, tables, group, if is_cyclic { Method::Induction } else { Method::Directly })?;
        }
        Ok(())
    }

    fn establish_group(
        &mut self,
        cx: &mut Context,
        tables: &Tables,
        group: &[Ground],
        method: Method,
    ) -> Result<(), Stop> {
        for &ground in group {
            let lemmas = match ground {
                Ground::Row(row) if tables.rows[row].reason.is_some() => {
                    vec![(self.certifier.new_id(), tables.rows[row].region.pattern)]
                }
                Ground::Bound(bound) => vec![(self.certifier.new_id(), tables.bounds[bound].call.pattern)],
                Ground::Range(argument) => tables.ranges.prove(cx, &mut self.certifier, argument)?,
                Ground::Row(_) | Ground::Element(_) => Vec::new(),
            };
            self.grounds.insert(ground, lemmas);
        }
        let mut stated = Vec::new();
        for &ground in group {
            let Some(reliance) = tables.reliance(ground) else { continue };
            let (id, subject) = self.grounds[&ground][0];
            let parameters = cx.terms.arguments(subject)[1];
            let mut hints = self.hints(parameters, reliance);
            let lemma = match ground {
                Ground::Row(row) if let Some(instances) = &tables.rows[row].reason => {
                    let head = cx.program.rule(instances.rule).heads[instances.head.unwrap_or_default()];
                    let focus = instances.focus(cx, head);
                    hints.instances.push((of_rule(cx, instances, focus), subject));
                    statement(cx, tables, Some(false), &tables.rows[row].region, parameters, &reliance.assumptions)
                }
                Ground::Bound(bound) => {
                    let bound = &tables.bounds[bound];
                    hints.begins_with_supports = !matches!(reliance.grounds[..], [Ground::Range(_)]);
                    let mut lemma = statement(cx, tables, Some(true), &bound.call, parameters, &reliance.assumptions);
                    for region in &bound.regions {
                        let region = region.shifted(cx.terms, lemma.universals);
                        lemma.cases.push([vec![Condition::equal(subject, region.pattern)], region.conditions].concat());
                    }
                    lemma
                }
                _ => continue,
            };
            stated.push((id, lemma, hints));
        }
        if stated.is_empty() { Ok(()) } else { self.certifier.prove(cx, stated, method) }
    }
}

/// That the conditions of a canonical region never hold with the assumptions. For a region of atoms, the first premise
/// gives its atom a truth.
fn statement(
    cx: &mut Context,
    tables: &Tables,
    truth: Option<bool>,
    region: &Region,
    parameters: Term,
    assumptions: &Assumptions,
) -> Lemma {
    let mut premises = Vec::from_iter(truth.map(|is_true| Condition::of_atom(atom_of(cx.terms, region), is_true)));
    premises.extend_from_slice(&region.conditions);
    let parameters = cx.terms.arguments(parameters).to_vec();
    for (id, is_true) in assumptions.iter() {
        let atom = tables.hypotheses.all[id].atom.map(|atom| cx.terms.instantiate(atom, &parameters));
        premises.extend(atom.map(|atom| Condition::of_atom(atom, is_true)));
    }
    Lemma { universals: region.fresh(cx), premises, cases: Vec::new() }
}

/// The instances of a lemma that was stated for a canonical region. The branch supplies a term over its variables.
fn of_lemma(cx: &mut Context, id: LemmaId, region: &Region, given: Term) -> regions::Instances {
    let variables = cx.terms.unknowns(&[region.pattern]);
    let variables = cx.terms.tuple(&variables);
    regions::Instances { statement: Statement::Lemma(id), region: region.over(cx.terms.tuple(&[given, variables])) }
}

fn of_rule(cx: &mut Context, instances: &Instances, given: Term) -> regions::Instances {
    let values = cx.terms.arguments(instances.region.pattern)[0];
    let statement = Statement::Rule(cx.program.rule(instances.rule).label);
    regions::Instances { statement, region: instances.region.over(cx.terms.tuple(&[given, values])) }
}
