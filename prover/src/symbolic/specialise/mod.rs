//! From terms to states: runs the program on symbolic values, and makes a state where it recurs.
//!
//! A state is grown again whenever its own description, or that of a state that it cites, has been
//! weakened. When nothing changes, every tree fits every description.

mod grow;
mod halt;
mod keys;
mod layout;
mod machine;
mod scope;
mod sorts;
mod survey;
mod table;
#[cfg(test)]
pub mod tests;
mod value;

use super::failure::Failure;
use super::strategy::Strategy;
use super::system::System;
use halt::Halt;
use mast_syntax::Source;
use mast_verify::symbolic::free::FreeVariables;
pub use sorts::Claimed;
use sorts::Sorts;
pub use survey::Survey;
use table::Table;

/// Each start learns of more closures; programs that need more are not helped by them.
const MOST_STARTS: usize = 24;

/// The system for these claims, with what each of them promises.
pub fn specialise(
    source: &Source,
    (survey, free): (&Survey, &mut FreeVariables),
    claims: &[u32],
    strategy: &Strategy,
) -> Result<(System, Vec<Claimed>), Failure> {
    let mut sorts = Sorts::new(source, free, strategy.rich_measures)?;
    for _ in 0..MOST_STARTS {
        match explore(&mut sorts, survey, claims, strategy) {
            Ok(found) => return Ok(found),
            Err(Halt::Failed(failure)) => return Err(failure),
            Err(_) => sorts.start_again(),
        }
    }
    Err(Failure::TooManyStates)
}

fn explore(
    sorts: &mut Sorts,
    survey: &Survey,
    claims: &[u32],
    strategy: &Strategy,
) -> Result<(System, Vec<Claimed>), Halt> {
    let mut table = Table::new(strategy, survey);
    let claimed =
        claims.iter().map(|claim| sorts.claimed(*claim)).collect::<Result<Vec<_>, _>>()?;
    let mut roots = Vec::new();
    // The newest state is grown first, and a def's callees come before it.
    for (claim, it) in claims.iter().zip(&claimed).rev() {
        roots.push((*claim, table.root(sorts, *claim, it)?));
    }
    roots.reverse();
    settle(sorts, survey, &mut table)?;
    if strategy.relations {
        table.narrow(sorts)?;
        settle(sorts, survey, &mut table)?;
    }
    let states = table.entries.into_iter().map(|entry| entry.grown).collect();
    Ok((System::ordered(sorts.declarations(), states, roots), claimed))
}

fn settle(sorts: &mut Sorts, survey: &Survey, table: &mut Table) -> Result<(), Halt> {
    while let Some(id) = table.next_stale() {
        table.entries[id].grown = Some(grow::state(sorts, survey, table, id)?);
    }
    Ok(())
}
