//! The bound on all the work of one evaluation.

/// The operations between two reports of progress.
const OPERATIONS_PER_REPORT: u64 = 1 << 20;

/// How much work an evaluation may do, and who is told how far it has come.
#[derive(Clone, Copy)]
pub struct Budget<'w> {
    /// In operations of the machine. `None` leaves it to the method.
    pub work: Option<u64>,
    /// Is given a part and a whole. The evaluation ends by the time that any part is whole.
    pub watch: &'w dyn Fn(u64, u64),
}

impl Default for Budget<'_> {
    fn default() -> Self {
        Budget { work: None, watch: &|_, _| {} }
    }
}

pub struct Meter<'w> {
    spent: u64,
    pub limit: u64,
    next_report: u64,
    watch: &'w dyn Fn(u64, u64),
}

impl<'w> Meter<'w> {
    pub fn new(Budget { work, watch }: Budget<'w>, usual_work: u64) -> Meter<'w> {
        Meter { spent: 0, limit: work.unwrap_or(usual_work), next_report: 0, watch }
    }

    pub fn charge(&mut self, operations: u64) {
        self.spent += operations;
    }

    pub fn is_exhausted(&mut self) -> bool {
        if self.spent > self.next_report {
            if self.spent > self.limit {
                return true;
            }
            (self.watch)(self.spent, self.limit);
            self.next_report = self.limit.min(self.spent + OPERATIONS_PER_REPORT);
        }
        false
    }
}
