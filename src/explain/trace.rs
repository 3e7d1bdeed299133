//! A derivation as the paper prints it: one s-goal a line, with the rule that gave it.

use std::collections::BTreeSet;

use crate::budget::Limit;
use crate::calculus::{Derivation, HGoal, Inference, Step, Trusting};
use crate::program::{Context, Label, Literal, Query};
use crate::proof::Line;
use crate::prover::{Evidence, names};
use crate::syntax::{Names, Printer};
use crate::term::Term;

/// How many h-goals, goal literals and hypotheses a line shows, so that a trace is linear in its steps.
const H_GOALS: usize = 4;
const LITERALS: usize = 8;
/// The reasons are aligned no further right than this.
const COLUMN: usize = 64;
/// How many of a certificate's rule instances are listed.
const INSTANCES: usize = 200;

pub(crate) struct TraceLine {
    pub s_goal: String,
    /// Empty on the first line.
    pub reason: String,
    pub rule: Option<Label>,
}

pub(crate) enum Trace {
    Derivation(Vec<TraceLine>),
    /// The rule instances that a certificate uses, and how many more there are.
    Certificate(Vec<(String, Label)>, usize),
}

/// Follows a derivation whose steps are known to be right.
#[derive(Clone)]
pub(crate) struct Tracer<'a> {
    query: &'a Query,
    pub derivation: Derivation,
    pub names: Names,
}

impl<'a> Tracer<'a> {
    /// Starts on the query as it was asked.
    pub fn new(cx: &mut Context, query: &'a Query, mut names: Names) -> Self {
        names.extend((0..).map(Term::variable).zip(query.variables.iter().cloned()));
        Self { query, derivation: Derivation::new(cx.terms, query, query.atom), names }
    }

    fn printer<'p>(&'p self, cx: &'p Context) -> Printer<'p> {
        Printer::new(cx.terms, cx.program, self.query.dialect).with_names(&self.names).brief()
    }

    pub fn s_goal(&self, cx: &Context) -> String {
        let (printer, s_goal) = (self.printer(cx), &self.derivation.s_goal);
        let list = |literals: &mut dyn Iterator<Item = &Literal>| {
            literals.map(|&literal| printer.literal(literal)).collect::<Vec<_>>().join(", ")
        };
        let h_goal = |HGoal { goal, assumed, .. }: &HGoal| {
            let first = assumed.len().saturating_sub(LITERALS);
            let left = if goal.is_empty() { "□".into() } else { list(&mut goal.iter().take(LITERALS)) };
            let right = if assumed.is_empty() {
                "∅".into()
            } else {
                list(&mut (first..assumed.len()).map(|place| &assumed[place]))
            };
            format!(
                "({left}{} | {}{right})",
                if goal.len() > LITERALS { ", ..." } else { "" },
                if first > 0 { "..., " } else { "" }
            )
        };
        let shown: Vec<_> = s_goal.iter().take(H_GOALS).map(h_goal).collect();
        if shown.is_empty() { "□".into() } else { shown.join(" ") + if s_goal.len() > H_GOALS { " ..." } else { "" } }
    }

    /// Applies a step. Where it needs the query's variables bound first, they get their values in `case`.
    pub fn step(&mut self, cx: &mut Context, step: &Step, case: Option<Term>) -> Option<TraceLine> {
        let before = self.derivation.clone();
        if self.derivation.apply(cx, &mut Trusting, step).is_err() {
            self.derivation = before.clone();
            self.derivation.specialise(cx.terms, case?);
            self.derivation.apply(cx, &mut Trusting, step).ok()?;
        }
        self.name_new_variables(cx, before.fresh, step);
        let printer = self.printer(cx);
        let selected = before.s_goal[step.h_goal]
            .goal
            .get(step.literal)
            .map(|&literal| printer.literal(literal))
            .unwrap_or_default();
        let mut reason = match &step.inference {
            Inference::Resolution(label, _) if label.statement == Label::QUERY => {
                "Resolution with a part of the query".into()
            }
            Inference::Resolution(label, _) => {
                format!("Resolution with {}: {}", printer.place(*label), printer.statement(*label))
            }
            Inference::Hypothesis(hypothesis) => {
                format!("Resolution with the hypothesis {}", hypothesis.map_or(selected, |own| printer.literal(own)))
            }
            Inference::Contradiction(hypothesis) => {
                format!("Contradiction with the hypothesis {}", printer.literal(*hypothesis))
            }
            Inference::Split(literal) => format!("Split on {}", printer.literal(*literal)),
            Inference::Success => "Success".into(),
            Inference::Evaluation => format!("evaluation of {selected}"),
            Inference::Failure { atom, counter_support, .. } => {
                let atoms: Vec<_> = counter_support.iter().take(LITERALS).map(|&atom| printer.atom(atom)).collect();
                let more = if counter_support.len() > LITERALS { ", ..." } else { "" };
                format!("Failure of {} by the counter-support {{{}{more}}}", printer.atom(*atom), atoms.join(", "))
            }
        };
        let values = cx.terms.arguments(before.answer).iter().zip(cx.terms.arguments(self.derivation.answer));
        let changed = self
            .query
            .variables
            .iter()
            .zip(values)
            .filter(|(_, (old, new))| old != new)
            .map(|(name, (_, &new))| (name, printer.term(new)));
        let bindings: Vec<_> =
            changed.filter(|(name, value)| *name != value).map(|(name, value)| format!("{name} = {value}")).collect();
        if !bindings.is_empty() {
            reason = format!("{}; {}", reason.trim_end_matches('.'), bindings.join(", "));
        }
        let rule = if let Inference::Resolution(label, _) = step.inference { Some(label) } else { None };
        Some(TraceLine { s_goal: self.s_goal(cx), reason, rule })
    }

