//! The library as its users call it. Statistical claims are tested over runs of seeds from 0.

mod analyses;
mod bench;
mod benches;
mod claims;
mod confidence;
mod disturbances;
mod export;
mod homework;
mod methods;
mod mishaps;
mod oracle;
mod paper;
mod parallel;
mod plants;
mod population;
mod recorded;
mod riccati;
mod rig;
mod settings;
mod state_noise;
mod support;
mod sweep;
mod teaching;
