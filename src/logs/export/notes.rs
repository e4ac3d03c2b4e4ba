//! The opening comment of each kind of file, as paragraphs.
//!
//! The first paragraph never holds the user's names, since Python would obey an encoding declaration in a file's first lines.

use super::parts::{ControllerParts, GainParts, MarginParts, NameParts, PlantParts, VerdictParts};
use crate::numerics::decimal;
use crate::numerics::decimal::show;

const SKIPPING: &str = "A step whose y or set-point is NaN or infinite is skipped: the last input is held, and \
                        `skipped` counts such steps in a row. Stop the rig if it grows.";

fn rounded(value: f64, digits: usize) -> String {
    show(decimal::rounded(value, digits))
}

fn listed(label: &str, names: &[String]) -> String {
    format!("{label}: {}", names.iter().map(|name| format!("\"{name}\"")).collect::<Vec<_>>().join(", "))
}

fn seconds(values: &[f64]) -> String {
    values.iter().map(|&value| format!("{} s", rounded(value, 6))).collect::<Vec<_>>().join(", ")
}

fn lines(text: &str) -> Vec<String> {
    text.split('\n').map(str::to_owned).collect()
}

fn margin_lines(margins: Option<MarginParts>) -> String {
    let Some(MarginParts { gain_low, gain_high, phase, disk, delay, crossover }) = margins else {
        return "Margins: none, as no factor on the gain was found that makes the loop stable.".to_owned();
    };
    let [low, high, phase, disk, delay] = [gain_low, gain_high, phase, disk, delay].map(|v| rounded(v, 3));
    let crossover = crossover.map_or("none".to_owned(), |hertz| format!("{} Hz", rounded(hertz, 3)));
    format!(
        "Gain margin:  a factor from {low} to {high}\nPhase margin: {phase} degrees\nDisk margin:  {disk}\n\
         Delay margin: {delay} s\nCrossover:    {crossover}"
    )
}

fn judgement(period: f64, margins: Option<MarginParts>, verdict: &VerdictParts) -> Vec<String> {
    let mut notes = lines(&format!("\nPeriod:       {}\n{}\n", seconds(&[period]), margin_lines(margins)));
    notes.extend([format!("Verdict: {}. {}", verdict.level, verdict.message), String::new()]);
    notes
}

fn usage(advice: &str, wanted: &str) -> Vec<String> {
    lines(&format!(
        "Step it once in each period. {advice} Signals and inputs are in the units of the log. The set-point is the \
         wanted {wanted}, and should be one at which the plant can rest.\n\n{SKIPPING}"
    ))
}

pub(super) fn controller(controller: &ControllerParts, signals: &[String], inputs: &[String]) -> Vec<String> {
    let mut notes = lines(
        "An LQG controller from offline-lqr: a Kalman filter and an LQR gain, designed on a model that was \
         identified from a log. With the state c and the set-point r:

    e  = y - r
    v  = u_op + N (r - y_op) + C c + D e    N feeds the set-point forward
    u  = v, limited to [u_min, u_max]
    c <- A c + B e + W (u - v)              W stops wind-up

c starts at S e, and moves by -S dr when r moves by dr.
",
    );
    notes.extend([listed("y", signals), listed("u", inputs)]);
    notes.extend(
        (!controller.integral.is_empty()).then(|| listed("Integral action on", &controller.integral)),
    );
    notes.extend(judgement(controller.period, controller.margins, &controller.verdict));
    notes.extend(usage("Read y and apply u as the logging loop did: it allows for that loop's delay.", "y"));
    notes
}

pub(super) fn gain(gain: &GainParts, signals: &[String], names: &NameParts, has_rates: bool) -> Vec<String> {
    let mut notes = lines(
        "The LQR gain K from offline-lqr, as a digital controller. With the set-point r:

    u = u_op - K (x - r), limited to [u_min, u_max]",
    );
    notes
        .extend(has_rates.then(|| "    rate <- pole rate + (1 - pole) (y - the last y) / period".to_owned()));
    notes.extend([
        String::new(),
        listed("y", signals),
        listed("x", &names.states),
        listed("u", &names.inputs),
    ]);
    notes.extend(judgement(gain.config.period, gain.margins, &gain.verdict));
    let filter = if has_rates { " and this rate filter" } else { "" };
    notes.extend(usage(&format!("The verdict holds for this period{filter} only."), "x"));
    notes
}

pub(super) fn plant(plant: &PlantParts, signals: &[String], inputs: &[String]) -> Vec<String> {
    let mut notes = lines(
        "The plant that offline-lqr identified from a log, in discrete time. Its state z has no physical meaning, and \
         is 0 at the operating point. Each input's delay is a `whole` number of periods and a `part` of one:

    v[k]   = (1 - part) u[k - whole] + part u[k - whole - 1] - u_op
    z[k+1] = A z[k] + B v[k]
    y[k]   = y_op + C z[k]
",
    );
    notes.extend([listed("y", signals), listed("u", inputs)]);
    notes.extend([
        format!("Period: {}", seconds(&[plant.period])),
        format!("Delay: {}", seconds(&plant.delay)),
    ]);
    notes
}

pub(super) fn continuous(names: &NameParts, delays: &[f64]) -> Vec<String> {
    let mut notes = lines(
        "A continuous model from offline-lqr, which takes the logged states for the whole plant:

    dx/dt = A (x - x_op) + B (u - u_op)
",
    );
    notes.extend([listed("x", &names.states), listed("u", &names.inputs)]);
    if delays.iter().any(|&delay| delay > 0.0) {
        notes.push(format!("u acts {} after it is logged. A and B leave that delay out.", seconds(delays)));
    }
    notes
}
