//! The claims on the mishaps.

use super::{MISHAPS, Run, Want, runs};
use crate::claims::Claims;
use crate::rig::Draw;

/// The sample is a log of each kind from each seed.
const SEEDS: u32 = 6;
/// The claimed rates, over all kinds and for the worst kind, each with the bound that [`Claims::share`] makes of it.
const AS_WANTED: f64 = 0.99; // 75 of 78 logs
const EACH_AS_WANTED: f64 = 0.97; // 4 of 6

#[test]
fn the_mishaps_meet_their_claims() {
    let mut logs = runs(&Vec::from_iter((0..SEEDS).map(|seed| Draw { seed, index: 0 })));
    logs.retain(|runs| runs[0].is_covered);
    let mut claims = Claims::on(&logs, |run| &run.story);
    claims.never("Good and unstable", Run::is_good_and_unstable);
    claims.never("Good, and unstable with one gain off by 10%", |run| {
        run.is_stable && run.is_good_and_fragile()
    });
    claims.share("As wanted", AS_WANTED, |run| Some(run.is_as_wanted));
    for mishap in MISHAPS.iter().filter(|mishap| !matches!(mishap.want, Want::NotCovered)) {
        claims
            .share(mishap.name, EACH_AS_WANTED, |run| (run.kind == mishap.name).then_some(run.is_as_wanted));
    }
    claims.assert_all_hold();
}
