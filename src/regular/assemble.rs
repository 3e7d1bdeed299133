//! Builds the system for one question, by one calendar. It gives up as soon as that calendar turns out too coarse.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::calendar::Calendar;
use super::draft::{Draft, Owner, Site};
use super::irregular::Irregular;
use super::layout::{Layout, Part, Scope, positive_predicates};
use super::restating::is_anchored;
use super::survey::Survey;
use super::system::{Event, Slice, System, Variable, never};
use crate::graph::Components;
use crate::ground::{Instance, Lit, Record};
use crate::program::{Context, Partial, RuleId, Stop};
use crate::term::{Functor, Kind, Range, Term};

/// How many atoms of one static predicate a model shows.
const SHOWN_ROWS: usize = 20_000;

/// Which stable models are sought. In each atom, variable 0 stands for a time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Question {
    pub target: Option<Target>,
    /// An atom that is to have this truth at one of the times that are watched.
    pub watch: Option<(Term, bool)>,
    /// An atom that is to be false at every moment.
    pub nowhere: Option<Term>,
}

/// An atom that is to have this truth.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub atom: Term,
    pub truth: bool,
    /// If it has a variable: the terms that this stands for. They are no moments.
    pub outside: Option<Range>,
}

/// What is known about the rules, whatever the question.
pub(super) struct Plan<'a> {
    pub survey: &'a Survey,
    pub scope: Scope,
    pub query_rule: RuleId,
    /// The static rules that could make the program inconsistent.
    pub static_sources: &'a [RuleId],
    /// The rules of events, and the denials, that have instances at terms which are no moments.
    pub unsafe_rules: &'a [RuleId],
}

pub(super) struct Assembler<'a, 'b> {
    site: &'a mut Site<'b>,
    plan: &'a Plan<'a>,
    layout: std::rc::Rc<Layout>,
    events: Vec<Event>,
    provisos: Vec<(Vec<Lit>, RuleId)>,
    shows_all: bool,
}

/// A draft, with the literal of each event that it has been given.
struct Sheet {
    draft: Draft,
    triggers: Vec<Lit>,
}

impl<'a, 'b> Assembler<'a, 'b> {
    pub fn new(site: &'a mut Site<'b>, plan: &'a Plan<'a>) -> Self {
        let layout = site.grounder.layout.clone();
        Self { site, plan, layout, events: Vec::new(), provisos: Vec::new(), shows_all: plan.scope == Scope::Whole }
    }

    /// `None` once `is_outdated` says that the work must be done again, or something is in the way.
    pub fn system(
        mut self,
        cx: &mut Context,
        question: &Question,
        is_outdated: impl Fn(&Site) -> bool,
    ) -> Result<Option<System>, Stop> {
        let is_over = |site: &Site| site.findings.trouble.is_some() || is_outdated(site);
        let mut first = Draft::new(self.site.calendar.eve);
        let target = self.first_slice(cx, &mut first, question.target.as_ref())?;
        self.events.extend(question.watch.map(|(trigger, truth)| Event {
            atom: None,
            trigger,
            truth,
            lag: self.lag(Owner::Watch),
        }));
        let classes = self.site.calendar.classes.iter().map(|&moment| Draft::new(moment));
        let mut sheets: Vec<_> =
            [first].into_iter().chain(classes).map(|draft| Sheet { draft, triggers: Vec::new() }).collect();
        // A ground class takes what it cannot place for a guess, so those with a parameter come first.
        let (ground, general): (Vec<_>, Vec<_>) =
            (1..sheets.len()).partition(|&id| cx.terms.is_ground(sheets[id].draft.moment));
        let mut known = (0, 0);
        self.catch_up(cx, &mut sheets[0].draft, &mut known)?;
        for group in [&general, &ground] {
            if is_over(self.site) {
                return Ok(None);
            }
            for &id in group {
                self.slice(cx, &mut sheets[id].draft, question.nowhere)?;
                self.add_triggers(cx, &mut sheets[id])?;
            }
        }
        while !is_over(self.site) {
            self.catch_up(cx, &mut sheets[0].draft, &mut known)?;
            for &id in general.iter().chain(&ground) {
                self.add_triggers(cx, &mut sheets[id])?;
            }
            if known == (self.site.frozen.terms.len(), self.site.events.terms.len()) && !is_over(self.site) {
                return self.finish(cx, sheets, target).map(Some);
            }
        }
        Ok(None)
    }

