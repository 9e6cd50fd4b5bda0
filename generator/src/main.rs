//! The `zedgen` program.

fn main() -> std::process::ExitCode {
    zedgen::main()
}
