//! Simulates a rig from sample to sample. At each, [`Simulation::measure`] reads the sensors, and
//! [`Simulation::advance`] holds a command u until the next:
//!
//! ```text
//! reading = count·round((Cx + noise + tone)/count)
//! slewed  ← clamp(sat(u), slewed − rate_limit, slewed + rate_limit)
//! play    ← clamp(play, slewed − backlash, slewed + backlash)
//! ```
//!
//! The play and the command noise enter the delay line. Where a fractional delay makes the delayed command change
//! within a substep of the integrator, it acts by its mean over that substep.

use super::integrator::{Forcing, Stepper, order};
use super::matrices::add_product;
use super::{RateFilter, Rig};

/// The random numbers of one step, which the rig scales by the sizes of its imperfections. The caller draws them, so
/// a suite's logs depend on no order of draws but its own.
#[derive(Clone)]
pub struct Draws {
    /// Standard normal, for each signal.
    pub sensor: Vec<f64>,
    /// Standard normal, for each input.
    pub command: Vec<f64>,
    pub load: Vec<f64>,
    pub gust: Vec<f64>,
    /// In [−1, 1], for the time of the next sample.
    pub jitter: f64,
}

impl Draws {
    pub fn zeros(rig: &Rig) -> Self {
        let [sensor, command, load, gust] =
            [rig.signals(), rig.inputs(), rig.inputs(), rig.inputs()].map(|length| vec![0.0; length]);
        Self { sensor, command, load, gust, jitter: 0.0 }
    }

    /// Draws the sensors' noise, the commands' noise and the gusts afresh.
    pub fn renew(&mut self, mut normal: impl FnMut() -> f64) {
        self.sensor.fill_with(&mut normal);
        for (command, gust) in self.command.iter_mut().zip(&mut self.gust) {
            (*command, *gust) = (normal(), normal());
        }
    }
}

pub struct Simulation<'a> {
    rig: &'a Rig,
    stepper: Stepper,
    /// φ, the gusts' correlation from one step to the next.
    gust_correlation: f64,
    sample: usize,
    pub time: f64,
    /// x, and then the actuator's states.
    pub z: Vec<f64>,
    /// A load at each input, which acts until the caller changes it.
    pub load: Vec<f64>,
    gusts: Vec<f64>,
    /// The commands that may still act, newest first.
    delay_line: Vec<f64>,
    /// Those of the sample before. Empty without a rate filter.
    last_readings: Vec<f64>,
    /// The command after the rate limit.
    slewed: Vec<f64>,
    /// The position of the far side of the backlash.
    play: Vec<f64>,
    /// Cx and its readings, as of the last [`Self::measure`].
    pub outputs: Vec<f64>,
    pub readings: Vec<f64>,
    /// Room for what acts over a substep.
    delayed: Vec<f64>,
    load_noise: Vec<f64>,
}

impl<'a> Simulation<'a> {
    pub fn at_rest(rig: &'a Rig) -> Self {
        let (m, p) = (rig.inputs(), rig.signals());
        Self {
            rig,
            stepper: Stepper::new(rig),
            gust_correlation: (-rig.step / rig.disturbances.correlation_time).exp(),
            sample: 0,
            time: 0.0,
            z: vec![0.0; order(rig)],
            load: vec![0.0; m],
            gusts: vec![0.0; m],
            delay_line: vec![0.0; m * (rig.actuator.delay.ceil() as usize + 1)],
            last_readings: vec![0.0; if rig.sensors.rate_filter.is_some() { p } else { 0 }],
            slewed: vec![0.0; m],
            play: vec![0.0; m],
            outputs: vec![0.0; p],
            readings: vec![0.0; p],
            delayed: vec![0.0; m],
            load_noise: vec![0.0; m],
        }
    }

    /// All that a linear rig carries from one sample to the next.
    pub(super) fn linear_state(&mut self) -> impl Iterator<Item = &mut f64> {
        // The oldest command leaves the delay line before it acts again.
        let pending = self.delay_line.len() - self.rig.inputs();
        let parts =
            [&mut self.z[..], &mut self.gusts, &mut self.delay_line[..pending], &mut self.last_readings];
        parts.into_iter().flatten()
    }

