//! All that is kept of the samples: a first look at some of them, and then the sums of one pass over them all.

use super::adp::Adp;
use super::methods::Extent;
use super::options::{Method, Options};
use super::projection::{Collector, Projection, Projector, Stretches};
use super::windows::{Gathered, LinearSums, Subsample, Sums, gather};
use crate::samples::{Chunk, Source};

/// A method that averages takes no row weights from the subsample, so fewer windows serve.
const SMALL_SUBSAMPLE: usize = 512;

pub(crate) struct Evidence {
    pub(super) subsample: Subsample,
    #[cfg_attr(not(feature = "logs"), expect(dead_code, reason = "only logs gather again"))]
    stretches: Stretches,
    /// `None` for `identified`.
    pub(super) adp: Option<Adp>,
    /// The regression with past samples as instruments.
    pub(super) past: LinearSums,
    /// The regression on the probe: if that residual has memory, or the method needs it.
    pub(super) projection: Option<Projection>,
    /// Whether the residual has memory, and the probe is the better instrument.
    pub(super) is_coloured: bool,
    /// The windows that were used, and those that were not.
    pub(super) used: usize,
    pub(super) dropped: usize,
    /// The episodes whose state grew without bound, and all of them.
    pub(super) blown_up: usize,
    pub(super) episodes: usize,
    /// Seconds.
    pub(super) window: f64,
}

fn first_look(source: &mut dyn Source, options: &Options) -> (Subsample, Stretches) {
    let capacity = if options.method.averages() { SMALL_SUBSAMPLE } else { Subsample::WINDOWS };
    let (_, windows) = Subsample::episodes(source, capacity);
    let mut collector = Collector::new(source.shape(), windows, source.longest_episode());
    let subsample = Subsample::new(source, options.offset, capacity, &mut |chunk| collector.watch(chunk));
    let stretches = collector.finish(subsample.regression);
    (subsample, stretches)
}

/// The part of an experiment's first episode that the probe predicts: each state's mean over each window.
#[cfg(any(all(target_arch = "wasm32", not(slim)), test))]
pub(crate) fn probe_part(source: &mut dyn Source, options: &Options) -> Vec<Vec<f64>> {
    let (_, stretches) = first_look(source, options);
    super::projection::fitted_states(source, &stretches)
}

impl Evidence {
    /// `observe` sees each chunk once, in order. Episodes that a source interleaves come in no chunk.
    pub fn gather(source: &mut dyn Source, options: &Options, observe: &mut dyn FnMut(&Chunk)) -> Self {
        let (mut subsample, stretches) = first_look(source, options);
        // Any method's `p_stable` depends on it.
        if options.method.suitability().instruments || options.resamples > 0 && options.log.is_none() {
            subsample.look_for_state_noise(&options.cost);
        }
        Self::after((subsample, stretches), None, source, options, observe)
    }

    #[cfg(feature = "logs")]
    pub(super) fn without_state_noise(source: &mut dyn Source, options: &Options) -> Self {
        Self::after(first_look(source, options), None, source, options, &mut |_| {})
    }

    /// For another method that pools the windows of the same source, and so needs no first look of its own.
    #[cfg(feature = "logs")]
    pub fn gather_again(
        self,
        source: &mut dyn Source,
        options: &Options,
        observe: &mut dyn FnMut(&Chunk),
    ) -> Self {
        drop(self.adp);
        Self::after((self.subsample, self.stretches), self.projection, source, options, observe)
    }

    /// The pass over all the samples. It makes no `projection` if there is one already.
    fn after(
        (subsample, stretches): (Subsample, Stretches),
        projection: Option<Projection>,
        source: &mut dyn Source,
        options: &Options,
        observe: &mut dyn FnMut(&Chunk),
    ) -> Self {
        let (method, extent) = (options.method.estimator(), Extent::of(source, options));
        let has_memory = subsample.fit.as_ref().is_some_and(|fit| stretches.shows_memory(&fit.model));
        // A first gain that is searched for may come from the identified model.
        let needs_model = options.is_assessed || options.method == Method::Identified || options.k0.is_none();
        let mut projector = (projection.is_none()
            && (has_memory && needs_model || method.suitability().projects))
            .then(|| Projector::new(source, &stretches, options.log.is_none()));
        let mut sums = method.sums(&extent, &subsample, options);
        let own_sums = sums.as_deref_mut().map(|sums| sums as &mut dyn Sums);
        let Gathered { linear: past, used, dropped, blown_up } =
            gather(source, &subsample, own_sums, projector.is_none(), &mut |chunk| {
                observe(chunk);
                projector.iter_mut().for_each(|projector| projector.watch(chunk));
            });

        let projection = projector.map(Projector::finish).or(projection);
        // On a rig, friction or a missing state leaves memory too. So a log keeps its past instruments until the
        // probe rejects them.
        let is_better = |projection: &Projection| {
            options.log.is_none() && projection.fits()
                || past.model(&|_| 1.0).is_some_and(|past| projection.rejects(&past))
        };
        let is_coloured = has_memory && projection.as_ref().is_some_and(is_better);
        let (layout, rows) = (extent.layout(), sums.or_else(|| method.rows_of(projection.as_ref()?)));
        Self {
            adp: rows
                .map(|rows| Adp::new(rows, layout, options.offset, &|all| method.unknowns(&layout, all))),
            subsample,
            stretches,
            past,
            projection,
            is_coloured,
            used,
            dropped,
            blown_up,
            episodes: source.episodes(),
            window: extent.shape.step * extent.shape.steps as f64,
        }
    }

    /// The sums that the identified model is fitted to.
    pub(super) fn linear(&self) -> &LinearSums {
        self.projection
            .as_ref()
            .filter(|_| self.is_coloured)
            .map_or(&self.past, |projection| &projection.sums)
    }
}
