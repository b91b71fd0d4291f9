/// Inference makes many small objects, and the system allocator slows as they pile up.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    mast_prove::command::main()
}
