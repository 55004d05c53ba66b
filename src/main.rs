fn main() -> std::process::ExitCode {
    swarmshop::cli::main()
}
