//! A number of steps that work is paid from, with a deadline as a safety net.

use std::fmt;
use std::time::Instant;

/// How many payments pass between two looks at the clock.
const CLOCK_INTERVAL: u32 = 256;

/// The steps or the time ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

impl fmt::Display for Exhausted {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("the budget ran out")
    }
}

impl std::error::Error for Exhausted {}

/// The steps that are left.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub(crate) steps: u64,
    pub(crate) deadline: Option<Instant>,
    payments: u32,
}

impl Budget {
    pub(crate) fn new(steps: u64, deadline: Option<Instant>) -> Budget {
        Budget { steps, deadline, payments: 0 }
    }

    /// Takes out one of so many equal parts.
    pub(crate) fn split(&mut self, parts: u64) -> Budget {
        let steps = self.steps / parts;
        self.steps -= steps;
        Budget::new(steps, self.deadline)
    }

    /// Runs `work` on at most so many steps, and pays for those that it uses.
    pub(crate) fn lend<T>(&mut self, steps: u64, work: impl FnOnce(&mut Budget) -> T) -> T {
        let kept = self.steps.saturating_sub(steps);
        self.steps -= kept;
        let result = work(self);
        self.steps += kept;
        result
    }

    /// Pays for work that an engine has counted itself.
    pub(crate) fn charge(&mut self, steps: u64) {
        self.steps = self.steps.saturating_sub(steps);
    }

    pub(crate) fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.payments = (self.payments + 1) % CLOCK_INTERVAL;
        if self.payments == 0 && self.is_late() {
            self.steps = 0;
        }
        self.steps = self.steps.saturating_sub(steps as u64);
        if self.steps == 0 { Err(Exhausted) } else { Ok(()) }
    }
}
