//! The built-in experiments. The plants are from their sources; how they are recorded is our choice,
//! except where a description says otherwise.

use serde::Serialize;

use crate::error::Result;
use crate::learn::Method;
use crate::oracle::Disturbance;
use crate::samples::Names;
use crate::settings::{Config, unknown};

/// A built-in experiment.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Preset {
    /// Its value for [`Config::preset`].
    pub name: &'static str,
    /// A few words for a menu.
    pub title: &'static str,
    /// What it shows.
    pub description: &'static str,
    /// Where the plant comes from.
    pub source: &'static str,
    /// What its states and inputs are.
    pub names: Names,
    /// Its settings.
    pub config: Config,
}

const ALL: [fn() -> Preset; 8] =
    [paper, one_episode, diesel, power_system, f16, generator, cart_pole, state_noise];

/// The built-in experiments.
pub fn presets() -> Vec<Preset> {
    ALL.iter()
        .map(|preset| preset())
        .map(|preset| Preset { config: preset.config.preset(preset.name), ..preset })
        .collect()
}

pub(super) fn find_preset(name: &str) -> Result<Preset> {
    let known = || ALL.map(|preset| preset().name);
    ALL.iter()
        .map(|preset| preset())
        .find(|preset| preset.name == name)
        .ok_or_else(|| unknown("preset", "preset", name, &known()))
}

fn names(states: &[&str], inputs: &[&str]) -> Names {
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    Names { states: owned(states), inputs: owned(inputs) }
}

/// The paper's way of recording and learning.
fn shared_probe() -> Config {
    Config::new()
        .x0_spread(0.0)
        .disturbance(Disturbance::Held)
        .sinusoids(10)
        .max_frequency(5.0)
        .amplitude(1.0)
        .fresh_probe(false)
        .episodes(50)
        .windows(100)
        .window(0.1)
        .steps(20)
        .method(Method::Episodic)
        .k0(0.0)
}

/// Episodes that each bring something new, and a learner that needs no first gain.
fn varied() -> Config {
    shared_probe()
        .q(1.0)
        .r(1.0)
        .x0_spread(1.0)
        .fresh_probe(true)
        .steps(10)
        .method(Method::Instrumented)
        .k0("search")
}

fn paper() -> Preset {
    Preset {
        name: "paper",
        title: "The paper's example",
        description: "Algorithm 2 averages 50 noisy episodes of 100 windows each. The plant, weights, \
        counts and \
                      frequency range are the paper's.",
        source: "Mukherjee, Hossain and Halappanavar, arXiv:2509.16746, section IV",
        names: names(&["x1", "x2", "x3"], &["u1"]),
        config: shared_probe()
            .a([[-2.0, 1.0, 0.0], [-4.0, -5.0, 0.4], [0.0, -2.0, -5.0]])
            .b([1.0; 3])
            .e([0.3; 3])
            .q(30.0)
            .r(1.0)
            .x0([1.0; 3])
            .sigma(0.25),
    }
}

fn one_episode() -> Preset {
    Preset {
        name: "one_episode",
        title: "One noisy episode",
        description: "The paper's plant under strong noise. One episode often gives a destabilising gain; 50 rarely do.",
        config: paper().config.sigma(4.0).window(0.02).episodes(1),
        ..paper()
    }
}

fn diesel() -> Preset {
    Preset {
        name: "diesel",
        title: "Diesel engine",
        description: "A turbocharged engine with exhaust gas recirculation: six states, two inputs, and time \
                      constants far apart. The first state, windows and frequency range are the source's.",
        source: "Jiang and Jiang, Robust Adaptive Dynamic Programming, chapter 2, example 2",
        names: names(&["x1", "x2", "x3", "x4", "x5", "x6"], &["u1", "u2"]),
        config: varied()
            .a([
                [-0.4125, -0.0248, 0.0741, 0.0089, 0.0, 0.0],
                [101.5873, -7.2651, 2.7608, 2.8068, 0.0, 0.0],
                [0.0704, 0.0085, -0.0741, -0.0089, 0.0, 0.02],
                [0.0878, 0.2672, 0.0, -0.3674, 0.0044, 0.3962],
                [-1.8414, 0.099, 0.0, 0.0, -0.0343, -0.033],
                [0.0, 0.0, 0.0, -359.0, 187.5364, -87.0316],
            ])
            .b([
                [-0.0042, 0.0064],
                [-1.036, 1.5849],
                [0.0042, 0.0],
                [0.1261, 0.0],
                [0.0, -0.0168],
                [0.0, 0.0],
            ])
            .q([100.0, 0.0, 0.0, 0.0, 0.0, 100.0])
            .x0([20.0, 5.0, 10.0, 2.0, -1.0, -2.0])
            .x0_spread(5.0)
            .sigma(0.5)
            .max_frequency(50.0)
            .amplitude(100.0)
            .window(0.01),
    }
}

