//! A derivation as the paper prints it: one s-goal a line, with the rule that gave it.

use std::collections::BTreeSet;

use crate::budget::Limit;
use crate::calculus::{Derivation, HGoal, Inference, Step, Trusting};
use crate::program::{Context, Label, Literal, Query};
use crate::proof::Line;
use crate::prover::{Evidence, names};
use crate::rewriting::Move;
use crate::syntax::{Names, Printer};
use crate::term::Term;

/// How many h-goals, goal literals and hypotheses a line shows, so that a trace is linear in its steps.
const H_GOALS: usize = 4;
const LITERALS: usize = 8;
/// The reasons are aligned no further right than this.
const COLUMN: usize = 64;
/// How many of a certificate's rule instances are listed.
const INSTANCES: usize = 200;

#[derive(Clone)]
pub(crate) struct TraceLine {
    pub s_goal: String,
    /// Empty on the first line.
    pub reason: String,
    pub rule: Option<Label>,
}

pub(crate) enum Trace {
    Derivation(Vec<TraceLine>),
    /// The rule instances that a certificate uses, and how many more there are.
    Certificate(Vec<Used>, usize),
    /// Statements with conditions on numbers, each from earlier ones.
    Lemmas(Vec<TraceLine>),
    /// The statements of an invariant, and then the goal.
    Induction(Vec<TraceLine>),
}

/// A rule instance that a certificate uses.
pub(crate) struct Used {
    pub text: String,
    pub label: Label,
    place: String,
}

/// Follows a derivation whose steps are known to be right.
#[derive(Clone)]
pub(crate) struct Tracer<'a> {
    query: &'a Query,
    pub derivation: Derivation,
    pub names: Names,
    taken: BTreeSet<String>,
}

impl<'a> Tracer<'a> {
    /// Starts on the query as it was asked.
    pub fn new(cx: &mut Context, query: &'a Query, mut names: Names) -> Self {
        names.extend((0..).map(Term::variable).zip(query.variables.iter().cloned()));
        let taken = names.values().cloned().collect();
        Self { query, derivation: Derivation::new(cx.terms, query, query.atom), names, taken }
    }

    fn printer<'p>(&'p self, cx: &'p Context) -> Printer<'p> {
        Printer::new(cx.terms, cx.program, self.query.dialect).with_names(&self.names).brief()
    }

    pub fn s_goal(&self, cx: &Context) -> String {
        let s_goal = &self.derivation.s_goal;
        if s_goal.is_empty() {
            return "□".into();
        }
        let mut shown: Vec<_> =
            s_goal.iter().take(H_GOALS).map(|h_goal| h_goal_text(self.printer(cx), h_goal)).collect();
        if s_goal.len() > H_GOALS {
            shown.push("...".into());
        }
        shown.join(" ")
    }

    /// Makes a move of the rewriting engine. `None` if it does not apply.
    pub fn make(&mut self, cx: &mut Context, next: &Move) -> Option<TraceLine> {
        let before = self.derivation.clone();
        let Ok(Some(_)) = next.apply(cx, &mut self.derivation) else {
            self.derivation = before;
            return None;
        };
        Some(match next {
            Move::Step(step) => self.line(cx, &before, step),
            Move::Instantiation { variable, value } => {
                let printer = self.printer(cx);
                let reason = format!("the instance with {} = {}", printer.term(*variable), printer.term(*value));
                TraceLine { s_goal: self.s_goal(cx), reason, rule: None }
            }
        })
    }

    /// Applies a step of a proof. Where it needs the query's variables bound first, they get their values in `case`.
    fn step(&mut self, cx: &mut Context, step: &Step, case: Term) -> Option<TraceLine> {
        let before = self.derivation.clone();
        if self.derivation.apply(cx, &mut Trusting, step).is_err() {
            self.derivation = before.clone();
            self.derivation.specialise(cx.terms, case);
            self.derivation.apply(cx, &mut Trusting, step).ok()?;
        }
        Some(self.line(cx, &before, step))
    }

    /// The line for a step that has just been applied.
    fn line(&mut self, cx: &Context, before: &Derivation, step: &Step) -> TraceLine {
        self.name_new_variables(cx, step);
        let selected = before.s_goal[step.h_goal].goal.get(step.literal).copied();
        let mut reason = reason(self.printer(cx), &step.inference, selected);
        let bindings = self.new_bindings(cx, before.answer);
        if !bindings.is_empty() {
            reason = format!("{}; {}", reason.trim_end_matches('.'), bindings.join(", "));
        }
        let rule = if let Inference::Resolution(label, _) = step.inference { Some(label) } else { None };
        TraceLine { s_goal: self.s_goal(cx), reason, rule }
    }

    /// The equations for the query's variables whose values have changed.
    fn new_bindings(&self, cx: &Context, old_answer: Term) -> Vec<String> {
        let values = cx.terms.arguments(old_answer).iter().zip(cx.terms.arguments(self.derivation.answer));
        let mut bindings = Vec::new();
        for (name, (old, &new)) in self.query.variables.iter().zip(values) {
            if *old == new {
                continue;
            }
            let value = self.printer(cx).term(new);
            if *name != value {
                bindings.push(format!("{name} = {value}"));
            }
        }
        bindings
    }

