fn main() -> std::process::ExitCode {
    mast_prove::command::main()
}
