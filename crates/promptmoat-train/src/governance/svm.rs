//! A one-class SVM (Schölkopf et al., 2001), solved by sequential minimal optimisation.
//!
//! It minimises `aᵀKa` over weights `a` that add up to 1, each from 0 to `1 / (nu × rows)`.

use promptmoat::internal::governance::{Svm, kernel};

/// The largest difference in density that may remain between two points that could trade weight.
const TOLERANCE: f64 = 1e-6;
const MAX_STEPS_A_POINT: usize = 200;

pub fn fit(points: &[Vec<f32>], gamma: f32, nu: f64) -> Svm {
    let count = points.len();
    let most = 1.0 / (nu * count as f64);
    // Few points ever hold weight, so most rows of the kernel matrix are never needed.
    let rows: Vec<_> = points.iter().map(|_| std::cell::OnceCell::<Vec<f32>>::new()).collect();
    let row =
        |at: usize| rows[at].get_or_init(|| points.iter().map(|point| kernel(gamma, &points[at], point)).collect());
    let shift = |densities: &mut [f64], at: usize, weight: f64| {
        densities.iter_mut().zip(row(at)).for_each(|(density, likeness)| *density += weight * f64::from(*likeness));
    };

    let mut weights: Vec<f64> = (0..count).map(|at| (1.0 - at as f64 * most).clamp(0.0, most)).collect();
    let mut densities = vec![0.0; count];
    (0..count).filter(|&at| weights[at] > 0.0).for_each(|at| shift(&mut densities, at, weights[at]));

    for _ in 0..MAX_STEPS_A_POINT * count {
        let by_density = |a: &usize, b: &usize| densities[*a].total_cmp(&densities[*b]);
        let taker = (0..count).filter(|&at| weights[at] < most).min_by(by_density);
        let giver = (0..count).filter(|&at| weights[at] > 0.0).max_by(by_density);
        let (Some(taker), Some(giver)) = (taker, giver) else { break };
        let gap = densities[giver] - densities[taker];
        if gap < TOLERANCE {
            break;
        }
        let curvature = (2.0 - 2.0 * f64::from(row(taker)[giver])).max(1e-12);
        let moved = (gap / curvature).min(most - weights[taker]).min(weights[giver]);
        for (at, change) in [(taker, moved), (giver, -moved)] {
            weights[at] += change;
            shift(&mut densities, at, change);
        }
    }
    let support = weights.iter().zip(points).filter(|(weight, _)| **weight > 0.0);
    Svm { gamma, support: support.map(|(weight, point)| (*weight as f32, point.clone())).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_a_line_support_it() {
        let points = [0.0, 0.5, -1.0, -0.5, 1.0].map(|x| vec![x]);
        let support = fit(&points, 0.1, 0.2).support;
        assert_eq!(support.iter().map(|(_, point)| point[0]).collect::<Vec<_>>(), [-1.0, 1.0]);
        assert!(support.iter().all(|(weight, _)| (weight - 0.5).abs() < 1e-4));
    }
}
