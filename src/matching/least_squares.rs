//! Fits parameters of a patch by the Levenberg-Marquardt method, within bounds.
//!
//! Each evaluation of a model gives thousands of residuals rather than one score, so this needs far
//! fewer evaluations than a derivative-free search. Iteratively reweighted least squares (IRLS) makes
//! it minimise the mean absolute residual, as the distance does, instead of the mean square.

use ndarray::{Array1, Array2};

use super::workers::Stopped;
use crate::patch::{Param, Patch};

/// No variable moves by more units than this in one iteration.
const LONGEST_STEP: f64 = 1.5;
/// An iteration that lowers the cost by less than this fraction counts as stalled.
const STALLED: f32 = 3e-4;

/// Gives the residuals between patches and a target.
pub trait Model {
    /// The step of the finite differences, in [`Variable`] units.
    const STEP: f32;
    /// The pseudo-Huber loss's delta: the loss is quadratic below it, and linear above.
    fn softness(&self) -> f32;
    fn weights(&self) -> &[f32];
    /// The residuals of each patch, one for each weight.
    fn residuals(&mut self, patches: &[Patch]) -> Result<Vec<Vec<f32>>, Stopped>;
}

/// A parameter that a fit may move, on a scale where one unit is a bold but reasonable change.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub param: Param,
    bounds: [f32; 2],
    /// If given, the scale is `asinh(value / knee)`: linear near zero, and logarithmic beyond the
    /// knee.
    knee: Option<f32>,
    unit: f32,
}

impl Variable {
    pub fn linear(param: Param, bounds: [f32; 2], unit: f32) -> Self {
        Self { param, bounds, knee: None, unit }
    }

    /// `unit` is the natural logarithm of a factor.
    pub fn log(param: Param, bounds: [f32; 2], unit: f32) -> Self {
        Self { param, bounds, knee: Some(bounds[0] / 8.0), unit }
    }

    /// A variable that is logarithmic down to about `knee`, and then linear through zero.
    pub fn gain(param: Param, bounds: [f32; 2], knee: f32) -> Self {
        Self { param, bounds, knee: Some(knee), unit: 0.6 }
    }

    /// The value that lies `units` from the one in `patch`, clamped to the bounds.
    fn moved(&self, patch: &Patch, units: f32) -> f32 {
        let (value, by) = (f64::from(patch[self.param]), f64::from(units * self.unit));
        let moved = match self.knee.map(f64::from) {
            Some(knee) => ((value / knee).asinh() + by).sinh() * knee,
            None => value + by,
        };
        (moved as f32).clamp(self.bounds[0], self.bounds[1])
    }

    fn is_blocked(&self, patch: &Patch, direction: f64) -> bool {
        let value = patch[self.param];
        if direction > 0.0 { value >= self.bounds[1] } else { value <= self.bounds[0] }
    }
}

/// Improves `patch` for at most `iterations`, and returns its cost.
pub fn minimise<M: Model>(
    model: &mut M,
    patch: &mut Patch,
    variables: &[Variable],
    iterations: usize,
) -> Result<f32, Stopped> {
    let mut residuals = model.residuals(std::slice::from_ref(patch))?.remove(0);
    let (mut lowest, mut damping, mut stalls) = (cost(model, &residuals), 0.03, 0);
    for _ in 0..if variables.is_empty() { 0 } else { iterations } {
        let equations = NormalEquations::new(model, patch, variables, &residuals)?;
        let before = lowest;
        for _ in 0..2 {
            // IRLS tends to undershoot, so one trial doubles the step.
            let trials =
                [(damping / 5.0, 1.0), (damping, 2.0), (damping, 1.0), (damping * 6.0, 1.0)];
            let patches = trials
                .map(|(damping, length)| equations.moved(patch, &equations.solve(damping), length));
            let results = model.residuals(&patches)?;
            damping *= 100.0;
            for ((moved, result), (used, _)) in patches.into_iter().zip(results).zip(trials) {
                let cost = cost(model, &result);
                if cost < lowest {
                    (*patch, residuals, lowest, damping) = (moved, result, cost, used.max(1e-6));
                }
            }
            if lowest < before {
                break;
            }
        }
        stalls = if before - lowest < STALLED * before { stalls + 1 } else { 0 };
        if lowest >= before || stalls == 3 {
            break;
        }
    }
    Ok(lowest)
}

/// The weighted sum of the pseudo-Huber loss.
fn cost(model: &impl Model, residuals: &[f32]) -> f32 {
    let softness = model.softness();
    let loss = |r: f32| r * r / ((r * r + softness * softness).sqrt() + softness);
    residuals.iter().zip(model.weights()).map(|(&r, weight)| weight * loss(r)).sum()
}

