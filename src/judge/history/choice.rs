//! Fits history models of several forms, and chooses among them by prediction on data left out.

use super::basis::{Basis, DEEPEST, Form, TRENDS};
use super::model::Model;
use super::sums::{FOLDS, HELD_OUT, Normal, Sums, fold_of};
use crate::judge::runs::{Runs, STRETCHES, mean};
use crate::linalg::triangular::ComplexMat;
use crate::linalg::{Complex, Mat, build, symmetric_part, zeros};
use crate::random::Stream;

/// The depths that are tried.
const LADDER: [usize; 8] = [1, 2, 3, 4, 6, 8, 10, DEEPEST];
/// Time goes as the square of the regressors, and as their cube in each resample.
const MOST_REGRESSORS: usize = 130;
/// A form needs this many steps for each regressor, and must leave this share of the motion with a
/// full past.
const STEPS_PER_REGRESSOR: usize = 5;
const LEAST_MOTION: f64 = 0.25;
/// An error below this share of a step's change is as good as none: no sensor is that exact.
const EXACT: f64 = 1e-4;
/// A fall in the squared error by less than this share is not worth a further term, however sure it is.
const NEGLIGIBLE: f64 = 0.003;
/// The least prior, for each step. Sums of products keep no more digits than this.
const LEAST_RIDGE: f64 = 1e-12;
/// What the probe reached is judged on a model of at least this depth, which cannot simply extrapolate.
const RICH: usize = 6;
/// It is judged as if the sensors had noise of at least this share of a step's change. An exact
/// simulation would otherwise seem to show what no probe touched.
pub(in crate::judge) const LEAST_NOISE: f64 = 1e-2;

pub(in crate::judge) struct History {
    pub basis: Basis,
    sums: Sums,
    /// The noise's variance over that of a prior of order 1 on each coefficient.
    ridge: f64,
    pub chosen: Model,
    /// Its neighbours in depth, which predict nearly as well.
    pub rivals: Vec<Form>,
    pub rich: Model,
    /// The inverse of the rich model's Gram matrix.
    leverage: Mat,
    /// For each fold, the mean over the signals of the log of the chosen form's squared error there.
    pub scores: Vec<f64>,
}

/// Whether the `rival`'s scores are lower by more than `errors` standard errors.
fn beats(rival: &[f64], scores: &[f64], errors: f64) -> bool {
    let gains = || scores.iter().zip(rival).map(|(own, rival)| own - rival).filter(|gain| gain.is_finite());
    let gain = mean(gains()).unwrap_or(0.0);
    let variance = mean(gains().map(|each| (each - gain).powi(2))).unwrap_or(0.0);
    gains().count() > 2 && gain > errors * (variance / (gains().count() - 1) as f64).sqrt() + NEGLIGIBLE
}

impl History {
    /// For this many signals and inputs.
    pub fn most_regressors(channels: usize) -> usize {
        MOST_REGRESSORS.min(TRENDS + DEEPEST * channels)
    }

    /// `late` is a delay in steps that may be worth a second set of taps, or 0.
    pub fn new(runs: &Runs, late: usize) -> Option<Self> {
        let whole = Basis::new(runs, late);
        let suits = |&depth: &usize| {
            let basis = whole.cut_to(depth);
            let (steps, motion) = runs.with_past(basis.past());
            depth == 1
                || basis.size() <= MOST_REGRESSORS
                    && steps >= STEPS_PER_REGRESSOR * basis.size()
                    && motion >= LEAST_MOTION
        };
        let ladder: Vec<_> = LADDER.into_iter().take_while(suits).collect();
        let mut basis = whole.cut_to(ladder[ladder.len() - 1]);
        let mut sums = Sums::new(&basis, runs);
        let trials = Trials::new(&basis, &sums)?;
        let (form, scores) = trials.choose(&ladder);

        let rung = ladder.iter().position(|&depth| depth == form.depth)?;
        let near = ladder.len().min(rung + 3).saturating_sub(3)..ladder.len().min(rung + 3);
        let depths = ladder[near].iter().filter(|&&depth| depth != form.depth && 2 * depth > form.depth);
        let mut rivals: Vec<_> = depths.map(|&depth| Form { depth, ..form }).collect();
        // The loop must hold with the nonlinear term and without it.
        rivals.extend(form.extras.then_some(Form { extras: false, ..form }));
        let deepest = rivals.iter().map(|rival| rival.depth).fold(form.depth.max(RICH), usize::max);
        let rich = Form { depth: deepest.min(basis.depth()), ..form };

        // The forms were compared on the same steps. Those that are kept need less of a past.
        let (ridge, needed) = (trials.ridge, basis.cut_for(rich));
        if runs.with_past(basis.past()).1 < 0.95 * runs.with_past(needed.past()).1 {
            sums = Sums::new(&needed, runs);
            basis = needed;
        }
        let total = sums.total(&|_| 1.0);
        let [chosen, rich] = [form, rich].map(|form| fit(&basis, &total, form, ridge, None));
        let (chosen, rich) = (chosen?, rich?);
        let leverage = leverage(&basis, &total, rich.form)?;
        Some(Self { basis, sums, ridge, chosen, rivals, rich, leverage, scores })
    }

