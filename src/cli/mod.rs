//! The commands and the REPL. Only this folder prints.

mod analyze;
mod args;
mod ask;
mod check;
mod consistent;
mod expectations;
mod files;
mod json;
mod modules;
mod output;
mod prove;
mod repl;
mod session;
mod signals;
mod status;
mod target;
mod teaching;
mod verdict;
mod whole_file;

use std::io::IsTerminal;
use std::process::ExitCode;

use tracing_subscriber::EnvFilter;

use args::{Cli, Command};
use output::{Format, Output};
use session::Session;
use signals::SecondInterrupt;
use status::Status;

/// The `main` of the `skepsis` command. It is no part of the library's interface.
pub fn run_command_line() -> ExitCode {
    let cli = Cli::read();
    start_logging(cli.repeatable.verbose);
    let options = cli.options();
    let second = if cli.command.is_none() { SecondInterrupt::DoesNothing } else { SecondInterrupt::EndsProcess };
    signals::listen(options.interrupt.clone(), second);
    let format = if cli.common.json { Format::Json } else { Format::Text };
    let mut session = Session::new(options, Output::new(format));
    let status = run(&mut session, cli).unwrap_or_else(|status| status);
    let status = session.out.finish().err().unwrap_or(status);
    // Freeing a large program takes time that nobody needs to wait for.
    std::mem::forget(session);
    status.into()
}

fn run(session: &mut Session, cli: Cli) -> Result<Status, Status> {
    match cli.command {
        None => repl::run(session, &cli.files),
        Some(Command::Prove(args)) => prove::run(session, &args),
        Some(Command::Check(args)) => check::run(session, &args),
        Some(Command::Consistent(args)) => consistent::run(session, &args),
        Some(Command::Modules(args)) => {
            session.open(&args.files, &[])?;
            modules::show(session, args.count, args.models)
        }
        Some(Command::Analyze(args)) => analyze::run(session, &args),
        Some(Command::Test(args)) => expectations::run(session, &args),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::definition(), "skepsis", &mut script);
            session.out.raw(&String::from_utf8_lossy(&script));
            Ok(Status::Yes)
        }
    }
}

fn start_logging(verbosity: u8) {
    let level = ["error", "debug", "trace"][usize::from(verbosity).min(2)];
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new(format!("skepsis={level}")));
    let colour = output::has_colour(std::io::stderr().is_terminal());
    let logger = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).with_ansi(colour);
    let _ = logger.with_timer(tracing_subscriber::fmt::time::uptime()).try_init();
}
