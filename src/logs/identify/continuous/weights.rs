//! The weight of each matching equation: the inverse of its standard error.
//!
//! The equation's variance is taken as the larger of two estimates:
//!
//! - its scatter over the parameter draws of the identified model;
//! - the noise's spectral density, divided by the input's energy in a band about the frequency. That is the variance
//!   of a nonparametric estimate of the response, as in Ljung, *System Identification*.
//!
//! The second is needed because a low-order model extrapolates with confidence to frequencies that no probe reached.

use super::grid::{FREQUENCIES, MatchingGrid, SignalResponse};
use super::matching::MatchingProblem;
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::PemFit;
use crate::logs::identify::runs::Runs;
use crate::numerics::linalg::{Complex, Mat, build, median, zeros};

/// A floor on each equation's relative standard error, so that noise-free data weigh all frequencies alike.
const LEAST_RELATIVE_ERROR: f64 = 0.01;
/// The half-width of each stage of the band-pass filter, as a share of its frequency.
const BANDWIDTH: f64 = 0.4;

/// Each matrix has a row for each frequency and input, and a column for each state.
pub(super) struct EquationWeights {
    pub weights: Mat,
    /// The equations' variances, without the floor.
    pub variances: Mat,
}

/// `responses` are those of the nominal model on the grid, and `draws` are of its parameters.
pub(super) fn equation_weights(
    runs: &Runs,
    grid: &MatchingGrid,
    nominal: &PemFit,
    responses: &[SignalResponse],
    draws: &[&InnovationsModel],
) -> Option<EquationWeights> {
    let (n, m) = (grid.states.len(), grid.inputs);
    let energies: Vec<_> =
        grid.frequencies.iter().flat_map(|&omega| (0..m).map(move |j| band_energy(runs, j, omega))).collect();
    let draws: Vec<_> = draws.iter().filter_map(|draw| grid.responses(draw)).collect();

    let weights_at = |a: &Mat| {
        let (mut variances, mut squared_rates) = (zeros(FREQUENCIES * m, n), zeros(FREQUENCIES * m, n));
        for (at, (&omega, response)) in grid.frequencies.iter().zip(responses).enumerate() {
            let noise = grid.noise_spectrum(a, omega, response, &nominal.covariance);
            let errors: Vec<_> = (draws.iter())
                .map(|draw| grid.left_side(a, omega, &(&draw[at].to_inputs - &response.to_inputs)))
                .collect();
            let x = grid.state_response(omega, &response.to_inputs);
            for (i, j) in (0..n).flat_map(|i| (0..m).map(move |j| (i, j))) {
                let row = at * m + j;
                let scatter = errors.iter().map(|error| error[(i, j)].norm_sqr()).sum::<f64>()
                    / errors.len().max(1) as f64;
                variances[(row, i)] = scatter.max(noise[i] / energies[row]);
                squared_rates[(row, i)] = (x.row(i) * Complex::from(omega)).norm_squared();
            }
        }
        // The floor is relative to the state's rate of change ωX. Where that is small, it is the difference of larger
        // terms, so its median over the frequencies counts too.
        let typical: Vec<_> =
            squared_rates.column_iter().map(|column| median(column.as_slice().to_vec())).collect();
        let weights = build(FREQUENCIES * m, n, &|row, i| {
            let floor = LEAST_RELATIVE_ERROR.powi(2) * (squared_rates[(row, i)] + typical[i]);
            (variances[(row, i)] + floor).powf(-0.5)
        });
        EquationWeights { weights, variances }
    };
    // The variances depend on Ā. So a first fit takes the weights at Ā = 0, and the final ones are at its estimate.
    let first = weights_at(&zeros(n, n));
    let (a, _) = MatchingProblem::new(grid, &first.weights, &nominal.model)?.solve(&nominal.model.delays)?;
    Some(weights_at(&a))
}

/// An input's sum of squares in the band about `omega`, through three complex one-pole filters in series.
///
/// They act on the input's second difference, which keeps its strong low frequencies from leaking in. The gain of
/// that, (2 sin(ω/2))², is then divided out.
fn band_energy(runs: &Runs, input: usize, omega: f64) -> f64 {
    let (radius, u) = ((-BANDWIDTH * omega).exp(), runs.channel(runs.signals + input));
    let (pole, mut sum) = (Complex::cis(omega) * radius, 0.0);
    for run in &runs.runs {
        let mut stages = [Complex::from(0.0); 3];
        for u in u[run.all_rows()].windows(3) {
            // The 10⁻³⁰ keeps the stages out of the subnormal numbers, which are slow.
            let second_difference = Complex::from(u[2] - 2.0 * u[1] + u[0] + 1e-30);
            let filtered = stages.iter_mut().fold(second_difference, |value, stage| {
                *stage = *stage * pole + value * (1.0 - radius);
                *stage
            });
            sum += filtered.norm_sqr();
        }
    }
    sum / (2.0 * (omega / 2.0).sin()).powi(4) + 1e-9
}
