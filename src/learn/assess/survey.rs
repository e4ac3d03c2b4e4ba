//! Questions about a log that must be settled before learning from it.

use crate::learn::windows::{Layout, Model, Pilot, cleaned_opening, gather};
use crate::linalg::{Mat, columns, orthonormal_basis};
use crate::samples::Source;

fn pilot(source: &mut dyn Source) -> Pilot {
    Pilot::new(source, true, Pilot::WINDOWS)
}

/// A linear model, fitted with one more instrument than it needs for each input.
pub(crate) struct RoughFit {
    pub model: Model,
    /// For each state, the residual's variance, and the sum of squares of its part that the
    /// instruments still predict. Under the right model that part is chance alone.
    variances: Vec<f64>,
    predicted: Vec<f64>,
}

impl RoughFit {
    pub fn new(source: &mut dyn Source) -> Option<Self> {
        let Pilot { regression, records, .. } = pilot(source);
        let Layout { n, m, .. } = regression.layout;
        let known = columns(&records, regression.known());
        let mut instruments = known.clone();
        for input in 0..m {
            instruments.set_column(
                2 * n + m + input,
                &(&known * cleaned_opening(&regression, &known, input)).column(0),
            );
        }
        let (basis, _) =
            orthonormal_basis(&columns(&instruments, (0..n + m).chain(2 * n + m..known.ncols())), 1e-9);
        let model = regression.solve(&basis.tr_mul(&columns(&records, 0..regression.layout.linear())))?;
        let residuals = model.residuals(&regression, &records);
        let squares = |matrix: &Mat, count: usize| {
            matrix.column_iter().map(|column| column.norm_squared() / count as f64).collect()
        };
        Some(Self {
            model,
            variances: squares(&residuals, records.nrows()),
            predicted: squares(&basis.tr_mul(&residuals), 1),
        })
    }

    /// How much better this fits than `other`, as a χ² statistic.
    pub fn lead_over(&self, other: &Self) -> f64 {
        let variances = || {
            self.variances
                .iter()
                .zip(&other.variances)
                .map(|(own, other)| (own.max(1e-300), other.max(1e-300)))
        };
        // In nearly exact data the residuals' sizes settle it. In noisy data they mislead, as a wrong
        // model can explain some of the noise, and Sargan's statistics are compared.
        let log_ratio: f64 = variances().map(|(own, other)| other.ln() - own.ln()).sum();
        if log_ratio.abs() > 3.0 {
            return f64::INFINITY.copysign(log_ratio);
        }
        let gaps = other.predicted.iter().zip(&self.predicted).map(|(other, own)| other - own);
        gaps.zip(variances()).map(|(gap, (own, other))| gap / own.min(other)).sum()
    }
}

/// Whether the data show that the point `origin`, in the source's own (x, u), is not an equilibrium.
pub(crate) fn shows_offset(source: &mut dyn Source, origin: &[f64]) -> bool {
    let pilot = pilot(source);
    let sums = gather(source, &pilot, None, &mut |_| {}).linear;
    let Some(model) = sums.model(&|_| 1.0) else {
        return false;
    };
    let groups = sums.moments.groups();
    let jackknife: Vec<_> =
        (0..groups).filter_map(|out| sums.model(&|group| f64::from(group != out))).collect();

    let coefficients = |model: &Model, i: usize| -> Vec<f64> {
        model.a.row(i).iter().chain(model.b.row(i).iter()).copied().collect()
    };
    let rate = |model: &Model, i: usize| {
        model.drift[i] + coefficients(model, i).iter().zip(origin).map(|(c, z)| c * z).sum::<f64>()
    };
    (0..model.drift.len()).any(|i| {
        let found = rate(&model, i);
        let variance: f64 = jackknife.iter().map(|other| (rate(other, i) - found).powi(2)).sum();
        // In exact data the tiny error of integration can be significant, so size counts too.
        let typical: f64 =
            coefficients(&model, i).iter().zip(&pilot.scales).map(|(c, scale)| (c * scale).abs()).sum();
        found.abs() > 4.0 * variance.sqrt() && found.abs() > 1e-4 * typical
    })
}
