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
mod wrapping;

use std::ffi::OsString;
use std::io::IsTerminal;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

use args::{Cli, Command};
use output::{Format, Output};
use session::Session;
use signals::SecondInterrupt;
use status::Status;

/// The `main` of the `skepsis` command. It is no part of the library's interface.
pub fn run_command_line() -> std::process::ExitCode {
    run_command(std::env::args_os().collect()).into()
}

/// The same for a host that has arguments of its own, as Python has. The first is the command's name. It gives the exit
/// code, and the process must end then, since its signals have been taken over.
pub fn run_command(arguments: Vec<OsString>) -> u8 {
    let cli = Cli::read(arguments);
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
    status.exit_code()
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
    let level = [Level::ERROR, Level::DEBUG, Level::TRACE][usize::from(verbosity).min(2)];
    let asked = std::env::var("RUST_LOG").ok().filter(|text| !text.is_empty()).and_then(|text| text.parse().ok());
    let filter = asked.unwrap_or_else(|| Targets::new().with_target("skepsis", level));
    let colour = output::has_colour(std::io::stderr().is_terminal());
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_ansi(colour);
    let lines = lines.with_timer(tracing_subscriber::fmt::time::uptime());
    let _ = tracing_subscriber::registry().with(filter).with(lines).try_init();
}
