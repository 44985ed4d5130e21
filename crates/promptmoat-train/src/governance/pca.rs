//! Principal components of sparse rows, by the Lanczos method. The covariance matrix is never formed.

/// Pairs of a feature and its value.
pub type Row = Vec<(usize, f32)>;

/// Lanczos steps for each component, and on top. Text has a flat spectrum, which converges slowly.
const STEPS_A_COMPONENT: usize = 5;
const EXTRA_STEPS: usize = 60;

pub struct Pca {
    pub mean: Vec<f32>,
    /// For each feature, its weight in each component.
    pub loadings: Vec<Vec<f32>>,
    /// The components of the mean.
    pub centre: Vec<f32>,
    /// The share of the variance that the components hold.
    pub explained: f64,
}

/// `components` must be no more than `features`.
pub fn fit(rows: &[Row], features: usize, components: usize, random: &mut fastrand::Rng) -> Pca {
    let count = rows.len() as f64;
    let mut mean = vec![0.0; features];
    let mut squares = 0.0;
    for &(feature, value) in rows.iter().flatten() {
        mean[feature] += f64::from(value) / count;
        squares += f64::from(value).powi(2) / count;
    }
    let times_covariance = |vector: &[f64]| {
        let mut product = vec![0.0; features];
        add(&mut product, -dot(&mean, vector), &mean);
        for row in rows {
            let along = row.iter().map(|&(feature, value)| f64::from(value) * vector[feature]).sum::<f64>() / count;
            row.iter().for_each(|&(feature, value)| product[feature] += along * f64::from(value));
        }
        product
    };
    let steps = features.min(STEPS_A_COMPONENT * components + EXTRA_STEPS);
    let mut reduced = lanczos(times_covariance, features, steps, random);
    reduced.diagonalise();

    let mut axes: Vec<_> = reduced.diagonal.into_iter().zip(reduced.basis).collect();
    axes.sort_by(|a, b| b.0.total_cmp(&a.0));
    axes.truncate(components);
    let variance = (squares - dot(&mean, &mean)).max(1e-9);
    Pca {
        loadings: (0..features).map(|feature| axes.iter().map(|(_, axis)| axis[feature] as f32).collect()).collect(),
        centre: axes.iter().map(|(_, axis)| dot(axis, &mean) as f32).collect(),
        explained: (axes.iter().map(|(variance, _)| variance).sum::<f64>() / variance).clamp(0.0, 1.0),
        mean: mean.into_iter().map(|value| value as f32).collect(),
    }
}

/// A symmetric matrix, seen in an orthonormal basis in which it is tridiagonal.
struct Tridiagonal {
    basis: Vec<Vec<f64>>,
    diagonal: Vec<f64>,
    /// Entry `i` joins `i` and `i + 1`.
    beside: Vec<f64>,
}

fn lanczos(times: impl Fn(&[f64]) -> Vec<f64>, size: usize, steps: usize, random: &mut fastrand::Rng) -> Tridiagonal {
    let mut reduced = Tridiagonal { basis: Vec::new(), diagonal: Vec::new(), beside: Vec::new() };
    let mut next = vec![0.0; size];
    for step in 0..steps {
        let mut length = orthonormalise(&mut next, &reduced.basis);
        // At the start, or when the rows span nothing more from here, any new direction serves.
        if length < 1e-10 {
            next.fill_with(|| random.f64() - 0.5);
            orthonormalise(&mut next, &reduced.basis);
            length = 0.0;
        }
        let product = times(&next);
        reduced.diagonal.push(dot(&product, &next));
        reduced.beside.extend((step > 0).then_some(length));
        reduced.basis.push(std::mem::replace(&mut next, product));
    }
    reduced
}

impl Tridiagonal {
    /// Rotates the basis until it holds the eigenvectors, and the diagonal their values.
    fn diagonalise(&mut self) {
        let negligible = 1e-14 * self.diagonal.iter().fold(1e-9, |most: f64, value| most.max(value.abs()));
        for last in (1..self.diagonal.len()).rev() {
            // Two or three sweeps are the rule; the bound only rules out an endless loop.
            for _ in 0..50 {
                let first =
                    self.beside[..last].iter().rposition(|value| value.abs() <= negligible).map_or(0, |at| at + 1);
                if first == last {
                    break;
                }
                self.sweep(first, last);
            }
        }
    }

    /// One implicit QR step with Wilkinson's shift, which chases a bulge down the block `first..=last`.
    fn sweep(&mut self, first: usize, last: usize) {
        let Self { basis, diagonal, beside } = self;
        let half_gap = (diagonal[last - 1] - diagonal[last]) / 2.0;
        let corner = beside[last - 1];
        let shift = diagonal[last] - corner * corner / (half_gap + half_gap.hypot(corner).copysign(half_gap));
        let mut kept = diagonal[first] - shift;
        let mut bulge = beside[first];
        for at in first..last {
            let length = kept.hypot(bulge);
            let (cos, sin) = if length > 0.0 { (kept / length, bulge / length) } else { (1.0, 0.0) };
            if at > first {
                beside[at - 1] = length;
            }
            let upper = diagonal[at];
            let lower = diagonal[at + 1];
            let between = beside[at];
            diagonal[at] = cos * cos * upper + 2.0 * cos * sin * between + sin * sin * lower;
            diagonal[at + 1] = upper + lower - diagonal[at];
            beside[at] = cos * sin * (lower - upper) + (cos * cos - sin * sin) * between;
            if at + 1 < last {
                kept = beside[at];
                bulge = sin * beside[at + 1];
                beside[at + 1] *= cos;
            }
            let (before, after) = basis.split_at_mut(at + 1);
            for (a, b) in before[at].iter_mut().zip(&mut after[0]) {
                (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
            }
        }
    }
}

/// Returns the length of what was left of the vector. The second pass removes the rounding errors of the first.
fn orthonormalise(vector: &mut [f64], basis: &[Vec<f64>]) -> f64 {
    for axis in basis.iter().chain(basis) {
        add(vector, -dot(vector, axis), axis);
    }
    let length = dot(vector, vector).sqrt();
    vector.iter_mut().for_each(|value| *value /= length.max(f64::MIN_POSITIVE));
    length
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += factor * value);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_long_and_the_short_axis_of_a_tilted_cross() {
        let rows = [[4.0, 5.0], [-2.0, -3.0], [1.8, 0.4], [0.2, 1.6]].map(|[x, y]| vec![(0, x), (2, y)]);
        let pca = fit(&rows, 4, 2, &mut fastrand::Rng::with_seed(0));
        let expected = [[0.6, 0.8], [0.0, 0.0], [0.8, 0.6], [0.0, 0.0]];
        for (found, expected) in pca.loadings.iter().flatten().zip(expected.as_flattened()) {
            assert!((found.abs() - expected).abs() < 1e-5, "{:?}", pca.loadings);
        }
        assert!((pca.explained - 1.0).abs() < 1e-6);
    }
}