    fn lag(&self, owner: Owner) -> usize {
        self.site.lags.get(&owner).copied().unwrap_or(0)
    }

    /// Adds all that has no moment, and gives the literal of the target.
    fn first_slice(
        &mut self,
        cx: &mut Context,
        draft: &mut Draft,
        target: Option<&Target>,
    ) -> Result<Option<Lit>, Stop> {
        let layout = self.layout.clone();
        self.add_listed(cx, draft, Part::Lasting)?;
        for &id in layout.rules.iter().filter(|&&id| is_anchored(cx, cx.program.rule(id))).collect::<Vec<_>>() {
            match layout.anchors.get(&id) {
                None => self.add_anchored(cx, draft, id, None)?,
                Some(&anchor) if self.plan.unsafe_rules.contains(&id) => {
                    self.provisos.push((Vec::new(), id));
                    for sample in samples(cx, self.site.calendar) {
                        self.add_anchored(cx, draft, id, Some((anchor, sample)))?;
                    }
                }
                Some(_) => {}
            }
        }
        for &id in self.plan.static_sources {
            for instance in self.site.grounder.instances(cx, id, &[])? {
                if self.site.findings.is_definite(cx, &instance) {
                    let head = instance.instance(cx.terms, cx.program.rule(id).heads[0]);
                    draft.resolve(cx, self.site, head, id)?;
                }
            }
        }
        if self.shows_all {
            self.show_statics(cx, draft)?;
        }
        let Some(Target { atom, truth, outside }) = target else { return Ok(None) };
        let rule = self.plan.query_rule;
        let value =
            outside.clone().map(|range| Calendar::parameter(cx.terms, range).ok_or(Irregular::TooMany.at(rule)));
        let atom = cx.terms.instantiate(*atom, value.transpose()?.as_slice());
        let literal = draft.literal(cx, self.site, atom, rule)?;
        self.site.findings.take_near_misses(cx, self.site.calendar, rule);
        Ok(Some(if *truth { literal } else { !literal }))
    }

    fn show_statics(&mut self, cx: &mut Context, draft: &mut Draft) -> Result<(), Stop> {
        let mut predicates: Vec<_> = cx.program.predicates().map(|(predicate, _)| predicate).collect();
        predicates.sort_unstable();
        for predicate in predicates {
            if !cx.program.shows(cx.terms, predicate) || Some(predicate) == cx.program.shown_terms {
                continue;
            }
            let statics = &mut self.site.grounder.statics;
            let answers = match self.layout.part(predicate) {
                Part::Clocked | Part::Lasting => continue,
                Part::Static if statics.is_finite(predicate) && !cx.program.refused.contains_key(&predicate) => {
                    let call = cx.terms.most_general(predicate);
                    statics.answers(cx, call)?.filter(|answers| answers.len() <= SHOWN_ROWS)
                }
                _ => None,
            };
            self.shows_all &= answers.is_some();
            for atom in answers.unwrap_or_default() {
                let literal = draft.literal(cx, self.site, atom, self.plan.query_rule)?;
                draft.displays.push((atom, vec![literal]));
            }
        }
        Ok(())
    }

    /// Gives the first slice the frozen atoms and the events that have come up. `known` counts those that it has.
    fn catch_up(&mut self, cx: &mut Context, first: &mut Draft, known: &mut (usize, usize)) -> Result<(), Stop> {
        loop {
            first.close(cx, self.site)?;
            if let Some(&atom) = self.site.frozen.terms.get(known.0) {
                known.0 += 1;
                if self.site.grounder.part(cx, atom) == Part::Static {
                    first.resolve(cx, self.site, atom, self.plan.query_rule)?;
                }
            } else if let Some(&ever) = self.site.events.terms.get(known.1) {
                known.1 += 1;
                self.add_event(cx, first, ever)?;
            } else {
                return Ok(());
            }
        }
    }

