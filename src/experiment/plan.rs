//! A config becomes a plan: every setting known, checked and within the limits.

use super::defaults;
use super::presets::find_preset;
use crate::control::{NoisyPlant, Riccati, check_under_way, check_weights, riccati};
use crate::error::{Error, Result};
use crate::learn::{Cost, Extent, Options, Workload, check_dimensions};
use crate::numerics::linalg::{Mat, identity};
use crate::oracle::{Bench, Design, Disturbance, Noise, Oracle};
use crate::samples::Names;
use crate::settings::{Config, MatrixInput, Role, check_numbers, read_learner, write_learner};

pub(crate) struct Plan {
    /// Every setting, so that it gives this plan again.
    pub config: Config,
    pub design: Design,
    pub options: Options,
    pub optimum: Riccati,
    pub names: Names,
}

impl Plan {
    /// A plan that is within the limits on work and memory.
    pub fn new(given: &Config) -> Result<Self> {
        let plan = Self::unlimited(given)?;
        plan.workload().check()?;
        Ok(plan)
    }

    pub(super) fn unlimited(given: &Config) -> Result<Self> {
        let mut config = given.clone();
        check_numbers(&mut config)?;
        let Some(name) = config.preset.clone().or_else(|| config.a.is_none().then(|| "paper".to_owned()))
        else {
            return Self::read(config, None);
        };
        let preset = find_preset(&name)?;
        let other_size =
            |a: &MatrixInput| a.read("A", Role::Square).is_ok_and(|a| a.nrows() != preset.names.states.len());
        let resized = given.a.as_ref().is_some_and(other_size);
        let inherited = |field: &str| {
            [("B", &given.b), ("E", &given.e), ("Q", &given.q), ("x0", &given.x0)].contains(&(field, &None))
        };
        Self::read(config.preset(&*name).or(preset.config), Some(preset.names)).map_err(|mut error| {
            if resized && error.field.as_deref().is_some_and(inherited) {
                error.message += &format!(" It comes from the preset \"{name}\": set it too, or leave out the preset for a new plant.");
            }
            error
        })
    }

    /// Reads each setting, and leaves in the config the value that was used.
    fn read(mut config: Config, names: Option<Names>) -> Result<Self> {
        let a = matrix(&mut config.a, None, "A", Role::Square)?;
        let b = matrix(&mut config.b, None, "B", Role::Columns(a.nrows()))?;
        let (n, m) = b.shape();
        let e = matrix(&mut config.e, config.b.clone(), "E", Role::Columns(n))?;
        check_dimensions([n, m, e.ncols()], ["A", "B", "E"])?;
        let covariance =
            matrix(&mut config.covariance, Some(1.0.into()), "covariance", Role::Weight(e.ncols()))?;
        let covariance = checked_covariance(&covariance)?;
        let recording_gain =
            matrix(&mut config.recording_gain, Some(0.0.into()), "recording_gain", Role::Gain(m, n))?;
        let options = read_learner(&config.shared(), n, m)?;
        let Cost { q, r } = &options.cost;
        let state_noise =
            Some(matrix(&mut config.state_noise, Some(0.0.into()), "state_noise", Role::Weight(n))?)
                .filter(|d| d.amax() > 0.0);
        let optimum = match &state_noise {
            Some(d) => NoisyPlant { a: &a, b: &b, d, q, r }.optimum()?,
            None => {
                // Unlike a matrix of zeros, this suits a plant of any size.
                config.state_noise = Some(0.0.into());
                riccati(&a, &b, q, r)?
            }
        };

        // A preset and the sampling defaults each set how the plant is probed and sampled.
        let sampling = if config.preset.is_none() {
            defaults::sampling(&config, &a, &b, &recording_gain, &optimum)
        } else {
            Config::new()
        };
        let mut config = config.or(sampling).with_shared(write_learner(&options));
        let x0 = config.x0.get_or_insert(0.0.into()).read("x0", Role::Vector(n))?.as_slice().to_vec();
        config.x0 = Some(x0.clone().into());
        let count = |slot: &mut Option<u32>| *slot.get_or_insert(1) as usize;
        let max_frequency = *config.max_frequency.get_or_insert(1.0);
        let usual_frequency = Design::default_frequency(max_frequency);
        let mut design = Design {
            x0,
            x0_spread: *config.x0_spread.get_or_insert(0.0),
            noise: Noise {
                disturbance: *config.disturbance.get_or_insert(Disturbance::Held),
                sigma: *config.sigma.get_or_insert(0.0),
                covariance,
                correlation_time: *config.correlation_time.get_or_insert(1.0),
                frequency: *config.disturbance_frequency.get_or_insert(usual_frequency),
                fresh: *config.fresh_disturbance.get_or_insert(false),
                state: state_noise,
                sensor: *config.sensor_noise.get_or_insert(0.0),
                encoder: *config.encoder.get_or_insert(0.0),
            },
            bench: None,
            sinusoids: count(&mut config.sinusoids),
            max_frequency,
            amplitude: *config.amplitude.get_or_insert(1.0),
            fresh_probe: *config.fresh_probe.get_or_insert(false),
            episodes: count(&mut config.episodes),
            windows: count(&mut config.windows),
            window: *config.window.get_or_insert(1.0),
            steps: count(&mut config.steps),
            seed: options.seed,
            a,
            b,
            e,
            recording_gain,
        };
        design.bench = read_bench(&mut config, &design)?;
        let fitting = |names: Option<&Vec<String>>, letter: char, count: usize| {
            names
                .filter(|names| names.len() == count)
                .cloned()
                .unwrap_or_else(|| (1..=count).map(|i| format!("{letter}{i}")).collect())
        };
        let names = Names {
            states: fitting(names.as_ref().map(|names| &names.states), 'x', n),
            inputs: fitting(names.as_ref().map(|names| &names.inputs), 'u', m),
        };
        Ok(Self { config, design, options, optimum, names })
    }

