//! ZᵀZ, and ZᵀY by group, of the prefiltered instruments and window means.
//!
//! Under sensor noise the prefilter only weakens a disturbance that repeats in every episode, and the rest is correlated
//! with any instrument that repeats too. So the constant is partialled out, as a control variable, and so are the
//! impulse responses if the first states differ enough to do without them.

use super::instruments::{FirstStates, Instruments, LAGS, Setup};
use super::means::Sink;
use super::prefilter::Prefilter;
use crate::learn::windows::{Batch, LinearSums, Moments, REPEATED_INSTRUMENT};
use crate::numerics::linalg::{Mat, add_multiple, build, columns, orthonormal_basis, whitener};

/// The windows that are summed at once, and about how many in a row go to one group.
const BLOCK: usize = 128;
/// Past this many in each group, blocks grow longer.
const BLOCKS_IN_GROUP: usize = 40;

pub(super) struct ProbeSums {
    pub setup: Setup,
    filter: Prefilter,
    instruments: Instruments,
    /// Whether the stretch's first state is independent of the disturbance.
    is_first_exogenous: bool,
    /// The windows so far in the stretch, and in all.
    place: usize,
    seen: usize,
    /// (y, z) of the last few windows, in a ring, and of this one after the filter.
    recent: Vec<Vec<f64>>,
    filtered: Vec<f64>,
    /// Filtered windows that wait to be summed, and their group.
    y: Batch,
    z: Batch,
    group: usize,
    /// The windows in a block. Blocks are dealt to the groups in turn.
    block: f64,
    gram: Vec<f64>,
    moments: Moments,
}

impl ProbeSums {
    /// For about this many `windows`.
    pub fn new(setup: &Setup, filter: Prefilter, groups: usize, windows: usize) -> Self {
        let layout = setup.regression.layout;
        let instruments = Instruments::new(setup);
        let count = instruments.len();
        let rounds = (windows / groups / BLOCK).clamp(1, BLOCKS_IN_GROUP);
        Self {
            setup: *setup,
            instruments,
            is_first_exogenous: false,
            place: 0,
            seen: 0,
            recent: vec![Vec::new(); filter.order() + 1],
            filtered: vec![0.0; layout.linear() + count],
            filter,
            y: Batch::new(layout.linear(), BLOCK),
            z: Batch::new(count, BLOCK),
            group: 0,
            block: windows.max(1) as f64 / (groups * rounds) as f64,
            gram: vec![0.0; count * count],
            moments: Moments::new(groups, count, layout.linear()),
        }
    }

    fn flush(&mut self) {
        let (len, instruments) = (self.z.len, self.z.rows());
        self.y.len = len;
        self.moments.add(self.group, &self.z, &self.y, 0..len, 0..self.y.rows());
        self.z.add_inner_products(&self.z, 0..len, &|row| row..instruments, &mut self.gram, instruments);
        self.z.len = 0;
    }

    /// ZᵀZ, once the last window is in.
    fn gram(&mut self) -> Mat {
        self.flush();
        let size = self.z.rows();
        build(size, size, &|i, j| self.gram[i.min(j) * size + i.max(j)])
    }

    /// (ZᵀZ)⁻¹ZᵀY: the coefficients of the regression on the instruments.
    #[cfg(any(all(target_arch = "wasm32", not(slim)), test))]
    pub fn coefficients(mut self) -> Mat {
        let whitener = whitener(&self.gram(), REPEATED_INSTRUMENT);
        whitener.tr_mul(&(&whitener * self.moments.total(&|_| 1.0)))
    }

    /// (ZᵀZ)^(−1/2) ZᵀY by group, and the windows in it.
    pub fn finish(mut self) -> (LinearSums, usize) {
        let gram = self.gram();
        let (whitener, Setup { regression, first_states, .. }) =
            (whitener(&gram, REPEATED_INSTRUMENT), self.setup);

        let constant = self.instruments.constant;
        let controls = constant..=constant + if first_states == FirstStates::Scattered { LAGS } else { 0 };
        let (controls, _) =
            orthonormal_basis(&(&whitener * columns(&gram, controls)), REPEATED_INSTRUMENT.sqrt());
        // An offset's constant is a regressor, which comes to the same.
        let controls = columns(&controls, usize::from(regression.offset)..controls.ncols());
        let moments = self.moments.after(&(&whitener - &controls * controls.tr_mul(&whitener)));
        (LinearSums { regression, moments }, self.seen)
    }
}

impl Sink for ProbeSums {
    fn start(&mut self, first: &[f64], opens_episode: bool) {
        self.instruments.start(first);
        (self.place, self.is_first_exogenous) = (0, opens_episode && self.setup.is_experiment);
    }

    fn window(&mut self, row: &[f64]) {
        let (layout, ring) = (self.setup.regression.layout, self.recent.len());
        let (means, exogenous) = (&row[..layout.linear()], &row[layout.linear() - layout.p..]);
        let own = &mut self.recent[self.place % ring];
        own.clear();
        own.extend_from_slice(means);
        self.instruments.next(exogenous, own);

        let taps = self.filter.taps(self.place);
        self.filtered.fill(0.0);
        for (place, &tap) in (self.place + 1 - taps.len()..).zip(taps) {
            add_multiple(&mut self.filtered, &self.recent[place % ring], tap);
        }
        // Once the filter has its full order, the residual is news, and independent of any earlier state.
        if !self.is_first_exogenous && self.place < self.filter.order() {
            self.filtered
                .iter_mut()
                .rev()
                .take(self.instruments.of_first_state())
                .for_each(|instrument| *instrument = 0.0);
        }

        let group = (self.seen as f64 / self.block) as usize % self.moments.groups();
        if group != self.group || self.z.len == BLOCK {
            self.flush();
        }
        let (y, z) = self.filtered.split_at(layout.linear());
        self.y.set_column(self.z.len, y);
        self.z.set_column(self.z.len, z);
        (self.group, self.z.len) = (group, self.z.len + 1);
        (self.place, self.seen) = (self.place + 1, self.seen + 1);
    }
}
