//! The commands that start with a colon.

use std::path::{Path, PathBuf};

use super::Repl;
use crate::cli::ask::{Asking, ProofFile};
use crate::cli::session::Status;
use crate::cli::{analyze, args, consistent, modules};

/// Each command, what it takes, and what it does.
pub(super) const COMMANDS: &[(&str, &str, &str)] = &[
    ("load", "FILE...", "add files to the program"),
    ("reload", "", "read the files again"),
    ("add", "RULE", "add a statement"),
    ("retract", "RULE or N", "take a statement out, by its text or its number"),
    ("list", "[NAME]", "show the statements, or those that mention a name"),
    ("assume", "[G or none]", "ask only about the models where G holds"),
    ("credulous", "[Q]", "ask what holds in some model, once or from now on"),
    ("trace", "[Q, on or off]", "show derivations, once or from now on"),
    ("why", "[Q]", "show the proof of Q, or of the last query, as a tree by cases"),
    ("whynot", "[Q]", "show a countermodel, and where each rule for the goal fails in it"),
    ("step", "Q", "make a derivation by hand"),
    ("supports", "A", "list an atom's supports"),
    ("countersupports", "A", "list its counter-supports"),
    ("consistent", "", "say whether the program has a stable model"),
    ("modules", "[N]", "show the first modules and their stable models"),
    ("analyze", "", "show the classes that the program provably belongs to"),
    ("save", "FILE", "write the proof of the last answers"),
    ("set", "[NAME VALUE]", "show or change the settings"),
    ("help", "", "show this"),
    ("quit", "", "leave; Ctrl-D does too"),
];

const INTRODUCTION: &str = "\
Type a query, such as `p(X), not q(X)` or `goal :- hypothesis`. After an answer, `;` gives the next and `a` all.
A line that ends in a comma or an open bracket goes on. Ctrl-C stops a query.";

fn switch(value: &str) -> Result<bool, String> {
    match value {
        "on" | "true" | "yes" => Ok(true),
        "off" | "false" | "no" => Ok(false),
        _ => Err("expected on or off".into()),
    }
}

fn on_or_off(value: bool) -> &'static str {
    if value { "on" } else { "off" }
}

