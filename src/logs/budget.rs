//! A limit on the work of the fits and of the design, so that no log takes long.
//!
//! Work is counted in multiply-adds, and not by the clock, so a log gives the same result on every machine. A browser
//! does several billion in a second.

use std::cell::Cell;
use std::rc::Rc;

/// Its clones draw on the same account.
#[derive(Clone)]
pub(crate) struct Budget {
    limit: f64,
    spent: Rc<Cell<f64>>,
}

impl Budget {
    /// For the search over orders and delays. It then takes the best model so far, which validation may find wanting.
    pub const SELECTION: f64 = 1.2e10;
    /// For the plausible plants. The set is then incomplete.
    pub const CANDIDATES: f64 = 1e10;
    /// For each search for a plant that a loop destabilises. It has then failed.
    pub const LOOP_SEARCH: f64 = 4e9;
    /// For detuning. It then settles for a design that is robust on the nominal model alone.
    pub const DETUNING: f64 = 1.5e10;

    pub fn new(limit: f64) -> Self {
        Self { limit, spent: Rc::default() }
    }

    /// One of so many equal `parts` of what is left. What it spends is spent here too.
    pub fn part(&self, parts: usize) -> Self {
        Self {
            limit: self.spent.get() + (self.limit - self.spent.get()) / parts as f64,
            spent: self.spent.clone(),
        }
    }

    pub fn spend(&self, work: f64) {
        self.spent.set(self.spent.get() + work);
    }

    pub fn share_spent(&self) -> f64 {
        self.spent.get() / self.limit
    }

    pub fn is_spent(&self) -> bool {
        self.spent.get() >= self.limit
    }
}
