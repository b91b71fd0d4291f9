//! Keeps a panic to the file that caused it.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static CONTAINING: Cell<bool> = const { Cell::new(false) };
    /// Where the contained panic began.
    static PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Runs `job`, and turns a panic in it into a message. The caller provides the big stack.
pub fn contain<T>(job: impl FnOnce() -> T) -> Result<T, String> {
    silence_contained_panics();
    CONTAINING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(job));
    CONTAINING.set(false);
    outcome.map_err(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let cause = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        let place = PLACE.take().map_or(String::new(), |place| format!(" ({place})"));
        format!("not proved: this file meets a bug in mast-prove: {cause}{place}")
    })
}

fn silence_contained_panics() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if CONTAINING.get() {
                PLACE.set(panic.location().map(ToString::to_string));
            } else {
                usual(panic);
            }
        }));
    });
}
