//! Six laboratory plants, ẋ = Ax + Bu with every state logged, each with its cost and how it is recorded.

#[derive(Clone, Copy, Debug)]
pub struct BenchPlant {
    pub name: &'static str,
    pub a: &'static [&'static [f64]],
    pub b: &'static [&'static [f64]],
    /// The diagonal of Q.
    pub q: &'static [f64],
    /// The values of R run from this down through three decades.
    pub r: f64,
    pub step: f64,
    /// Each position that has its rate among the states, and that rate.
    pub pairs: &'static [(usize, usize)],
    /// The state that friction opposes, and the size of an encoder's count.
    pub velocity: usize,
    pub count: f64,
    /// The steps for which the probe holds a level.
    pub hold: usize,
}

pub const PLANTS: [BenchPlant; 6] = [
    BenchPlant {
        name: "flywheel",
        a: &[&[-3.0]],
        b: &[&[40.0]],
        q: &[0.1],
        r: 10.0,
        step: 0.01,
        pairs: &[],
        velocity: 0,
        count: 0.05,
        hold: 12,
    },
    BenchPlant {
        name: "turntable",
        a: &[&[0.0, 1.0], &[0.0, -4.0]],
        b: &[&[0.0], &[90.0]],
        q: &[20.0, 0.05],
        r: 10.0,
        step: 0.004,
        pairs: &[(0, 1)],
        velocity: 1,
        count: 0.0015,
        hold: 15,
    },
    BenchPlant {
        name: "levitator",
        a: &[&[0.0, 1.0], &[400.0, -1.0]],
        b: &[&[0.0], &[25.0]],
        q: &[2000.0, 1.0],
        r: 10.0,
        step: 0.002,
        pairs: &[(0, 1)],
        velocity: 1,
        count: 0.0001,
        hold: 15,
    },
    BenchPlant {
        name: "balancer",
        a: &[&[0.0, 1.0, 0.0, 0.0], &[0.0, -0.8, -1.9, 0.0], &[0.0, 0.0, 0.0, 1.0], &[0.0, 1.6, 24.0, -0.05]],
        b: &[&[0.0], &[1.5], &[0.0], &[-3.0]],
        q: &[50.0, 1.0, 80.0, 1.0],
        r: 10.0,
        step: 0.01,
        pairs: &[(0, 1), (2, 3)],
        velocity: 1,
        count: 0.0004,
        hold: 10,
    },
    BenchPlant {
        name: "flexible shaft",
        a: &[
            &[0.0, 1.0, 0.0, 0.0],
            &[-150.0, -2.0, 150.0, 0.4],
            &[0.0, 0.0, 0.0, 1.0],
            &[90.0, 0.25, -90.0, -0.5],
        ],
        b: &[&[0.0], &[30.0], &[0.0], &[0.0]],
        q: &[5.0, 0.05, 20.0, 0.05],
        r: 10.0,
        step: 0.008,
        pairs: &[(0, 1), (2, 3)],
        velocity: 1,
        count: 0.001,
        hold: 8,
    },
    BenchPlant {
        name: "gimbal",
        a: &[&[0.0, 1.0, 0.0, 0.0], &[-6.0, -1.2, 0.0, 2.0], &[0.0, 0.0, 0.0, 1.0], &[0.0, -1.5, 3.0, -0.9]],
        b: &[&[0.0, 0.0], &[14.0, 3.0], &[0.0, 0.0], &[-4.0, 10.0]],
        q: &[30.0, 0.3, 30.0, 0.3],
        r: 10.0,
        step: 0.01,
        pairs: &[(0, 1), (2, 3)],
        velocity: 1,
        count: 0.001,
        hold: 10,
    },
];
