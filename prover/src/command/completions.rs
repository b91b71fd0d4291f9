//! `mast-prove completions`

use super::import::deliver;
use clap::CommandFactory;
use std::process::ExitCode;

const EXAMPLES: &str = "Examples:
  source <(mast-prove completions bash)
  mast-prove completions zsh --for mast-verify > ~/.zfunc/_mast-verify
  mast-prove completions fish > ~/.config/fish/completions/mast-prove.fish

Exit codes: 0 the script is printed; 2 the command line is wrong.";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    MastProve,
    MastVerify,
}

/// Prints a script with which a shell completes either command
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The shell that will read the script
    shell: clap_complete::Shell,
    /// The command to complete
    #[arg(long = "for", value_enum, value_name = "COMMAND", default_value = "mast-prove")]
    target: Target,
}

pub fn main(Arguments { shell, target }: Arguments) -> ExitCode {
    let mut command = match target {
        Target::MastProve => super::Arguments::command(),
        Target::MastVerify => mast_verify::command::Verifier::command(),
    };
    let name = command.get_name().to_owned();
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, name, &mut script);
    deliver(Ok(String::from_utf8_lossy(&script).into_owned()))
}