/// The Gauss-Newton equations `JᵀWJ x = -JᵀWr`, with the Jacobian `J` taken at one patch.
struct NormalEquations<'a> {
    variables: &'a [Variable],
    hessian: Array2<f64>,
    negative_gradient: Array1<f64>,
    /// Marquardt's scaling: the damping times this is added to the Hessian's diagonal.
    scales: Array1<f64>,
}

impl<'a> NormalEquations<'a> {
    fn new<M: Model>(
        model: &mut M,
        patch: &Patch,
        variables: &'a [Variable],
        residuals: &[f32],
    ) -> Result<Self, Stopped> {
        let step = |variable: &Variable| {
            if variable.moved(patch, M::STEP) < variable.bounds[1] { M::STEP } else { -M::STEP }
        };
        let nudged = variables.iter().map(|variable| {
            let mut nudged = patch.clone();
            nudged.set(variable.param, variable.moved(patch, step(variable)));
            nudged
        });
        let columns = model.residuals(&nudged.collect::<Vec<_>>())?;

        // A residual of exactly 0 is a cell that is silent in both sounds. There are many.
        let (softness, weights) = (model.softness(), model.weights());
        let rows: Vec<(usize, f32)> = (0..residuals.len())
            .filter(|&row| residuals[row] != 0.0)
            .map(|row| (row, (weights[row] / residuals[row].hypot(softness)).sqrt()))
            .collect();
        let mut jacobian = Array2::zeros((variables.len(), rows.len()));
        for ((mut slopes, column), variable) in
            jacobian.outer_iter_mut().zip(&columns).zip(variables)
        {
            let scale = step(variable).recip();
            let slope =
                |&(row, weight): &(usize, f32)| (column[row] - residuals[row]) * weight * scale;
            let slopes = slopes.as_slice_mut().unwrap_or_default();
            slopes.iter_mut().zip(&rows).for_each(|(place, row)| *place = slope(row));
        }
        let errors = Array1::from_iter(rows.iter().map(|&(row, weight)| -residuals[row] * weight));
        let mut negative_gradient = jacobian.dot(&errors).mapv(f64::from);
        let mut hessian = jacobian.dot(&jacobian.t()).mapv(f64::from);

        // Adding the diagonal's median damps insensitive variables too, which would take huge steps.
        let mut diagonal = hessian.diag().to_vec();
        diagonal.sort_by(f64::total_cmp);
        let scales = &hessian.diag() + (diagonal[diagonal.len() / 2] + 1e-12);
        for (index, variable) in variables.iter().enumerate() {
            if variable.is_blocked(patch, negative_gradient[index]) {
                hessian.row_mut(index).fill(0.0);
                hessian.column_mut(index).fill(0.0);
                negative_gradient[index] = 0.0;
            }
        }
        Ok(Self { variables, hessian, negative_gradient, scales })
    }

    /// The step of each variable. It is empty if rounding has made the equations singular.
    fn solve(&self, damping: f64) -> Vec<f64> {
        let mut damped = self.hessian.clone();
        damped.diag_mut().scaled_add(damping, &self.scales);
        solve_cholesky(damped.into_raw_vec_and_offset().0, self.negative_gradient.to_vec())
            .unwrap_or_default()
    }

    fn moved(&self, patch: &Patch, moves: &[f64], length: f64) -> Patch {
        let mut moved = patch.clone();
        for (variable, units) in self.variables.iter().zip(moves) {
            let units = (units * length).clamp(-LONGEST_STEP, LONGEST_STEP);
            moved.set(variable.param, variable.moved(patch, units as f32));
        }
        moved
    }
}

/// Solves `matrix * x = values` for a symmetric matrix. `None` unless it is positive definite.
fn solve_cholesky(mut matrix: Vec<f64>, mut values: Vec<f64>) -> Option<Vec<f64>> {
    let n = values.len();
    // LDLᵀ elimination on the upper triangle, then back substitution.
    for k in 0..n {
        let (pivot_row, below) = matrix[k * n..].split_at_mut(n);
        let pivot = Some(pivot_row[k]).filter(|&pivot| pivot > 0.0)?;
        for (i, row) in (k + 1..).zip(below.chunks_exact_mut(n)) {
            let factor = pivot_row[i] / pivot;
            row[i..].iter_mut().zip(&pivot_row[i..]).for_each(|(x, above)| *x -= factor * above);
            values[i] -= factor * values[k];
        }
    }
    for (k, row) in matrix.chunks_exact(n).enumerate().rev() {
        let known: f64 = row[k + 1..].iter().zip(&values[k + 1..]).map(|(a, x)| a * x).sum();
        values[k] = (values[k] - known) / row[k];
    }
    Some(values)
}
