//! `:step`: a derivation by hand.

use std::sync::atomic::Ordering;

use super::Repl;
use super::editor::Lines;
use crate::Verdict;
use crate::calculus::Step;
use crate::cli::ask::Asking;
use crate::cli::output::Output;
use crate::cli::session::{Session, Status};
use crate::explain::Tracer;
use crate::program::{Context, Query, Stop};
use crate::prover::Answer;
use crate::search::Moves;
use crate::syntax::{Failure, Names, Printer};

/// For how many literals of the first h-goal steps are offered.
const LITERALS: usize = 3;

impl Repl<'_> {
    pub fn step(&mut self, text: &str) -> Result<(), Status> {
        let (budget, text) = (self.session.budget(), self.assuming(text));
        let query = self.session.pose(&text, self.session.loaded.dialect, &budget)?;
        let Session { loaded, out, options, .. } = self.session;
        let result =
            by_hand(&mut Context::new(&mut loaded.terms, &loaded.program, &budget), out, &mut self.lines, &query);
        options.interrupt.store(false, Ordering::Relaxed);
        match result {
            Ok(true) => Ok(()),
            Ok(false) => {
                out.line("No short way on from here was found. The prover's own derivation, from the start:");
                let most = options.max_answers.replace(1);
                Asking { trace: true, ..Asking::default() }.ask(self.session, &text, query.dialect);
                self.session.options.max_answers = most;
                Ok(())
            }
            Err(stop) => Err(self.session.fail(&Failure::from_stop(stop, &self.session.loaded.program, &query), None)),
        }
    }
}

/// Gives false where the user asked for `auto`, and that found nothing.
fn by_hand(cx: &mut Context, out: &mut Output, lines: &mut Lines, query: &Query) -> Result<bool, Stop> {
    let (mut moves, mut earlier, mut tracer) = (Moves::default(), Vec::new(), Tracer::new(cx, query, Names::default()));
    out.line("Choose a step by its number, or type undo, hint, auto or quit.");
    while !tracer.derivation.is_successful() {
        let steps: Vec<Step> = moves.possible(cx, &tracer.derivation, LITERALS)?.into_iter().map(|own| own.0).collect();
        let describe = |cx: &mut Context, step: &Step| {
            tracer.clone().step(cx, step, None).map(|line| line.reason).unwrap_or_default()
        };
        out.line(&tracer.s_goal(cx));
        out.indented((1..).zip(&steps).map(|(number, step)| format!("{number}. {}", describe(cx, step))));
        out.indented(steps.is_empty().then(|| "no rule applies; type undo".into()));
        out.flush();
        let Some(Ok(line)) = lines.line("step> ") else { return Ok(true) };
        cx.budget.restart();
        match line.trim().trim_start_matches(':') {
            "quit" | "q" => return Ok(true),
            "undo" => tracer = earlier.pop().unwrap_or(tracer),
            "hint" => match moves
                .finish(cx, &tracer.derivation)?
                .and_then(|way| steps.iter().position(|step| Some(step) == way.first()))
            {
                Some(place) => out.line(&format!("Try {}: {}", place + 1, describe(cx, &steps[place]))),
                None => out.line("No short way on from here was found."),
            },
            "auto" => {
                let Some(way) = moves.finish(cx, &tracer.derivation)? else { return Ok(false) };
                out.indented(
                    way.iter()
                        .filter_map(|step| tracer.step(cx, step, None))
                        .map(|line| format!("{}  {}", line.s_goal, line.reason)),
                );
            }
            choice => match choice.parse::<usize>().ok().and_then(|number| steps.get(number.checked_sub(1)?)) {
                Some(step) => {
                    earlier.push(tracer.clone());
                    tracer.step(cx, step, None);
                }
                None => out.line("Type one of the numbers, or undo, hint, auto or quit."),
            },
        }
    }
    let printer = Printer::new(cx.terms, cx.program, query.dialect).with_names(&tracer.names);
    let answer = Answer::new(printer, &query.variables, tracer.derivation.answer, &[]).to_string();
    out.headline(
        Verdict::Yes,
        "The derivation is successful",
        &if answer.is_empty() { ".".into() } else { format!(": {answer}") },
    );
    Ok(true)
}
