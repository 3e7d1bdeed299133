//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{ArgAction, ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::{AnswerForm, Dialect, Engine, Options};

/// How many modules are shown by default, and how many stable models of each.
pub const MODULES: usize = 10;
pub const MODELS: usize = 8;

const EXAMPLES: &str = "\
Examples:
  skepsis rules.lp                                  ask questions at the REPL
  skepsis prove rules.lp -q 'r(Y)' --trace          answers, each with its derivation
  skepsis prove rules.lp -q safe --proof safe.proof
  skepsis check rules.lp -q safe --proof safe.proof

Exit codes: 0 yes, 1 no, 2 an error in the input or the command line, 3 unknown.";

const QUERY_EXAMPLES: &str = "\
Examples:
  skepsis prove rules.lp -q 'flies(X)'                   the X that fly in every stable model
  skepsis prove rules.lp -q 'flies(X)' --credulous       ... in some stable model
  skepsis prove rules.lp -q 'alarm :- smoke' --explain   in every model with smoke, and why
  skepsis prove rules.lp -q 'forall X: ok(X) :- item(X)' --json";

/// A theorem prover for answer set programs: what holds in every stable model, with a proof.
///
/// Without a command it starts the REPL on the files.
#[derive(Parser)]
#[command(name = "skepsis", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The files to load into the REPL
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub repeatable: Repeatable,
}

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Print one JSON object a line, and nothing else
    #[arg(long, global = true)]
    pub json: bool,
    /// Seconds for each query; 0 for no limit
    #[arg(long, global = true, value_name = "S", default_value = "30", value_parser = seconds)]
    pub timeout: Duration,
    /// Memory for the process, as in 512M or 2G; a bare number is in MiB; 0 for no limit
    #[arg(long, global = true, value_name = "M", default_value = "4G", value_parser = bytes)]
    pub max_memory: usize,
    /// The spelling of the files [default: prolog for .pl and .pro, else asp]
    #[arg(long, global = true, value_parser = PossibleValuesParser::new(["asp", "prolog"]).try_map(|name| dialect(&name)))]
    pub dialect: Option<Dialect>,
    /// Assume that there are always more terms than the program and the query name
    #[arg(long, global = true)]
    pub open_universe: bool,
    /// Speak of all stable models, though the program has an objective
    #[arg(long, global = true)]
    pub ignore_costs: bool,
}

// The common options that add up. Of a global option clap keeps only what follows the command, so these are options
// of the program and of each command apart.
#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Repeatable {
    /// Override a #const
    #[arg(short, long = "const", value_name = "NAME=VALUE", value_parser = constant)]
    pub constants: Vec<(String, String)>,
    /// Log to standard error; twice for more. RUST_LOG overrides it
    #[arg(short, long, action = ArgAction::Count)]
    pub verbose: u8,
}

impl Cli {
    pub fn definition() -> clap::Command {
        Self::command().mut_subcommands(Repeatable::augment_args)
    }

    /// Reads the arguments, or ends the process with the help or an error.
    pub fn read(arguments: Vec<OsString>) -> Self {
        let mut definition = Self::definition();
        let matches = definition.try_get_matches_from_mut(arguments).unwrap_or_else(|error| error.exit());
        Self::from_both_sides(&matches).unwrap_or_else(|error| error.format(&mut definition).exit())
    }

    pub fn options(&self) -> Options {
        Options {
            dialect: self.common.dialect,
            constants: self.repeatable.constants.clone(),
            open_universe: self.common.open_universe,
            ignore_costs: self.common.ignore_costs,
            answer_form: if self.common.json { AnswerForm::Values } else { AnswerForm::Constraints },
            timeout: Some(self.common.timeout).filter(|timeout| !timeout.is_zero()),
            max_memory: Some(self.common.max_memory).filter(|&bytes| bytes > 0),
            ..Options::default()
        }
    }