    /// The oracle that the learner is given. Only `measured` sees the disturbance.
    pub fn oracle(&self) -> Oracle<'_> {
        Oracle::new(&self.design, self.options.method.suitability().needs_disturbance)
    }

    pub(super) fn workload(&self) -> Workload {
        let (design, method) = (&self.design, self.options.method.suitability());
        let extent = Extent {
            shape: design.shape(method.needs_disturbance),
            episodes: design.episodes,
            longest: design.windows,
            windows: design.episodes as f64 * design.windows as f64,
            resampled: self.options.resamples > 0,
        };
        let mut workload = Workload::learning(&extent, &self.options, Design::LENGTH);
        // 16 episodes stand for those that the subsample plays again. Theorem 3's twin may play them all.
        let twin = if method.bounded && design.episodes_differ() { design.episodes } else { 1 };
        workload.extend(design.work(design.episodes + design.episodes.min(16) + twin));
        workload.add_work(self.judging_work(), ("max_iterations", "max_iterations"));
        workload
    }
}

/// Reads a matrix setting, and writes it back as rows. One with no default is required.
fn matrix(
    slot: &mut Option<MatrixInput>,
    default: Option<MatrixInput>,
    key: &str,
    role: Role,
) -> Result<Mat> {
    let missing =
        || Error::config(key, format!("A new plant needs {key} as well as A. Give it, or choose a preset."));
    let matrix = slot.take().or(default).ok_or_else(missing)?.read(key, role)?;
    *slot = Some(MatrixInput::of(&matrix));
    Ok(matrix)
}

/// The digital controller's timing, if there is one. The config is left with the period as rounded.
fn read_bench(config: &mut Config, design: &Design) -> Result<Option<Bench>> {
    let (period, delay) = (config.period.get_or_insert(0.0), *config.delay.get_or_insert(0.0));
    if *period == 0.0 && delay == 0.0 {
        return Ok(None);
    }
    if design.noise.state.is_some() {
        let message =
            "state_noise cannot be simulated under a period or a delay. Set either it or both of them to 0.";
        return Err(Error::config("state_noise", message));
    }
    let steps = (*period / design.step()).round().max(1.0);
    // A period that is whole but for rounding stays as it was typed.
    if (*period / design.step() - steps).abs() > 1e-9 * steps {
        *period = steps * design.step();
    }
    check_under_way(delay / *period * design.b.ncols() as f64)?;
    Ok(Some(Bench { period: *period, delay }))
}

fn checked_covariance(covariance: &Mat) -> Result<Mat> {
    let refused = |_| {
        Error::config(
            "covariance",
            "covariance must be symmetric and positive semidefinite. Use a number or a diagonal for \
             independent disturbances.",
        )
    };
    Ok(check_weights(covariance, &identity(1)).map_err(refused)?.0)
}
