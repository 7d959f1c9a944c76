fn main() -> std::process::ExitCode {
    slpc::run_command()
}