    pub fn measure(&mut self, draws: &Draws) -> &[f64] {
        let Rig { plant, sensors, step, .. } = self.rig;
        self.outputs.fill(0.0);
        add_product(&mut self.outputs, &plant.c, &self.z[..plant.c.ncols()]);
        for (i, reading) in self.readings.iter_mut().enumerate() {
            let tone = sensors.tone.filter(|_| i == 0).map_or(0.0, |tone| tone.at(self.time));
            let (value, count) =
                (self.outputs[i] + sensors.noise[i] * draws.sensor[i] + tone, sensors.count[i]);
            *reading = if count > 0.0 { (value / count).round() * count } else { value };
        }
        if let Some(RateFilter { pairs, pole }) = sensors.rate_filter {
            let (now, last) = (&mut self.readings, &self.last_readings);
            for &(position, rate) in pairs {
                now[rate] = pole * last[rate] + (1.0 - pole) * (now[position] - last[position]) / step;
            }
        }
        &self.readings
    }

    pub fn advance(&mut self, command: &[f64], draws: &Draws) {
        self.advance_with(command, draws, |_| 0.0);
    }

    /// `smooth` is a function of time that is added to the first input, after the delay and without being held.
    pub fn advance_with(&mut self, command: &[f64], draws: &Draws, smooth: impl Fn(f64) -> f64) {
        let (rig @ Rig { actuator, disturbances, .. }, m) = (self.rig, self.rig.inputs());
        let pending = self.delay_line.len() - m;
        self.delay_line.copy_within(..pending, m);
        for (j, command) in command.iter().enumerate() {
            let (limit, slew, gap) = (actuator.limit[j], actuator.rate_limit[j], actuator.backlash[j]);
            self.slewed[j] =
                command.clamp(-limit, limit).min(self.slewed[j] + slew).max(self.slewed[j] - slew);
            self.play[j] = self.play[j].min(self.slewed[j] + gap).max(self.slewed[j] - gap);
            self.delay_line[j] = self.play[j] + disturbances.command_noise[j] * draws.command[j];
            self.load_noise[j] = disturbances.load_noise * draws.load[j] + self.load[j];
        }

        let end = (self.sample as f64 + 1.0 + rig.jitter * draws.jitter) * rig.step;
        let substeps = rig.integrator.substeps();
        let (h, mut at_start) = ((end - self.time) / substeps as f64, smooth(self.time));
        for substep in 0..substeps {
            self.read_delay_line(substep as f64, substeps as f64);
            let [at_middle, at_end] = [0.5, 1.0].map(|part| smooth(self.time + (substep as f64 + part) * h));
            let forcing = Forcing {
                command: &self.delayed,
                smooth: [at_start, at_middle, at_end],
                noise: &self.load_noise,
                gusts: &self.gusts,
            };
            self.stepper.advance(rig, &mut self.z, &forcing, h);
            at_start = at_end;
        }

        let phi = self.gust_correlation;
        for (gust, draw) in self.gusts.iter_mut().zip(&draws.gust) {
            *gust = phi * *gust + disturbances.gusts * (1.0 - phi * phi).sqrt() * draw;
        }
        (self.sample, self.time) = (self.sample + 1, end);
        self.last_readings.iter_mut().zip(&self.readings).for_each(|(last, now)| *last = *now);
    }

    /// Sets `delayed` to the mean of the delayed command over a substep.
    fn read_delay_line(&mut self, substep: f64, substeps: f64) {
        let (m, delay) = (self.rig.inputs(), self.rig.actuator.delay - substep / substeps);
        // The age in steps of the command that acts as the substep starts, and the share of the substep that it lasts.
        let age = delay.ceil().max(0.0);
        let share = (delay - (age - 1.0)) * substeps;
        for (j, delayed) in self.delayed.iter_mut().enumerate() {
            let at = age as usize * m + j;
            let older = self.delay_line[at];
            *delayed =
                if share < 1.0 { share * older + (1.0 - share) * self.delay_line[at - m] } else { older };
        }
    }
}