    /// An event that can happen outside time is known to be true only where it does so at a sample.
    fn add_event(&mut self, cx: &mut Context, first: &mut Draft, ever: Term) -> Result<(), Stop> {
        let predicate = cx.terms.predicate(ever);
        let when = self.layout.events[&predicate];
        let arguments = [cx.terms.arguments(ever), &[Term::variable(0)]].concat();
        let trigger = cx.terms.apply(when, &arguments);
        let is_of_event =
            |&&id: &&RuleId| cx.program.rule(id).heads.iter().any(|&head| cx.terms.predicate(head) == when);
        let Some(&unsafe_rule) = self.plan.unsafe_rules.iter().find(is_of_event) else {
            self.events.push(Event { atom: Some(ever), trigger, truth: true, lag: self.lag(Owner::Event(predicate)) });
            return Ok(());
        };
        let mut literals = Vec::new();
        for sample in samples(cx, self.site.calendar) {
            let when = cx.terms.instantiate(trigger, &[sample]);
            literals.push(self.add_trigger(cx, first, Some(ever), when)?);
        }
        self.provisos.push((literals, unsafe_rule));
        Ok(())
    }

    /// The literal of an atom. If it is the `#when` of an event, then the instance `#ever :- #when` is added.
    fn add_trigger(
        &mut self,
        cx: &mut Context,
        draft: &mut Draft,
        ever: Option<Term>,
        when: Term,
    ) -> Result<Lit, Stop> {
        let Some(ever) = ever else { return draft.literal(cx, self.site, when, self.plan.query_rule) };
        let rule = cx.program.predicate(cx.terms.predicate(ever)).map_or(self.plan.query_rule, |it| it.rules[0].0);
        let literal = draft.literal(cx, self.site, when, rule)?;
        let body = smallvec![literal, draft.atom(ever, true).negative()];
        let record = Record { values: cx.terms.arguments(when).into(), ..Record::default() };
        draft.assembly.instances.push((Instance { body, ..Instance::bare(rule, None) }, record));
        Ok(literal)
    }

    fn add_triggers(&mut self, cx: &mut Context, Sheet { draft, triggers }: &mut Sheet) -> Result<(), Stop> {
        while let Some(&event) = self.events.get(triggers.len()) {
            draft.owner = Some(event.atom.map_or(Owner::Watch, |ever| Owner::Event(cx.terms.predicate(ever))));
            let time = self.site.calendar.back(cx.terms, draft.moment, event.lag);
            let literal = if self.site.calendar.lineage().is_some() && time == self.site.calendar.eve {
                Lit::new(draft.atom(never(cx.terms), false), event.truth)
            } else {
                let when = cx.terms.instantiate(event.trigger, &[time]);
                self.add_trigger(cx, draft, event.atom, when)?
            };
            triggers.push(if event.truth { literal } else { !literal });
            draft.close(cx, self.site)?;
        }
        Ok(())
    }

    /// Adds the instances of one class of moments.
    fn slice(&mut self, cx: &mut Context, draft: &mut Draft, nowhere: Option<Term>) -> Result<(), Stop> {
        if let Some(atom) = nowhere {
            let (atom, rule) = (cx.terms.instantiate(atom, &[draft.moment]), self.plan.query_rule);
            let body = smallvec![draft.literal(cx, self.site, atom, rule)?];
            draft.assembly.instances.push((Instance { body, ..Instance::bare(rule, None) }, Record::default()));
        }
        self.add_listed(cx, draft, Part::Clocked)?;
        let layout = self.layout.clone();
        for &id in &layout.rules {
            let Some(&anchor) = layout.anchors.get(&id) else { continue };
            draft.owner = Some(Owner::Rule(id));
            let time = self.site.calendar.back(cx.terms, draft.moment, self.lag(Owner::Rule(id)));
            self.add_anchored(cx, draft, id, Some((anchor, time)))?;
        }
        Ok(())
    }

    /// Adds the facts and the instances of the clocked predicates at the draft's moment, or else of the lasting ones.
    fn add_listed(&mut self, cx: &mut Context, draft: &mut Draft, part: Part) -> Result<(), Stop> {
        for &id in &self.plan.survey.listed {
            let heads = &cx.program.rule(id).heads;
            if self.layout.part(cx.terms.predicate(heads[0])) != part {
                continue;
            }
            let clock = self.site.grounder.clocks.clock_of(cx.terms, heads[0]);
            let instances =
                self.site.grounder.instances(cx, id, clock.map(|clock| (clock, draft.moment)).as_slice())?;
            for instance in &instances {
                self.add_instance(cx, draft, instance)?;
            }
            if instances.is_empty() && !cx.terms.is_ground(draft.moment) {
                self.match_heads(cx, id, draft.moment)?;
            }
            for &head in heads {
                self.add_facts(cx, draft, head, id);
            }
            self.site.findings.take_near_misses(cx, self.site.calendar, id);
            draft.close(cx, self.site)?;
        }
        Ok(())
    }