    /// A rule's variables keep their names, with a number where the name is taken.
    fn name_new_variables(&mut self, cx: &Context, first: u32, step: &Step) {
        let Inference::Resolution(label, None) = step.inference else { return };
        for (number, name) in
            (first..).zip(cx.program.labelled(label).iter().flat_map(|&rule| &cx.program.rule(rule).variables))
        {
            let candidates = std::iter::once(name.to_string()).chain((1..).map(|suffix| format!("{name}{suffix}")));
            let name =
                candidates.filter(|name| name != "_").find(|name| !self.names.values().any(|taken| taken == name));
            self.names.extend(name.map(|name| (Term::variable(number), name)));
        }
    }
}

impl Trace {
    pub fn new(cx: &mut Context, query: &Query, evidence: &Evidence) -> Result<Self, Limit> {
        let names = names(cx, query, evidence.case);
        if evidence.lines.first() == Some(&Line::Certificate) {
            return Ok(Self::certificate(cx, query, evidence, &names));
        }
        let mut tracer = Tracer::new(cx, query, names);
        let mut lines = vec![TraceLine { s_goal: tracer.s_goal(cx), reason: String::new(), rule: None }];
        for line in &evidence.lines {
            cx.budget.spend(64)?;
            if let Line::Step(step) = line {
                lines.extend(tracer.step(cx, step, Some(evidence.case)));
            }
        }
        Ok(Self::Derivation(lines))
    }

    fn certificate(cx: &mut Context, query: &Query, evidence: &Evidence, names: &Names) -> Self {
        let mut used = BTreeSet::new();
        for line in &evidence.lines {
            if let Line::Fact(label, values) | Line::Rule(_, _, label, values) = line
                && label.statement != Label::QUERY
            {
                used.insert((*label, values.clone()));
            }
        }
        let instances = used
            .iter()
            .take(INSTANCES)
            .filter_map(|(label, values)| Some((cx.instance_text(query.dialect, names, *label, values)?, *label)));
        Self::Certificate(instances.collect(), used.len().saturating_sub(INSTANCES))
    }

    pub fn text(&self, printer: Printer) -> Vec<String> {
        match self {
            Self::Derivation(lines) => {
                let width = lines
                    .iter()
                    .map(|line| line.s_goal.chars().count())
                    .filter(|&width| width <= COLUMN)
                    .max()
                    .unwrap_or(0);
                let digits = (lines.len() - 1).to_string().len();
                let text = |(number, line): (usize, &TraceLine)| match number {
                    0 => format!("{:digits$}  {}", "", line.s_goal),
                    _ => format!("{number:digits$}  {:width$}  {}", line.s_goal, line.reason),
                };
                lines.iter().enumerate().map(text).collect()
            }
            Self::Certificate(instances, more) => {
                let heading =
                    "No derivation in the five rules is feasible here, so the proof is a module certificate. It uses:"
                        .into();
                let instances = instances.iter().map(|(text, label)| format!("  {text}  % {}", printer.place(*label)));
                [heading]
                    .into_iter()
                    .chain(instances)
                    .chain((*more > 0).then(|| format!("  and {more} more instances")))
                    .collect()
            }
        }
    }
}
