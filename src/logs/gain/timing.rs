//! Which timing of the inputs the learner gets: the one that the identified model found, or the logged one.
//!
//! The prediction-error fit can take a disturbance with memory for a lag in the input. The probe is independent of
//! that disturbance, so Sargan's test of the direct fit, with the probe as its instrument, tells the two apart.

use super::data::LearnerData;
use crate::error::Result;
use crate::learn::{MAX_DISTURBANCES, Outcome, REJECTED};
use crate::logs::identify::{Identification, Timings};
use crate::logs::prepare::clean::Cleaned;
use crate::samples::Episode;

/// `episodes` are the cleaned log's. `offset` is that option, if it was given.
pub(crate) fn learner_data(
    episodes: Vec<Episode>,
    cleaned: &Cleaned,
    identification: &Identification,
    Timings { found, logged }: Timings,
    offset: Option<bool>,
) -> Result<LearnerData> {
    let timed = |episodes, timing| LearnerData::new(episodes, cleaned, identification, timing, offset);
    let alternative = logged.map(|timing| (episodes.clone(), timing));
    let mut data = timed(episodes, found)?;
    if let Some((episodes, timing)) = alternative
        && let Some(with_found) = whole_fit(&data).and_then(|fit| fit.sargan)
    {
        let as_logged = timed(episodes, timing)?;
        let with_logged = whole_fit(&as_logged).filter(|fit| fit.is_coloured).and_then(|fit| fit.sargan);
        // A model that failed its own checks gets no benefit of the doubt.
        let is_valid = identification.identified.as_ref().is_some_and(|model| model.invalid.is_none());
        let margin = if is_valid { REJECTED } else { 1.0 };
        if with_logged.is_some_and(|with_logged| with_found > margin * with_logged) {
            data = as_logged;
        }
    }
    data.needs_disturbances = (1..=MAX_DISTURBANCES).contains(&data.disturbances)
        && whole_fit(&data).is_some_and(|fit| fit.is_coloured || identification.is_coloured());
    Ok(data)
}

fn whole_fit(data: &LearnerData) -> Option<Outcome> {
    data.direct_fit(&data.episodes, &data.even)
}