    /// Whether it predicts clearly better than `other`, a fit of the same signals.
    pub fn beats(&self, other: &Self) -> bool {
        beats(&self.scores, &other.scores, 2.0)
    }

    /// The model of this form from the stretches that are not held out.
    pub fn without_held_out(&self, form: Form) -> Option<Model> {
        let total = self.sums.total(&|stretch| f64::from(!HELD_OUT.contains(&fold_of(stretch))));
        fit(&self.basis, &total, form, self.ridge, None)
    }

    /// A model that the data might as well have given. Stretches get random weights (Rubin's Bayesian
    /// bootstrap, which never loses one altogether), and the prior is drawn too, so that a coefficient
    /// which the data leave open varies.
    pub fn resampled(&self, form: Form, stream: &mut Stream) -> Option<Model> {
        let weights: [f64; STRETCHES] = std::array::from_fn(|_| -(1.0 - stream.uniform()).ln());
        fit(&self.basis, &self.sums.total(&|stretch| weights[stretch]), form, self.ridge, Some(stream))
    }

    /// For each input, the variance of the rich model's response to it at `omega`, per unit of the
    /// noise's response. It is large where the input never moved of its own accord. `plant` is that
    /// model's response there.
    pub fn leverage(&self, omega: f64, plant: &ComplexMat) -> Vec<f64> {
        let Basis { signals: n, inputs: m, late, .. } = self.basis;
        let (taps, columns) = (self.basis.response(Complex::cis(omega)), self.basis.columns(self.rich.form));
        let of = |input: usize| {
            let regressor = |column: usize| {
                let Some(at) = column.checked_sub(TRENDS) else { return Complex::from(0.0) };
                let (tap, channel) = (at / self.basis.channels(), at % self.basis.channels());
                let level = match channel.checked_sub(n) {
                    None => plant[(channel, input)],
                    Some(j) if j == input => Complex::from(1.0),
                    Some(j) if j == m + input && late > 0 => Complex::cis(-omega * late as f64),
                    Some(_) => Complex::from(0.0),
                };
                level
                    * if tap == 0 {
                        taps[0]
                    } else {
                        (taps[tap - 1] - taps[tap]) * self.basis.scale(tap, channel)
                    }
            };
            let regressors: Vec<_> = columns.iter().copied().map(regressor).collect();
            let parts = build(columns.len(), 2, &|i, part| [regressors[i].re, regressors[i].im][part]);
            parts.dot(&(&self.leverage * &parts))
        };
        (0..m).map(of).collect()
    }

    /// The variance of each entry of `map`·e in the rich model, as if e had at least the size `least`.
    pub fn spread(&self, map: &ComplexMat, least: f64) -> Vec<f64> {
        let n = self.basis.signals;
        let noise = |i: usize, j: usize| self.rich.noise[(i, j)] + f64::from(i == j) * least * least;
        let of = |row: usize| -> f64 {
            (0..n * n)
                .map(|at| (map[(row, at / n)] * map[(row, at % n)].conj()).re * noise(at / n, at % n))
                .sum()
        };
        (0..map.nrows()).map(of).collect()
    }
}

fn fit(basis: &Basis, total: &Mat, form: Form, ridge: f64, prior: Option<&mut Stream>) -> Option<Model> {
    let columns = basis.columns(form);
    let normal = Normal::new(total, &columns, basis);
    let mut right = normal.cross.clone();
    let factor = normal.factor(ridge, EXACT)?;
    let mut found = factor.solve(&right);
    let freedom = (normal.steps() - columns.len() as f64).max(1.0);
    let mut noise = symmetric_part(&normal.errors(&found)) / freedom;
    (0..basis.signals).for_each(|i| noise[(i, i)] = noise[(i, i)].abs() * (1.0 + 1e-9) + 1e-12);
    if let Some(stream) = prior {
        let mut draws = zeros(columns.len(), basis.signals);
        stream.fill_normal(draws.as_mut_slice());
        // Signals that repeat each other, as a rate does its position, do so in any loop. Only what ties
        // the inputs to them is peculiar to the recording.
        for (row, &column) in columns.iter().enumerate() {
            if column < TRENDS || basis.is_of_signal(column) {
                draws.row_mut(row).fill(0.0);
            }
        }
        right += build(draws.nrows(), draws.ncols(), &|i, j| draws[(i, j)] * (ridge * noise[(j, j)]).sqrt());
        found = factor.solve(&right);
    }
    let mut coefficients = zeros(basis.size(), basis.signals);
    columns.iter().enumerate().for_each(|(row, &column)| coefficients.set_row(column, &found.row(row)));
    Some(Model { form, coefficients, noise })
}

