//! The list of the REPL's commands, and `:help`.

use crate::cli::output::Output;

pub(super) struct Command {
    pub name: &'static str,
    /// What it takes. That is in square brackets where it can be left out.
    pub argument: &'static str,
    purpose: &'static str,
}

const fn command(name: &'static str, argument: &'static str, purpose: &'static str) -> Command {
    Command { name, argument, purpose }
}

pub(super) const COMMANDS: &[Command] = &[
    command("load", "FILE...", "add files to the program"),
    command("reload", "", "read the files again"),
    command("add", "RULE", "add a statement"),
    command("retract", "RULE or N", "take a statement out, by its text or its number"),
    command("list", "[NAME]", "show the statements, or those that mention a name"),
    command("assume", "[G or none]", "ask only about the models where G holds"),
    command("credulous", "[Q]", "ask what holds in some model, once or from now on"),
    command("trace", "[Q, on or off]", "show derivations, once or from now on"),
    command("why", "[Q]", "show the proof of Q, or of the last query, as a tree by cases"),
    command("whynot", "[Q]", "show a countermodel, and where each rule for the goal fails in it"),
    command("step", "Q", "make a derivation by hand"),
    command("supports", "A", "list an atom's supports"),
    command("countersupports", "A", "list its counter-supports"),
    command("consistent", "", "say whether the program has a stable model"),
    command("modules", "[N]", "show the first modules and their stable models"),
    command("analyze", "", "show the classes that the program provably belongs to"),
    command("save", "FILE", "write the proof of the last answers"),
    command("set", "[NAME VALUE]", "show or change the settings"),
    command("help", "", "show this"),
    command("quit", "", "leave; Ctrl-D does too"),
];

const INTRODUCTION: &str = "\
Type a query, such as `p(X), not q(X)` or `goal :- hypothesis`.
After an answer, `;` or space gives the next, and `a` gives all.
A line that ends in a comma or an open bracket goes on. Ctrl-C stops a query.
As in Prolog, `[file].`, `make.`, `listing.` and `assertz(clause).` work too.";

impl Command {
    pub fn needs_argument(&self) -> bool {
        !self.argument.is_empty() && !self.argument.starts_with('[')
    }
}

pub(super) fn print_help(out: &mut Output) {
    out.line(INTRODUCTION);
    for Command { name, argument, purpose } in COMMANDS {
        let usage = format!(":{name} {argument}");
        out.line(&format!("  {usage:25} {purpose}"));
    }
}