    /// A rule's variables keep their names, with a number where the name is taken.
    fn name_new_variables(&mut self, cx: &Context, step: &Step) {
        let Inference::Resolution(label, Some(values)) = &step.inference else { return };
        let Some(rule) = cx.program.labelled(*label) else { return };
        for (&value, name) in values.iter().zip(&cx.program.rule(rule).variables) {
            if value.as_variable().is_none() {
                continue;
            }
            let numbered = (1..).map(|suffix| format!("{name}{suffix}"));
            let mut candidates = std::iter::once(name.to_string()).chain(numbered).filter(|name| name != "_");
            if let Some(name) = candidates.find(|name| self.taken.insert(name.clone())) {
                self.names.insert(value, name);
            }
        }
    }
}

fn h_goal_text(printer: Printer, HGoal { goal, hypotheses, .. }: &HGoal) -> String {
    let mut left: Vec<_> = goal.iter().take(LITERALS).map(|&literal| printer.literal(literal)).collect();
    if goal.is_empty() {
        left.push("□".into());
    } else if goal.len() > LITERALS {
        left.push("...".into());
    }
    let first = hypotheses.len().saturating_sub(LITERALS);
    let mut right: Vec<_> = (first..hypotheses.len()).map(|place| printer.literal(hypotheses[place])).collect();
    if hypotheses.is_empty() {
        right.push("∅".into());
    } else if first > 0 {
        right.insert(0, "...".into());
    }
    format!("({} | {})", left.join(", "), right.join(", "))
}

/// The rule of the calculus, and what it used.
fn reason(printer: Printer, inference: &Inference, selected: Option<Literal>) -> String {
    let text = |literal: Option<Literal>| literal.map(|literal| printer.literal(literal)).unwrap_or_default();
    match inference {
        Inference::Resolution(label, _) if label.statement == Label::QUERY => {
            "Resolution with a part of the query".into()
        }
        Inference::Resolution(label, _) => {
            format!("Resolution with {}: {}", printer.place(*label), printer.statement(*label))
        }
        Inference::Hypothesis(hypothesis) => {
            format!("Resolution with the hypothesis {}", text(hypothesis.or(selected)))
        }
        Inference::Contradiction(hypothesis) => {
            format!("Contradiction with the hypothesis {}", printer.literal(*hypothesis))
        }
        Inference::Split(literal) => format!("Split on {}", printer.literal(*literal)),
        Inference::Success => "Success".into(),
        Inference::Evaluation => format!("evaluation of {}", text(selected)),
        Inference::Failure { atom, counter_support, .. } => {
            let atoms: Vec<_> = counter_support.iter().take(LITERALS).map(|&atom| printer.atom(atom)).collect();
            let more = if counter_support.len() > LITERALS { ", ..." } else { "" };
            format!("Failure of {} by the counter-support {{{}{more}}}", printer.atom(*atom), atoms.join(", "))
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
                lines.extend(tracer.step(cx, step, evidence.case));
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
        let mut instances = Vec::new();
        for &(label, ref values) in used.iter().take(INSTANCES) {
            if let Some(text) = cx.instance_text(query.dialect, names, label, values) {
                instances.push(Used {
                    text,
                    label,
                    place: Printer::new(cx.terms, cx.program, query.dialect).place(label),
                });
            }
        }
        Self::Certificate(instances, used.len().saturating_sub(INSTANCES))
    }

    pub fn text(&self) -> Vec<String> {
        match self {
            Self::Derivation(lines) => derivation_text(lines),
            Self::Lemmas(lines) => {
                headed_text("The proof is by lemmas, each for all values that satisfy its conditions:", lines)
            }
            Self::Induction(lines) => headed_text("The proof is over all of time:", lines),
            Self::Certificate(instances, more) => certificate_text(instances, *more),
        }
    }
}

fn derivation_text(lines: &[TraceLine]) -> Vec<String> {
    let widths = lines.iter().map(|line| line.s_goal.chars().count());
    let width = widths.filter(|&width| width <= COLUMN).max().unwrap_or(0);
    let digits = (lines.len() - 1).to_string().len();
    let text = |(number, line): (usize, &TraceLine)| match number {
        0 => format!("{:digits$}  {}", "", line.s_goal),
        _ => format!("{number:digits$}  {:width$}  {}", line.s_goal, line.reason),
    };
    lines.iter().enumerate().map(text).collect()
}

fn headed_text(heading: &str, lines: &[TraceLine]) -> Vec<String> {
    let heading = TraceLine { s_goal: heading.into(), reason: String::new(), rule: None };
    let mut text = derivation_text(&[&[heading], lines].concat());
    text[0] = text[0].trim_start().into();
    text.into_iter().map(|line| line.trim_end().into()).collect()
}

fn certificate_text(instances: &[Used], more: usize) -> Vec<String> {
    let heading = "No derivation in the five rules is feasible here, so the proof is a module certificate. It uses:";
    let mut lines = vec![heading.into()];
    lines.extend(instances.iter().map(|instance| format!("  {}  % {}", instance.text, instance.place)));
    if more > 0 {
        lines.push(format!("  and {more} more instances"));
    }
    lines
}