fn leverage(basis: &Basis, total: &Mat, form: Form) -> Option<Mat> {
    let columns = basis.columns(form);
    let normal = Normal::new(total, &columns, basis);
    // Noise on the signals stands in for a probe, so it must be well below what is assumed of e.
    Some(normal.factor(LEAST_RIDGE * normal.steps().max(1.0), LEAST_NOISE / 10.0)?.inverse())
}

/// Cross-validation.
struct Trials<'a> {
    basis: &'a Basis,
    /// For each fold, the sums without it and within it.
    folds: Vec<[Mat; 2]>,
    ridge: f64,
}

impl<'a> Trials<'a> {
    fn new(basis: &'a Basis, sums: &Sums) -> Option<Self> {
        let total = sums.total(&|_| 1.0);
        let full =
            Form { depth: basis.depth(), late: basis.late > 0, extras: basis.extras > 0, drift: false };
        // The noise is measured with next to no prior, and the prior then follows from it.
        let least = LEAST_RIDGE * total[(0, 0)].max(1.0);
        let ridge = (fit(basis, &total, full, least, None)?.noise.trace() / basis.signals as f64).min(1.0);
        let fold = |fold: usize| {
            let within = sums.total(&|stretch| f64::from(fold_of(stretch) == fold));
            [&total - &within, within]
        };
        Some(Self { basis, folds: (0..FOLDS).map(fold).collect(), ridge: ridge.max(least) })
    }

    fn scores(&self, form: Form) -> Vec<f64> {
        let (columns, n) = (self.basis.columns(form), self.basis.signals);
        let score = |sums: &[Mat; 2]| {
            let [without, within] = sums.each_ref().map(|sums| Normal::new(sums, &columns, self.basis));
            let errors =
                within.errors(&without.factor(self.ridge, EXACT)?.solve(&without.cross)) / within.steps();
            mean((0..n).map(|i| (errors[(i, i)].abs() + EXACT * EXACT).ln()))
        };
        self.folds.iter().map(|sums| score(sums).unwrap_or(f64::NAN)).collect()
    }

    /// The shallowest form within a standard error of the best (Breiman's rule). Each further kind of
    /// term must be better by two, as there are three chances for one to get in by luck.
    fn choose(&self, ladder: &[usize]) -> (Form, Vec<f64>) {
        let shallowest = |like: Form| {
            let forms = ladder.iter().map(|&depth| Form { depth, ..like });
            let mut tried: Vec<_> = forms.map(|form| (form, self.scores(form))).collect();
            let level = |scores: &[f64]| scores.iter().filter(|score| score.is_finite()).sum::<f64>();
            let best = tried.iter().map(|(_, scores)| scores).min_by(|a, b| level(a).total_cmp(&level(b)));
            let kept =
                tried.iter().position(|(_, scores)| !best.is_some_and(|best| beats(best, scores, 1.0)));
            tried.swap_remove(kept.unwrap_or(0))
        };
        let mut best = shallowest(Form { depth: 1, late: false, extras: false, drift: false });
        if self.basis.late > 0 {
            // A deep form can imitate a delay, so the late taps may pay only by making it shallower.
            let late = shallowest(Form { late: true, ..best.0 });
            let is_simpler = late.0.depth + 1 < best.0.depth && !beats(&best.1, &late.1, 1.0);
            if is_simpler || beats(&late.1, &best.1, 2.0) {
                best = late;
            }
        }
        let or = |best: (Form, Vec<f64>), form: Form| {
            let scores =
                (form != best.0).then(|| self.scores(form)).filter(|scores| beats(scores, &best.1, 2.0));
            scores.map_or(best, |scores| (form, scores))
        };
        let nonlinear = Form { extras: self.basis.extras > 0, ..best.0 };
        let best = or(best, nonlinear);
        let drifting = Form { drift: true, ..best.0 };
        or(best, drifting)
    }
}