impl Repl<'_> {
    pub fn command(&mut self, line: &str) -> Result<(), Status> {
        let (name, argument) =
            line.split_once(char::is_whitespace).map_or((line, ""), |(name, rest)| (name, rest.trim()));
        let name = name.trim_end_matches('.');
        let known = COMMANDS
            .iter()
            .find(|command| command.0 == name)
            .ok_or(format!("there is no command :{name}; :help lists them"));
        let &(_, takes, _) = self.session.report(known)?;
        if argument.is_empty() && !takes.is_empty() && !takes.starts_with('[') {
            return self.session.report(Err(format!("write :{name} {takes}")));
        }
        match (name, argument) {
            ("load", _) => self.change(|workspace| workspace.files.extend(paths(argument))).map(|()| self.announce()),
            ("reload", _) => self.change(|_| ()).map(|()| self.announce()),
            ("add", _) => self.add(argument).map(|()| self.announce()),
            ("retract", _) => self.retract(argument).map(|()| self.announce()),
            ("list", _) => {
                self.list(argument);
                Ok(())
            }
            ("assume", _) => self.assume(argument),
            ("credulous", "") => self.set("credulous", on_or_off(!self.session.options.credulous)),
            ("trace", "") => self.set("trace", on_or_off(!self.trace)),
            ("credulous" | "trace", "on" | "off") => self.set(name, argument),
            ("credulous", _) => self.in_mode(true, |repl| repl.ask(argument, Asking::default())),
            ("trace" | "why" | "whynot", _) => {
                let query = if argument.is_empty() { self.last_query.clone() } else { Some(argument.into()) };
                let query =
                    self.session.report(query.ok_or(format!("there has been no query yet; write :{name} Q")))?;
                let asking = Asking {
                    trace: name == "trace",
                    explain: name == "why",
                    why_not: name == "whynot",
                    ..Asking::default()
                };
                self.in_mode(false, |repl| repl.ask(&query, asking))
            }
            ("step", _) => self.in_mode(false, |repl| repl.step(argument)),
            ("supports" | "countersupports", _) => self.supports(argument, name == "countersupports"),
            ("consistent", _) => consistent::decide(self.session, None).map(drop),
            ("modules", _) => {
                let count = if argument.is_empty() {
                    Ok(modules::MODULES)
                } else {
                    argument.parse().map_err(|_| "expected a number of modules".into())
                };
                let count = self.session.report(count)?;
                Err(modules::show(self.session, count, modules::MODELS))
            }
            ("analyze", _) => analyze::show(self.session).map(drop),
            ("save", _) => self.in_mode(false, |repl| repl.save(Path::new(argument.trim_matches('"')))),
            ("set", "") => {
                self.settings()
                    .into_iter()
                    .for_each(|(name, value)| self.session.out.line(&format!("{name:14} {value}")));
                Ok(())
            }
            ("set", _) => {
                let (name, value) = argument.split_once([' ', '=']).unwrap_or((argument, ""));
                self.set(name, value.trim())
            }
            _ => {
                self.session.out.line(INTRODUCTION);
                self.session.out.indented(
                    COMMANDS.iter().map(|(name, takes, does)| format!("{:25} {does}", format!(":{name} {takes}"))),
                );
                Ok(())
            }
        }
    }

    /// Runs something as credulous or as skeptical, whatever the setting is.
    fn in_mode(&mut self, credulous: bool, run: impl FnOnce(&mut Self) -> Result<(), Status>) -> Result<(), Status> {
        let setting = std::mem::replace(&mut self.session.options.credulous, credulous);
        let result = run(self);
        self.session.options.credulous = setting;
        result
    }

    fn assume(&mut self, formula: &str) -> Result<(), Status> {
        match formula.trim_end_matches('.') {
            "" => {}
            "none" => self.assumptions.clear(),
            formula => {
                let budget = self.session.budget();
                self.session.pose(formula, self.session.loaded.dialect, &budget)?;
                self.assumptions.push(if formula.contains(['|', ';', ':']) {
                    format!("({formula})")
                } else {
                    formula.into()
                });
            }
        }
        let assumed = if self.assumptions.is_empty() { "nothing".into() } else { self.assumptions.join(", ") };
        self.session.out.line(&format!("Assuming {assumed}."));
        Ok(())
    }

    /// Proves the last answers again, since a proof costs nothing until it is asked for.
    fn save(&mut self, path: &Path) -> Result<(), Status> {
        let (query, count) = self
            .session
            .report(self.last_proved.clone().ok_or("nothing has been proved from this program yet".into()))?;
        let mut proof = ProofFile::new(self.session.create(path, &[])?);
        let (most, json) =
            (self.session.options.max_answers.replace(count), std::mem::take(&mut self.session.out.json));
        self.session.out.is_muted = true;
        let status = Asking { proof: Some(&mut proof), ..Asking::default() }.ask(
            self.session,
            &query,
            self.session.loaded.dialect,
        );
        (self.session.options.max_answers, self.session.out.json, self.session.out.is_muted) = (most, json, false);
        if status != Status::Yes {
            return self.session.report(Err("the proof was not found again within the limits".into()));
        }
        self.session.commit(proof.file)?;
        self.session.out.line(&format!("Wrote the proof of {query} to {}.", path.display()));
        Ok(())
    }

    fn settings(&self) -> Vec<(&'static str, String)> {
        let options = &self.session.options;
        let constants: Vec<_> = options.constants.iter().map(|(name, value)| format!("{name}={value}")).collect();
        vec![
            ("engine", options.engine.name().into()),
            ("answers", options.max_answers.unwrap_or(0).to_string()),
            ("timeout", options.timeout.unwrap_or_default().as_secs_f64().to_string()),
            ("max-memory", format!("{}M", options.max_memory.unwrap_or(0) >> 20)),
            ("const", constants.join(" ")),
            ("open-universe", on_or_off(options.open_universe).into()),
            ("credulous", on_or_off(options.credulous).into()),
            ("trace", on_or_off(self.trace).into()),
            ("explain", on_or_off(self.explain).into()),
            ("pause", on_or_off(self.pause).into()),
        ]
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), Status> {
        let options = &mut self.session.options;
        let constants = options.constants.clone();
        let result = match name {
            "engine" => args::engine(value).map(|engine| options.engine = engine),
            "answers" | "n" => value
                .parse()
                .map(|most| options.max_answers = Some(most).filter(|&most| most > 0))
                .map_err(|_| "expected a number".into()),
            "timeout" => args::seconds(value).map(|time| options.timeout = Some(time).filter(|time| !time.is_zero())),
            "max-memory" => args::bytes(value).map(|bytes| options.max_memory = Some(bytes).filter(|&bytes| bytes > 0)),
            "const" => args::constant(value).map(|constant| {
                options.constants.retain(|old| old.0 != constant.0);
                options.constants.push(constant);
            }),
            "open-universe" => switch(value).map(|on| (options.open_universe, self.last_proved) = (on, None)),
            "credulous" => switch(value).map(|on| options.credulous = on),
            "trace" => switch(value).map(|on| self.trace = on),
            "explain" => switch(value).map(|on| self.explain = on),
            "pause" => switch(value).map(|on| self.pause = on),
            _ => Err(format!("there is no setting {name}; :set lists them")),
        };
        self.session.report(result)?;
        if name == "const" {
            self.change(|_| ()).inspect_err(|_| self.session.options.constants = constants)?;
        }
        let shown = self.settings().into_iter().filter(|setting| setting.0 == name);
        shown.for_each(|(name, value)| self.session.out.line(&format!("{name} is {value}.")));
        Ok(())
    }
}

/// One file whose name may have spaces, or else several.
fn paths(argument: &str) -> Vec<PathBuf> {
    let whole = PathBuf::from(argument.trim_matches(['"', '\'']).replace("\\ ", " "));
    if whole.exists() { vec![whole] } else { argument.split_whitespace().map(PathBuf::from).collect() }
}
