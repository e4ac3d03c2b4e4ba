//! One recording beside the part of it that the probe predicts, for the lesson on disturbances with memory.

use serde::Serialize;

use super::Plan;
use crate::error::Result;
use crate::learn::{Method, probe_part};
use crate::numerics::linalg::Matrix;
use crate::oracle::{Design, Noise, Oracle};
use crate::samples::Trajectory;
use crate::settings::Config;

#[derive(Serialize)]
pub(crate) struct ProbePart {
    /// The middle of each window of the first episode, and each state's fitted mean there.
    t: Vec<f64>,
    x: Matrix,
    /// That episode with no noise of any kind, which the learner never sees.
    undisturbed: Trajectory,
}

impl ProbePart {
    pub fn new(config: &Config) -> Result<Self> {
        let plan = Plan::new(&config.clone().method(Method::Projected).resamples(0))?;
        let twin = Design { noise: Noise::none(), ..plan.design.clone() };
        let undisturbed = Trajectory::of_episode(&mut Oracle::new(&twin, false), 0);
        let mut x = probe_part(&mut plan.oracle(), &plan.options);
        let middles = (0..x[0].len()).map(|w| (w as f64 + 0.5) * twin.window + twin.step());
        let t: Vec<_> = middles.take_while(|t| Some(t) <= undisturbed.t.last()).collect();
        x.iter_mut().for_each(|state| state.truncate(t.len()));
        Ok(Self { t, x, undisturbed })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::oracle::Disturbance::{Coloured, Constant, Sinusoid};

    /// The root-mean-square distance of the first state from the undisturbed one, after the opening transient.
    fn distance(t: &[f64], x: &[f64], undisturbed: &Trajectory) -> f64 {
        let exact = |t: f64| undisturbed.x[0][(t / undisturbed.t[1]).round() as usize];
        let errors: Vec<_> = t.iter().zip(x).filter(|(t, _)| **t > 2.0).map(|(&t, x)| x - exact(t)).collect();
        crate::numerics::linalg::length(&errors) / (errors.len() as f64).sqrt()
    }

    #[test]
    fn the_probes_part_is_far_nearer_the_undisturbed_episode_than_the_recording_is() {
        for (disturbance, seed) in
            [Coloured, Sinusoid, Constant].into_iter().flat_map(|kind| (0..5).map(move |seed| (kind, seed)))
        {
            let config = Config::new().disturbance(disturbance).sigma(4.0).steps(5).seed(seed);
            let ProbePart { t, x, undisturbed } = ProbePart::new(&config).unwrap();
            let recorded = Trajectory::of_episode(&mut Plan::new(&config).unwrap().oracle(), 0);
            let (fitted, raw) =
                (distance(&t, &x[0], &undisturbed), distance(&recorded.t, &recorded.x[0], &undisturbed));
            assert!(fitted < raw / 3.0, "{disturbance:?} {seed}: {fitted} against {raw}");
        }
    }
}