    fn from_both_sides(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut cli = Self::from_arg_matches(matches)?;
        let Some((name, after)) = matches.subcommand() else { return Ok(cli) };
        if let Some(file) = cli.files.first() {
            let message = format!("{} comes before the command; write it after `{name}`", file.display());
            return Err(clap::Error::raw(ErrorKind::ArgumentConflict, message));
        }
        let after = Repeatable::from_arg_matches(after)?;
        cli.repeatable.constants.extend(after.constants);
        cli.repeatable.verbose = cli.repeatable.verbose.saturating_add(after.verbose);
        Ok(cli)
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Answer queries
    #[command(after_help = QUERY_EXAMPLES)]
    Prove(Prove),
    /// Check a proof against a program, and print the claims that it proves
    #[command(after_help = "Example:\n  skepsis check rules.lp --proof safe.proof -q safe")]
    Check(Check),
    /// Say whether the program has a stable model, and if not, why not
    #[command(after_help = "Example:\n  skepsis consistent rules.lp --proof none.proof")]
    Consistent(Consistent),
    /// Show the module sequence, with each module's stable models
    #[command(after_help = "Example:\n  skepsis modules rules.lp -n 5")]
    Modules(Modules),
    /// Show which classes the program provably belongs to, and so what can be decided
    #[command(after_help = "Example:\n  skepsis analyze rules.lp --dot | dot -Tsvg > graph.svg")]
    Analyze(Analyze),
    /// Run the queries in the files against the expectations beside them
    #[command(after_help = "Example, in a file:\n  ?- flies(X).   % expect: X = tweety\n  ?- flies(sam). % expect: no")]
    Test(Test),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(skepsis completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Prove {
    /// The program; - is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// A query; without any, the `?- Q.` queries in the files
    #[arg(short, long = "query", value_name = "Q", allow_hyphen_values = true)]
    pub queries: Vec<String>,
    /// At most this many answers; 0 for all
    #[arg(short = 'n', value_name = "N", default_value_t = 100)]
    pub most: usize,
    /// Whether an answer lists values, or can have conditions on numbers [default: values with --json, else constraints]
    #[arg(long = "answers", value_name = "FORM", value_parser = PossibleValuesParser::new(["values", "constraints"]).try_map(|name| answer_form(&name)))]
    pub form: Option<AnswerForm>,
    /// The method
    #[arg(long, default_value = "auto", value_parser = PossibleValuesParser::new(ENGINES.map(|(name, _)| name)).try_map(|name| engine(&name)))]
    pub engine: Engine,
    /// True in some stable model, instead of in all
    #[arg(long, conflicts_with_all = ["proof", "trace", "explain", "html", "dot", "latex"])]
    pub credulous: bool,
    /// Print the derivation of each answer
    #[arg(long)]
    pub trace: bool,
    /// Print each answer's proof as a tree by cases, or why there is no answer
    #[arg(long)]
    pub explain: bool,
    /// Write the proofs of all answers
    #[arg(long, value_name = "P")]
    pub proof: Option<PathBuf>,
    /// Write a page with the trees and derivations beside the source
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Print the trees for Graphviz instead of the answers, or write them to a file
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true, default_missing_value = "-")]
    pub dot: Option<PathBuf>,
    /// Print the derivations as LaTeX instead of the answers, or write them to a file
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true, default_missing_value = "-")]
    pub latex: Option<PathBuf>,
}

#[derive(Args)]
pub struct Check {
    /// The program; - is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// The proof; - is standard input
    #[arg(long, value_name = "P")]
    pub proof: PathBuf,
    /// Accept only claims that answer this query
    #[arg(short, long, value_name = "Q", allow_hyphen_values = true)]
    pub query: Option<String>,
}

#[derive(Args)]
pub struct Consistent {
    /// The program; - is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Write the proof of inconsistency, if there is one
    #[arg(long, value_name = "P")]
    pub proof: Option<PathBuf>,
}

#[derive(Args)]
pub struct Modules {
    /// The program; - is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// At most this many modules; 0 for all
    #[arg(short = 'n', value_name = "N", default_value_t = MODULES)]
    pub count: usize,
    /// At most this many stable models of each
    #[arg(long, value_name = "N", default_value_t = MODELS)]
    pub models: usize,
}

#[derive(Args)]
pub struct Analyze {
    /// The program; - is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Print the dependency graph for Graphviz instead, or write it to a file
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true, default_missing_value = "-")]
    pub dot: Option<PathBuf>,
}

#[derive(Args)]
pub struct Test {
    /// The program; - is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Take each file as a program of its own
    #[arg(long)]
    pub each: bool,
}

const ENGINES: [(&str, Engine); 4] = [
    ("auto", Engine::Auto),
    ("rewriting", Engine::Rewriting),
    ("resolution", Engine::Resolution),
    ("modules", Engine::Modules),
];

pub fn answer_form(name: &str) -> Result<AnswerForm, String> {
    let mut forms = [AnswerForm::Values, AnswerForm::Constraints].into_iter();
    forms.find(|form| form.to_string() == name).ok_or_else(|| "expected values or constraints".into())
}

pub fn dialect(name: &str) -> Result<Dialect, String> {
    match name {
        "asp" => Ok(Dialect::Asp),
        "prolog" => Ok(Dialect::Prolog),
        _ => Err("expected asp or prolog".into()),
    }
}

pub fn engine(name: &str) -> Result<Engine, String> {
    let (_, engine) = ENGINES
        .into_iter()
        .find(|&(other, _)| other == name)
        .ok_or("expected auto, rewriting, resolution or modules")?;
    Ok(engine)
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, 0 or more".into())
}

pub fn bytes(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
    let power = match unit.to_ascii_uppercase().trim_end_matches("IB") {
        "B" => Some(0),
        "" => Some(2),
        unit => ["K", "M", "G", "T"]
            .iter()
            .position(|&prefix| prefix == unit.trim_end_matches('B'))
            .map(|place| place as i32 + 1),
    };
    let size = number.trim().parse::<f64>().ok().filter(|&number| number >= 0.0).zip(power);
    size.map(|(number, power)| (number * 1024f64.powi(power)) as usize)
        .ok_or("expected a size such as 512M or 2GiB".into())
}

pub fn constant(text: &str) -> Result<(String, String), String> {
    let pair = text.split_once('=').filter(|(name, _)| {
        name.trim().trim_start_matches('_').starts_with(|c: char| c.is_alphabetic() && !c.is_uppercase())
    });
    pair.map(|(name, value)| (name.trim().into(), value.into()))
        .ok_or("expected a name in small letters, `=` and a value, as in n=3".into())
}
