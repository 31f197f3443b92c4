//! The `panelcheck` command.

fn main() -> std::process::ExitCode {
    panelcheck::cli_main()
}
