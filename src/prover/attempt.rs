//! One try at some cases, within the bounds of a round.
//!
//! The module of the cases alone often proves them, however large the rest of the program is. A model counts only in
//! a module that also has every source of inconsistency.

use super::decide::Target;
use super::generic::note_coincidences;
use super::run::Run;
use super::{Evidence, Model, Settings};
use crate::analysis::{calls, sources};
use crate::budget::Phase;
use crate::ground::{Builder, Lit, Module, Required};
use crate::program::{RuleId, Stop};
use crate::term::Term;

/// Sources with at most this many instances cost too little to be worth a try without them.
const CHEAP: usize = 5000;

/// What was found about a case. For a credulous query it is about the opposite of the case.
pub(super) enum Finding {
    /// It holds in every stable model. There is no evidence unless some is needed.
    Holds(Vec<Evidence>),
    /// It is false in this stable model.
    Fails(Model),
    /// The program has no stable model. This is reported for the most general case.
    Inconsistent(Option<Evidence>),
}

impl Finding {
    pub fn is_answer(&self, settings: Settings) -> bool {
        matches!(self, Self::Fails(_)) == settings.credulous
    }
}

pub(super) type Report<'r, 'a, 'b> = &'r mut dyn FnMut(&mut Run<'a, 'b>, Term, Finding) -> Result<(), Stop>;

pub(super) struct Sources {
    pub rules: Vec<RuleId>,
    /// The denials that have been shown never to fire.
    pub excused: Vec<RuleId>,
    /// How many instances their module had when it was last built.
    size: Option<usize>,
}

impl<'a, 'b> Run<'a, 'b> {
    /// Reports what it finds about the cases, which have no variables. With `needs_model` it also decides consistency.
    /// Gives whether a built-in was stuck on a parameter.
    pub fn attempt(&mut self, cases: &[Term], needs_model: bool, report: Report<'_, 'a, 'b>) -> Result<bool, Stop> {
        self.cx.budget.enter(Phase::Instantiating);
        let (mut builder, mut targets, mut supply) = (Builder::default(), Vec::new(), None);
        for &case in cases {
            match (builder.require(self.cx, &mut self.tables, case)?, self.settings.credulous) {
                _ if self.is_over => return Ok(false),
                (Required::Open(atom), credulous) => {
                    targets.push(Target { case, literal: Some(Lit::new(atom, !credulous)) })
                }
                (Required::Impossible, true) => report(self, case, Finding::Holds(Vec::new()))?,
                (Required::Certain(fact), false) => match self.fact_evidence(fact, &mut supply)? {
                    Some(evidence) => report(self, case, Finding::Holds(evidence))?,
                    None => {
                        self.learnt = Some(
                            "the proof needs an aggregate or a disjunction, which only the modules engine has".into(),
                        )
                    }
                },
                _ => targets.push(Target { case, literal: None }),
            }
        }
        if self.is_over || targets.is_empty() && !needs_model {
            return Ok(false);
        }
        targets.reverse();
        builder.close(self.cx, &mut self.tables)?;
        let Sources { rules, size, .. } = self.sources()?;
        let (has_sources, is_cheap) = (!rules.is_empty(), size.is_some_and(|size| size <= CHEAP));
        if has_sources && !is_cheap && targets.iter().any(|target| target.literal.is_some()) {
            self.decide_apart(&builder.module, &mut targets, false, report)?;
            if self.is_over || targets.is_empty() && !needs_model {
                return Ok(false);
            }
        }
        if !self.is_consistent || targets.iter().any(|target| target.literal.is_some()) {
            self.add_sources(&mut builder)?;
        }
        self.decide_apart(&builder.module, &mut targets, true, report)?;
        if self.single_case.is_some() && !targets.is_empty() && builder.module.atoms().len() <= CHEAP {
            note_coincidences(self.cx, &builder.module)?;
        }
        self.conclusion.used_up_universe |= builder.used_up_universe;
        Ok(builder.is_stuck)
    }

