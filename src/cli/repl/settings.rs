//! `:set`. A setting that cannot take effect stays as it was.

use super::state::Repl;
use crate::Dialect;
use crate::cli::args;
use crate::cli::status::Status;

fn switch(value: &str) -> Result<bool, String> {
    match value {
        "on" | "true" | "yes" => Ok(true),
        "off" | "false" | "no" => Ok(false),
        _ => Err("expected on or off".into()),
    }
}

fn on_or_off(value: bool) -> String {
    if value { "on".into() } else { "off".into() }
}

impl Repl<'_> {
    /// Each name with its value.
    fn settings(&self) -> Vec<(&'static str, String)> {
        let options = &self.session.options;
        let constants: Vec<_> = options.constants.iter().map(|(name, value)| format!("{name}={value}")).collect();
        vec![
            ("engine", options.engine.to_string()),
            ("answers", options.max_answers.unwrap_or(0).to_string()),
            ("form", options.answer_form.to_string()),
            ("timeout", options.timeout.unwrap_or_default().as_secs_f64().to_string()),
            ("max-memory", format!("{}M", options.max_memory.unwrap_or(0) >> 20)),
            ("dialect", if self.session.program.dialect() == Dialect::Prolog { "prolog" } else { "asp" }.into()),
            ("const", constants.join(" ")),
            ("open-universe", on_or_off(options.open_universe)),
            ("credulous", on_or_off(options.credulous)),
            ("ignore-costs", on_or_off(options.ignore_costs)),
            ("trace", on_or_off(self.shown.derivations)),
            ("explain", on_or_off(self.shown.why)),
            ("pause", on_or_off(self.pauses)),
        ]
    }

    pub fn print_settings(&mut self) {
        for (name, value) in self.settings() {
            self.session.out.line(&format!("{name:14} {value}"));
        }
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Status> {
        // As on the command line, `answers` also takes a form.
        let name = if name == "answers" && args::answer_form(value).is_ok() { "form" } else { name };
        let old_options = self.session.options.clone();
        let assigned = self.assign(name, value);
        self.session.report(assigned)?;
        if matches!(name, "const" | "dialect") {
            self.load(&[]).inspect_err(|_| self.session.options = old_options)?;
        }
        if let Some((name, value)) = self.settings().into_iter().find(|&(other, _)| other == name) {
            self.session.out.line(&format!("{name} is {value}."));
        }
        Ok(())
    }

    fn assign(&mut self, name: &str, value: &str) -> Result<(), String> {
        let options = &mut self.session.options;
        match name {
            "engine" => options.engine = args::engine(value)?,
            "form" => options.answer_form = args::answer_form(value)?,
            "answers" | "n" => {
                let most = value.parse().map_err(|_| "expected a number")?;
                options.max_answers = Some(most).filter(|&most| most > 0);
            }
            "timeout" => options.timeout = Some(args::seconds(value)?).filter(|time| !time.is_zero()),
            "max-memory" => options.max_memory = Some(args::bytes(value)?).filter(|&bytes| bytes > 0),
            "dialect" => options.dialect = Some(args::dialect(value)?),
            "const" => {
                let (name, value) = args::constant(value)?;
                options.constants.retain(|(other, _)| *other != name);
                options.constants.push((name, value));
            }
            "open-universe" => {
                options.open_universe = switch(value)?;
                self.last_proved = None;
            }
            "credulous" => options.credulous = switch(value)?,
            "ignore-costs" => {
                options.ignore_costs = switch(value)?;
                self.last_proved = None;
            }
            "trace" => self.shown.derivations = switch(value)?,
            "explain" => {
                self.shown.why = switch(value)?;
                self.shown.why_not = self.shown.why;
            }
            "pause" => self.pauses = switch(value)?,
            _ => return Err(format!("there is no setting {name}; :set lists them")),
        }
        Ok(())
    }
}
