//! The `moconv` program again: Cargo builds for a package's tests only that package's own programs.

fn main() -> std::process::ExitCode {
    moconv::cli::main()
}