fn power_system() -> Preset {
    Preset {
        name: "power_system",
        title: "Load-frequency control",
        description: "A governor and turbine hold a power system's frequency, with integral action.",
        source: "Vrabie et al., 2009, as given in a course reproduction",
        names: names(&["frequency", "turbine power", "governor valve", "frequency integral"], &["set point"]),
        config: varied()
            .a([
                [-0.0665, 11.5, 0.0, 0.0],
                [0.0, -2.5, 2.5, 0.0],
                [-9.5, 0.0, -13.736, -13.736],
                [0.6, 0.0, 0.0, 0.0],
            ])
            .b([0.0, 0.0, 13.736, 0.0])
            .x0([1.0, 0.0, 0.0, 0.0])
            .sigma(0.25)
            .max_frequency(10.0)
            .window(0.03),
    }
}

fn f16() -> Preset {
    Preset {
        name: "f16",
        title: "F-16 short period",
        description: "The pitch dynamics of an F-16, with a first-order elevator actuator.",
        source: "The F-16 short-period model, as used in course material on ADP",
        names: names(&["angle of attack", "pitch rate", "elevator angle"], &["elevator command"]),
        config: varied()
            .a([[-1.01887, 0.90506, -0.00215], [0.82225, -1.07741, -0.17555], [0.0, 0.0, -1.0]])
            .b([0.0, 0.0, 1.0])
            .x0([1.0, 0.0, 0.0])
            .sigma(0.25)
            .max_frequency(3.0),
    }
}

fn generator() -> Preset {
    Preset {
        name: "generator",
        title: "Synchronous generator",
        description: "It has a pole at 0, so K = 0 is no place to start. The learner searches for a first gain.",
        source: "Bian and Jiang, 2016, as given in a public reproduction",
        names: names(&["rotor angle", "rotor speed", "power"], &["u1"]),
        config: varied()
            .a([[0.0, 1.0, 0.0], [0.0, -0.625, -39.269875], [0.0, 0.0, -0.412_677_451_304_060_75]])
            .b([0.0, 0.0, 0.412_677_451_304_060_75])
            .q([0.5, 0.1, 0.01])
            .x0([1.0, 0.0, 0.0])
            .sigma(0.25)
            .windows(40)
            .window(0.05),
    }
}

fn cart_pole() -> Preset {
    Preset {
        name: "cart_pole",
        title: "Cart and pole",
        description: "An unstable plant with no first gain, recorded in open loop as the pole falls, \
        for half a \
                      second at a time.",
        source: "The textbook cart and pole, linearised upright",
        names: names(&["cart position", "cart velocity", "pole angle", "pole rate"], &["force"]),
        config: varied()
            .a([
                [0.0, 1.0, 0.0, 0.0],
                [0.0, 0.0, -0.7171, 0.0],
                [0.0, 0.0, 0.0, 1.0],
                [0.0, 0.0, 15.7756, 0.0],
            ])
            .b([0.0, 0.9756, 0.0, -1.4634])
            .x0([0.0, 0.0, 0.2, 0.0])
            .x0_spread(0.2)
            .sigma(0.25)
            .max_frequency(15.0)
            .amplitude(0.5)
            .episodes(100)
            .windows(25)
            .window(0.02),
    }
}

fn state_noise() -> Preset {
    Preset {
        name: "state_noise",
        title: "A spring of random stiffness",
        description: "The noise grows with the state. The gain of an identified model leaves the plant unstable in \
                      mean square, and ADP finds the optimum with no model of the noise.",
        source: "A damped mass on a spring whose stiffness is shaken by white noise",
        names: names(&["position", "velocity"], &["force"]),
        config: varied()
            .a([[0.0, 1.0], [-1.0, -0.6]])
            .b([0.0, 1.0])
            .r(10.0)
            .state_noise([[0.0, 0.0], [1.5, 0.0]])
            .x0(0.0)
            .disturbance(Disturbance::White)
            .sigma(0.05)
            .max_frequency(10.0)
            .episodes(400)
            .windows(50)
            .window(0.04)
            .steps(4),
    }
}