    /// Joins a rule without instances from each atom of the moment, as the checker will. That can have near misses.
    fn match_heads(&mut self, cx: &mut Context, id: RuleId, moment: Term) -> Result<(), Stop> {
        let grounder = &mut *self.site.grounder;
        for &head in &cx.program.rule(id).heads {
            for atom in grounder.store.rows(cx.terms.predicate(head)).to_vec() {
                let atom = grounder.clocks.at(cx.terms, atom, moment);
                grounder.instances(cx, id, &[(head, atom)])?;
            }
        }
        Ok(())
    }

    /// Adds the facts of a head atom's predicate, if this is its first rule.
    fn add_facts(&mut self, cx: &mut Context, draft: &mut Draft, head: Term, id: RuleId) {
        let predicate = cx.terms.predicate(head);
        if cx.program.predicate(predicate).is_none_or(|it| it.rules[0].0 != id || it.facts.rows().is_empty()) {
            return;
        }
        let mut call = cx.terms.most_general(predicate);
        if self.layout.part(predicate) == Part::Clocked {
            call = self.site.grounder.clocks.at(cx.terms, call, draft.moment);
        }
        for fact in cx.facts(call) {
            let head = draft.atom(fact, false);
            draft.assembly.instances.push((Instance::bare(id, Some(head)), Record::default()));
        }
    }

    fn add_instance(&mut self, cx: &mut Context, draft: &mut Draft, instance: &Partial) -> Result<(), Stop> {
        if !self.site.findings.is_definite(cx, instance) {
            return Ok(());
        }
        let mut heads = Vec::new();
        for &head in &cx.program.rule(instance.rule).heads {
            let head = instance.instance(cx.terms, head);
            if self.site.grounder.clocks.clock_of(cx.terms, head).is_some_and(|clock| clock != draft.moment) {
                return Err(Irregular::Disjunction.at(instance.rule));
            }
            self.plan.survey.add(cx, self.site.grounder, head, instance.rule)?;
            heads.push(draft.atom(head, false));
        }
        heads.sort_unstable();
        heads.dedup();
        if let Some(body) = draft.body(cx, self.site, instance)? {
            for &head in &heads {
                draft.push(instance, Some(head), &heads, body.clone());
            }
        }
        Ok(())
    }

    /// Adds the instances of a denial or a `#show` in which its anchor has a value.
    fn add_anchored(
        &mut self,
        cx: &mut Context,
        draft: &mut Draft,
        id: RuleId,
        at: Option<(Term, Term)>,
    ) -> Result<(), Stop> {
        for instance in self.site.grounder.instances(cx, id, at.as_slice())? {
            let Some(body) = draft.body(cx, self.site, &instance)? else { continue };
            match cx.program.rule(id).heads.first() {
                Some(&shown) => draft.displays.push((instance.instance(cx.terms, shown), body.to_vec())),
                None => draft.push(&instance, None, &[], body),
            }
        }
        self.site.findings.take_near_misses(cx, self.site.calendar, id);
        draft.close(cx, self.site)
    }

    fn finish(self, cx: &mut Context, sheets: Vec<Sheet>, target: Option<Lit>) -> Result<System, Stop> {
        let site = &*self.site;
        let mut variables = Vec::new();
        for &atom in &site.fluents.terms {
            variables.extend((0..site.fluent_lags[&atom]).map(|lag| Variable::Fluent { atom, lag }));
        }
        let first_frozen = variables.len();
        variables.extend(site.frozen.terms.iter().map(|&atom| Variable::Frozen(atom)));
        variables.extend((0..self.events.len()).map(Variable::Pending));
        let mut slices = Vec::new();
        for sheet in sheets {
            cx.budget.spend(4 * variables.len())?;
            slices.push(self.finish_slice(cx, sheet, &variables));
        }
        let loops = looping_guesses(cx, &self.layout, &site.guessed)?;
        let suspects = site
            .frozen
            .terms
            .iter()
            .zip(first_frozen..)
            .filter_map(|(atom, variable)| Some((variable, *loops.get(atom)?)));
        Ok(System {
            calendar: site.calendar.clone(),
            clocks: site.grounder.clocks.clone(),
            variables,
            slices,
            target,
            suspects: suspects.collect(),
            counter_rules: counter_rules(cx, &self.layout),
            near_misses: Vec::new(),
            shows_all: self.shows_all,
            provisos: self.provisos,
            events: self.events,
        })
    }

