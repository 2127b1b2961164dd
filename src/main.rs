fn main() -> std::process::ExitCode {
    setpoint::cli::main()
}
