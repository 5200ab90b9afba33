//! The `lostcheck` command.

fn main() -> std::process::ExitCode {
    lostcheck::run_command_line()
}
