fn main() -> std::process::ExitCode {
    mast_verify::command::main()
}