    /// Decides targets, and notes where a finding about parameters needs the module's atoms to stay distinct. A model
    /// always does. So can a refutation that uses a disjunction, unless the checker is going to say where.
    fn decide_apart(
        &mut self,
        module: &Module,
        targets: &mut Vec<Target>,
        has_sources: bool,
        report: Report<'_, 'a, 'b>,
    ) -> Result<(), Stop> {
        self.decide(module, targets, has_sources, &mut |run, case, finding| {
            let is_unchecked = run.settings.credulous && !module.is_normal();
            if run.single_case.is_some() && (is_unchecked || matches!(finding, Finding::Fails(_))) {
                note_coincidences(run.cx, module)?;
            }
            report(run, case, finding)
        })
    }

    pub fn sources(&mut self) -> Result<&mut Sources, Stop> {
        let found = match self.sources.take() {
            Some(known) => known,
            None => Sources {
                rules: sources(self.cx.terms, self.cx.program, &self.graph, self.cx.budget)?,
                excused: Vec::new(),
                size: None,
            },
        };
        Ok(self.sources.insert(found))
    }

    /// Adds each source whole if it can. Of the others it adds the first instances, and those nearest to the module.
    pub fn add_sources(&mut self, builder: &mut Builder) -> Result<(), Stop> {
        self.cx.budget.enter(Phase::Instantiating);
        let (before, mut infinite) = (builder.module.instances.len(), Vec::new());
        for rule in self.sources()?.rules.clone() {
            let mark = builder.mark();
            if builder.add_source(self.cx, &mut self.tables, rule)? {
                continue;
            }
            if self.never_fires(rule)? {
                builder.undo(mark);
                let sources = self.sources()?;
                sources.rules.retain(|&other| other != rule);
                sources.excused.push(rule);
            } else {
                infinite.push(rule);
            }
        }
        builder.close(self.cx, &mut self.tables)?;
        if !infinite.is_empty() {
            let (terms, program) = (&*self.cx.terms, self.cx.program);
            let cone = self
                .graph
                .cone(infinite.iter().flat_map(|&rule| calls(terms, program.rule(rule))).map(|call| call.predicate));
            let leads_there = program
                .own_rules()
                .filter(|(_, rule)| rule.heads.first().is_some_and(|&head| cone.contains(&terms.predicate(head))));
            let rules: Vec<_> = infinite
                .iter()
                .copied()
                .filter(|&rule| program.rule(rule).heads.is_empty())
                .chain(leads_there.map(|entry| entry.0))
                .collect();
            let most = 4 * self.tables.width();
            builder.add_neighbours(self.cx, &mut self.tables, &rules, most)?;
        }
        self.sources()?.size = Some(builder.module.instances.len() - before);
        Ok(())
    }

    /// Why the models that were found extend to the whole program.
    pub fn extension(&self) -> String {
        let places = |rules: &[RuleId]| {
            let mut places: Vec<_> =
                rules.iter().map(|&rule| self.printer().place(self.cx.program.rule(rule).label)).collect();
            places.dedup();
            let more = places.len().checked_sub(5).filter(|&more| more > 0).map(|more| format!(" and {more} more"));
            places[..places.len().min(5)].join(", ") + &more.unwrap_or_default()
        };
        let Some(Sources { rules, excused, .. }) =
            self.sources.as_ref().filter(|own| own.rules.len() + own.excused.len() > 0)
        else {
            return "no rule can make the program inconsistent: it has no denial and no harmful cycle through negation"
                .into();
        };
        let inside = (!rules.is_empty()).then(|| {
            format!(
                "the module satisfies every instance of the rules that could make the program inconsistent ({})",
                places(rules)
            )
        });
        let outside =
            (!excused.is_empty()).then(|| format!("no instance of the denial at {} can fire", places(excused)));
        inside.into_iter().chain(outside).collect::<Vec<_>>().join(", and ")
    }
}
