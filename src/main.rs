//! The `skepsis` command.

fn main() -> std::process::ExitCode {
    skepsis::run_command_line()
}
