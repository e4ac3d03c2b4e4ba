//! A config becomes a plan: every setting known, checked and within the limits.

use super::defaults;
use super::presets::find_preset;
use crate::control::{Riccati, check_weights, riccati};
use crate::error::{Error, Result};
use crate::learn::{Demand, Options, check_dimensions};
use crate::linalg::{Mat, identity};
use crate::oracle::{Design, Disturbance, Oracle};
use crate::samples::Names;
use crate::settings::{Config, LogOptions, MatrixInput, Role, check_numbers, read_learner, write_learner};

pub(crate) struct Plan {
    preset: Option<String>,
    pub design: Design,
    pub options: Options,
    pub optimum: Riccati,
    pub names: Names,
}

impl Plan {
    /// A plan that is within the limits on work and memory.
    pub fn new(given: &Config) -> Result<Self> {
        let plan = Self::unlimited(given)?;
        plan.demand().check()?;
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

    fn read(config: Config, names: Option<Names>) -> Result<Self> {
        let required = |matrix: &Option<MatrixInput>, field: &str, role| {
            let missing = || {
                Error::config(
                    field,
                    format!("A new plant needs {field} as well as A. Give it, or choose a preset."),
                )
            };
            matrix.as_ref().ok_or_else(missing)?.read(field, role)
        };
        let optional = |matrix: &Option<MatrixInput>, default: f64, field: &str, role| {
            matrix.as_ref().unwrap_or(&default.into()).read(field, role)
        };

        let a = required(&config.a, "A", Role::Square)?;
        let b = required(&config.b, "B", Role::Columns(a.nrows()))?;
        let (n, m) = b.shape();
        let e = config.e.as_ref().map_or_else(|| Ok(b.clone()), |e| e.read("E", Role::Columns(n)))?;
        check_dimensions([n, m, e.ncols()], ["A", "B", "E"])?;
        let covariance =
            read_covariance(&optional(&config.covariance, 1.0, "covariance", Role::Weight(e.ncols()))?)?;
        let recording_gain = optional(&config.recording_gain, 0.0, "recording_gain", Role::Gain(m, n))?;
        let Config { q, r, method, k0, tolerance, max_iterations, resamples, seed, .. } = config.clone();
        let options = read_learner(
            &LogOptions { q, r, method, k0, tolerance, max_iterations, resamples, seed, ..LogOptions::new() },
            n,
            m,
        )?;
        let optimum = riccati(&a, &b, &options.cost.q, &options.cost.r)?;

        // A preset and the sampling defaults each set every number below.
        let sampling = if config.preset.is_none() {
            defaults::sampling(&config, &a, &b, &recording_gain, &optimum)
        } else {
            Config::new()
        };
        let config = config.or(sampling);
        let count = |value: Option<u32>| value.unwrap_or(1) as usize;
        let design = Design {
            x0: optional(&config.x0, 0.0, "x0", Role::Vector(n))?.as_slice().to_vec(),
            x0_spread: config.x0_spread.unwrap_or(0.0),
            disturbance: config.disturbance.unwrap_or(Disturbance::Held),
            sigma: config.sigma.unwrap_or(0.0),
            sensor_noise: config.sensor_noise.unwrap_or(0.0),
            sinusoids: count(config.sinusoids),
            max_frequency: config.max_frequency.unwrap_or(1.0),
            amplitude: config.amplitude.unwrap_or(1.0),
            fresh_probe: config.fresh_probe.unwrap_or(false),
            episodes: count(config.episodes),
            windows: count(config.windows),
            window: config.window.unwrap_or(1.0),
            steps: count(config.steps),
            seed: options.seed,
            a,
            b,
            e,
            covariance,
            recording_gain,
        };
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
        Ok(Self { preset: config.preset, design, options, optimum, names })
    }

    /// Every setting, so that it gives this plan again.
    pub fn config(&self) -> Config {
        let design = &self.design;
        let LogOptions { q, r, method, k0, tolerance, max_iterations, resamples, seed, .. } =
            write_learner(&self.options);
        Config {
            preset: self.preset.clone(),
            q,
            r,
            method,
            k0,
            tolerance,
            max_iterations,
            resamples,
            seed,
            ..Config::new()
        }
        .a(MatrixInput::of(&design.a))
        .b(MatrixInput::of(&design.b))
        .e(MatrixInput::of(&design.e))
        .x0(design.x0.clone())
        .x0_spread(design.x0_spread)
        .disturbance(design.disturbance)
        .sigma(design.sigma)
        .covariance(MatrixInput::of(&design.covariance))
        .sensor_noise(design.sensor_noise)
        .sinusoids(design.sinusoids as u32)
        .max_frequency(design.max_frequency)
        .amplitude(design.amplitude)
        .fresh_probe(design.fresh_probe)
        .recording_gain(MatrixInput::of(&design.recording_gain))
        .episodes(design.episodes as u32)
        .windows(design.windows as u32)
        .window(design.window)
        .steps(design.steps as u32)
    }

    /// The oracle that the learner is given. Only `measured` sees the disturbance.
    pub fn oracle(&self) -> Oracle<'_> {
        Oracle::new(&self.design, self.options.method.suitability().needs_disturbance)
    }

    pub(super) fn demand(&self) -> Demand {
        let (design, method) = (&self.design, self.options.method.suitability());
        let total = design.episodes as f64 * design.windows as f64;
        let mut demand = Demand::learning(
            &design.shape(method.needs_disturbance),
            design.episodes,
            design.windows,
            total,
            &self.options,
            Design::LENGTH,
        );
        // The pilot plays up to 16 episodes again, and Theorem 3's twin may play them all.
        let twin = if method.bounded && design.episodes_differ() { design.episodes } else { 1 };
        design.add_work(&mut demand, design.episodes + design.episodes.min(16) + twin);
        demand
    }
}

fn read_covariance(covariance: &Mat) -> Result<Mat> {
    let refused = |_| {
        Error::config(
            "covariance",
            "covariance must be symmetric and positive semidefinite. Use a number or a diagonal for \
             independent disturbances.",
        )
    };
    Ok(check_weights(covariance, &identity(1)).map_err(refused)?.0)
}