    fn finish_slice(
        &self,
        cx: &mut Context,
        Sheet { mut draft, mut triggers }: Sheet,
        variables: &[Variable],
    ) -> Slice {
        let (calendar, clocks) = (self.site.calendar, &self.site.grounder.clocks);
        let moment = draft.moment;
        let never = draft.atom(never(cx.terms), false);
        let earlier = if moment == calendar.eve { moment } else { calendar.back(cx.terms, moment, 1) };
        let [before, after] = [earlier, moment].map(|time| {
            let literal = |variable: &Variable| {
                let atom = variable.atom_after(cx.terms, calendar, clocks, &self.events, time);
                let is_defined_here = match clocks.clock_of(cx.terms, atom) {
                    Some(clock) => clock == moment,
                    None => moment == calendar.eve && self.layout.part(cx.terms.predicate(atom)) == Part::Lasting,
                };
                draft.atom(atom, !is_defined_here).positive()
            };
            variables.iter().map(literal).collect()
        });
        if moment == calendar.eve {
            let guess = |event: &Event| event.atom.map_or(never.negative(), |ever| draft.atom(ever, true).positive());
            triggers = self.events.iter().map(guess).collect();
        }
        let is_watched = draft.atom(cx.terms.build("watched", Kind::Internal, &[]), true).positive();
        let is_at_origin = earlier == calendar.eve;
        Slice {
            module: draft.assembly.finish(),
            moment,
            is_at_origin,
            before,
            after,
            triggers,
            is_watched,
            displays: draft.displays,
        }
    }
}

/// Some terms of the universe that are no moments.
fn samples(cx: &mut Context, calendar: &Calendar) -> Vec<Term> {
    let universe = &cx.program.universe;
    let is_outside = |&&term: &&Term| !cx.terms.is_number(term) && !calendar.is_moment(cx.terms, term);
    let mut samples = Vec::from_iter(universe.constants().iter().find(is_outside).copied());
    if universe.has_all_integers() {
        let below = cx.terms.as_integer(calendar.eve).unwrap_or(-1);
        samples.splice(0..0, [below, below - 100].map(|time| cx.terms.integer(time)));
    }
    samples
}

/// The guessed atoms that a rule on their own positive cycle has in its body.
fn looping_guesses(cx: &Context, layout: &Layout, guessed: &[(Term, RuleId)]) -> Result<FxHashMap<Term, RuleId>, Stop> {
    let mut nodes = FxHashMap::<Functor, u32>::default();
    let mut node = |predicate| {
        let next = nodes.len() as u32;
        *nodes.entry(predicate).or_insert(next)
    };
    let mut edges = Vec::new();
    for rule in layout.rules.iter().map(|&id| cx.program.rule(id)) {
        cx.budget.spend(rule.heads.len() * rule.body.len())?;
        for &head in &rule.heads {
            let head = node(cx.terms.predicate(head));
            edges.extend(positive_predicates(cx.terms, &rule.body).map(|predicate| (head, node(predicate))));
        }
    }
    let components = Components::new(nodes.len(), &edges);
    let cycle = |atom| {
        nodes
            .get(&cx.terms.predicate(atom))
            .filter(|&&node| components.on_cycle(node))
            .map(|&node| components.of[node as usize])
    };
    let is_looping = |&&(atom, rule): &&(Term, RuleId)| {
        cycle(atom).is_some() && cx.program.rule(rule).heads.iter().any(|&head| cycle(head) == cycle(atom))
    };
    Ok(guessed.iter().filter(is_looping).copied().collect())
}

/// The rules of `#counter`, and of the events in them.
fn counter_rules(cx: &Context, layout: &Layout) -> Vec<RuleId> {
    let rules_of =
        |predicate| cx.program.predicate(predicate).into_iter().flat_map(|it| it.rules.iter().map(|rule| rule.0));
    let own: Vec<_> = layout.counter.iter().flat_map(|&(counter, _)| rules_of(cx.terms.predicate(counter))).collect();
    let called = own.iter().flat_map(|&id| positive_predicates(cx.terms, &cx.program.rule(id).body));
    let whens: FxHashSet<_> = called.filter_map(|predicate| layout.events.get(&predicate).copied()).collect();
    let mut rules: Vec<_> = whens.into_iter().flat_map(rules_of).chain(own.iter().copied()).collect();
    rules.sort_unstable();
    rules
}
