//! `:step`: a derivation by hand. `hint` and `auto` are the rewriting engine, started from the present s-goal.

use std::sync::atomic::Ordering;

use super::editor::Lines;
use super::query::Models;
use super::state::Repl;
use crate::Verdict;
use crate::cli::output::Output;
use crate::cli::status::Status;
use crate::cli::teaching::teach;
use crate::explain::Tracer;
use crate::program::{Context, Query, Stop};
use crate::prover::AnswerText;
use crate::rewriting::{Assistant, Move, proves_query};
use crate::syntax::{Names, Printer};

const NO_WAY: &str = "The search finds no way on from here.";

impl Repl<'_> {
    pub fn step(&mut self, query: &str) -> Result<(), Status> {
        let text = self.assuming(query, Models::All);
        let dialect = self.session.program.dialect();
        let result = teach(self.session, &text, dialect, |cx, query, out| by_hand(cx, out, &mut self.lines, query));
        self.session.options.interrupt.store(false, Ordering::Relaxed);
        result
    }
}

fn by_hand(cx: &mut Context, out: &mut Output, lines: &mut Lines, query: &Query) -> Result<(), Stop> {
    let mut assistant = Assistant::new(cx, query.dialect)?;
    let mut tracer = Tracer::new(cx, query, Names::default());
    let mut earlier = Vec::new();
    out.line("Choose a step by its number, or type undo, hint, auto or quit.");
    while !tracer.derivation.is_successful() {
        let mut moves = assistant.possible(cx, &tracer.derivation)?;
        print_choices(cx, out, &tracer, &moves);
        let chosen = loop {
            out.flush();
            let Some(Ok(line)) = lines.line("step> ") else { return Ok(()) };
            cx.budget.restart();
            match line.trim().trim_start_matches(':') {
                "quit" | "q" => return Ok(()),
                "undo" => {
                    tracer = earlier.pop().unwrap_or(tracer);
                    break None;
                }
                "hint" => match assistant.finish(cx, query, &tracer.derivation)?.and_then(|way| way.into_iter().next())
                {
                    Some(first) => hint(cx, out, &tracer, &mut moves, first),
                    None => out.line(NO_WAY),
                },
                "auto" => match assistant.finish(cx, query, &tracer.derivation)? {
                    Some(way) => {
                        follow(cx, out, &mut tracer, &way)?;
                        break None;
                    }
                    None => out.line(NO_WAY),
                },
                choice => match choice.parse::<usize>().ok().and_then(|number| moves.get(number.checked_sub(1)?)) {
                    Some(chosen) => break Some(chosen),
                    None => out.line("Type one of the numbers, or undo, hint, auto or quit."),
                },
            }
        };
        if let Some(chosen) = chosen {
            earlier.push(tracer.clone());
            tracer.make(cx, chosen);
        }
    }
    let printer = Printer::new(cx.terms, cx.program, query.dialect).with_names(&tracer.names);
    let answer = AnswerText::new(printer, &query.variables, tracer.derivation.answer, &[]).sentence;
    if !proves_query(cx.terms, query, &tracer.derivation) {
        out.headline(Verdict::Unknown, "The `forall` is not proved", &format!(": the derivation is only for {answer}"));
        return Ok(());
    }
    let rest = if answer.is_empty() { ".".into() } else { format!(": {answer}") };
    out.headline(Verdict::Yes, "The derivation is successful", &rest);
    Ok(())
}

fn describe(cx: &mut Context, tracer: &Tracer, next: &Move) -> String {
    tracer.clone().make(cx, next).map(|line| line.reason).unwrap_or_default()
}

fn print_choices(cx: &mut Context, out: &mut Output, tracer: &Tracer, moves: &[Move]) {
    out.line(&tracer.s_goal(cx));
    for (number, next) in (1..).zip(moves) {
        out.line(&format!("  {number}. {}", describe(cx, tracer, next)));
    }
    if moves.is_empty() {
        out.line("  no rule applies; type undo");
    }
}

/// Names a move by its number. One that was not on offer gets the next number.
fn hint(cx: &mut Context, out: &mut Output, tracer: &Tracer, moves: &mut Vec<Move>, hinted: Move) {
    let description = describe(cx, tracer, &hinted);
    let place = moves.iter().position(|offered| *offered == hinted).unwrap_or_else(|| {
        moves.push(hinted);
        moves.len() - 1
    });
    out.line(&format!("Try {}: {description}", place + 1));
}

fn follow(cx: &mut Context, out: &mut Output, tracer: &mut Tracer, way: &[Move]) -> Result<(), Stop> {
    for next in way {
        cx.budget.spend(64)?;
        if let Some(line) = tracer.make(cx, next) {
            out.line(&format!("  {}  {}", line.s_goal, line.reason));
        }
    }
    Ok(())
}
