//! Fits a random forest: bootstrapped trees, Gini impurity, and splits chosen from histograms.

use promptmoat::internal::forest::{Forest, Node};

/// Each feature is cut into at most this many bins of about equal population.
const BINS: usize = 128;
const MAX_DEPTH: usize = 64;

/// The size of a forest. The same rows and parameters give the same forest.
#[derive(Clone, Copy, Debug)]
pub struct Params {
    pub trees: usize,
    /// The most splits between a root and a leaf, up to 64.
    pub depth: usize,
    /// The fewest distinct rows in a leaf.
    pub min_leaf: usize,
    pub seed: u64,
}

impl Default for Params {
    fn default() -> Self {
        Self { trees: 100, depth: 12, min_leaf: 5, seed: 0 }
    }
}

/// Why rows cannot be fitted.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum FitError {
    #[error("training needs rows of both classes")]
    OneClass,
    #[error("every row needs a label, a finite weight of 0 or more, and the same number of finite features")]
    Malformed,
    #[error("a forest needs at least one tree")]
    NoTrees,
}

/// Fits a forest on the calling thread. Without `weights`, every row counts once.
pub fn fit(rows: &[Vec<f32>], labels: &[bool], weights: Option<&[f32]>, params: Params) -> Result<Forest, FitError> {
    fit_with_importances(rows, labels, weights, params).map(|(forest, _)| forest)
}

/// Like [`fit`], with each feature's share of the impurity that the splits removed.
pub fn fit_with_importances(
    rows: &[Vec<f32>],
    labels: &[bool],
    weights: Option<&[f32]>,
    params: Params,
) -> Result<(Forest, Vec<f64>), FitError> {
    let width = check(rows, labels, weights)?;
    let columns: Vec<Column> = (0..width).map(|feature| Column::new(rows, feature)).collect();
    let mut grower = Grower {
        columns: &columns,
        params,
        random: fastrand::Rng::with_seed(params.seed),
        order: (0..width).collect(),
        importances: vec![0.0; width],
    };
    let trees = (0..params.trees).map(|_| grower.tree(labels, weights)).collect();
    let forest = Forest::new(width, trees).map_err(|_| FitError::NoTrees)?;
    let total = grower.importances.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    Ok((forest, grower.importances.iter().map(|gain| gain / total).collect()))
}

/// Returns the number of features.
fn check(rows: &[Vec<f32>], labels: &[bool], weights: Option<&[f32]>) -> Result<usize, FitError> {
    if !(labels.contains(&true) && labels.contains(&false)) {
        return Err(FitError::OneClass);
    }
    let width = rows.first().map_or(0, Vec::len);
    let is_sound = rows.len() == labels.len()
        && width <= u16::MAX.into()
        && rows.iter().all(|row| row.len() == width && row.iter().all(|value| value.is_finite()))
        && weights.is_none_or(|all| all.len() == rows.len() && all.iter().all(|w| w.is_finite() && *w >= 0.0));
    if is_sound { Ok(width) } else { Err(FitError::Malformed) }
}

/// One feature of every row, as the number of cuts that lie below its value.
struct Column {
    cuts: Vec<f32>,
    bins: Vec<u8>,
}

impl Column {
    fn new(rows: &[Vec<f32>], feature: usize) -> Self {
        let mut sorted: Vec<f32> = rows.iter().map(|row| row[feature]).collect();
        sorted.sort_unstable_by(f32::total_cmp);
        let runs: Vec<&[f32]> = sorted.chunk_by(|a, b| a == b).collect();
        // The share is of the rows still to be binned, so a value that most rows have costs one bin only.
        let mut cuts = Vec::new();
        let mut filled = 0;
        let mut left = sorted.len();
        for pair in runs.windows(2) {
            filled += pair[0].len();
            if runs.len() <= BINS || filled * (BINS - cuts.len()) >= left {
                let below = pair[0][0];
                let above = pair[1][0];
                let middle = below.midpoint(above);
                cuts.push(if middle < above { middle } else { below });
                left -= filled;
                filled = 0;
            }
        }
        let bins = rows.iter().map(|row| cuts.partition_point(|cut| *cut < row[feature]) as u8).collect();
        Self { cuts, bins }
    }
}

/// A row that the bootstrap drew, weighted by how often.
#[derive(Clone, Copy)]
struct Draw {
    row: usize,
    weight: f32,
    positive: bool,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    rows: usize,
    weight: f64,
    positive: f64,
}

impl Tally {
    fn count(&mut self, draw: &Draw) {
        self.rows += 1;
        self.weight += f64::from(draw.weight);
        self.positive += if draw.positive { draw.weight.into() } else { 0.0 };
    }

    fn share(&self) -> f64 {
        if self.weight > 0.0 { (self.positive / self.weight).clamp(0.0, 1.0) } else { 0.0 }
    }

    fn impurity(&self) -> f64 {
        self.weight * self.share() * (1.0 - self.share())
    }
}

struct Split {
    feature: usize,
    bin: usize,
    gain: f64,
}

struct Grower<'a> {
    columns: &'a [Column],
    params: Params,
    random: fastrand::Rng,
    order: Vec<usize>,
    importances: Vec<f64>,
}

impl Grower<'_> {
    fn tree(&mut self, labels: &[bool], weights: Option<&[f32]>) -> Vec<Node> {
        let mut times = vec![0.0_f32; labels.len()];
        for _ in labels {
            times[self.random.u64(..labels.len() as u64) as usize] += 1.0;
        }
        let draw =
            |row: usize| Draw { row, weight: times[row] * weights.map_or(1.0, |w| w[row]), positive: labels[row] };
        let mut nodes = Vec::new();
        self.grow((0..labels.len()).map(draw).filter(|draw| draw.weight > 0.0).collect(), 0, &mut nodes);
        nodes
    }

    fn grow(&mut self, draws: Vec<Draw>, depth: usize, nodes: &mut Vec<Node>) {
        let mut all = Tally::default();
        draws.iter().for_each(|draw| all.count(draw));
        let at = nodes.len();
        nodes.push(Node::Leaf(all.share() as f32));
        if depth >= self.params.depth.min(MAX_DEPTH) || all.rows / 2 < self.params.min_leaf || all.impurity() <= 0.0 {
            return;
        }
        let Some(Split { feature, bin, gain }) = self.best_split(&draws, all) else { return };
        self.importances[feature] += gain;
        let column = &self.columns[feature];
        let (left, right) = draws.into_iter().partition(|draw| usize::from(column.bins[draw.row]) <= bin);
        self.grow(left, depth + 1, nodes);
        nodes[at] = Node::Split { feature: feature as u16, threshold: column.cuts[bin], right: nodes.len() as u32 };
        self.grow(right, depth + 1, nodes);
    }

    /// Tries the square root of the features' number, not counting those that cannot split these rows.
    fn best_split(&mut self, draws: &[Draw], all: Tally) -> Option<Split> {
        self.random.shuffle(&mut self.order);
        let splits = self.order.iter().filter_map(|&feature| self.split_on(feature, draws, all));
        splits.take(self.order.len().isqrt().max(2)).max_by(|a, b| a.gain.total_cmp(&b.gain))
    }

    fn split_on(&self, feature: usize, draws: &[Draw], all: Tally) -> Option<Split> {
        let column = &self.columns[feature];
        let mut histogram = [Tally::default(); BINS];
        draws.iter().for_each(|draw| histogram[usize::from(column.bins[draw.row])].count(draw));
        let mut left = Tally::default();
        let mut best = None::<Split>;
        for (bin, tally) in histogram[..column.cuts.len()].iter().enumerate().filter(|(_, tally)| tally.rows > 0) {
            left.rows += tally.rows;
            left.weight += tally.weight;
            left.positive += tally.positive;
            let right = Tally {
                rows: all.rows - left.rows,
                weight: all.weight - left.weight,
                positive: all.positive - left.positive,
            };
            let gain = all.impurity() - left.impurity() - right.impurity();
            if left.rows.min(right.rows) >= self.params.min_leaf.max(1) && best.as_ref().is_none_or(|b| gain > b.gain) {
                best = Some(Split { feature, bin, gain });
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SMALL: Params = Params { trees: 20, depth: 10, min_leaf: 2, seed: 1 };

    /// Positive where exactly one of the first two features is high; the other two are noise.
    fn exclusive_or(count: usize, seed: u64) -> (Vec<Vec<f32>>, Vec<bool>) {
        let mut random = fastrand::Rng::with_seed(seed);
        let rows: Vec<Vec<f32>> = (0..count).map(|_| (0..4).map(|_| random.f32()).collect()).collect();
        let labels = rows.iter().map(|row| (row[0] > 0.5) != (row[1] > 0.5)).collect();
        (rows, labels)
    }

    #[test]
    fn learns_an_interaction_and_names_its_features() {
        let (rows, labels) = exclusive_or(2000, 1);
        let (forest, importances) = fit_with_importances(&rows, &labels, None, SMALL).unwrap();
        let (unseen, truth) = exclusive_or(500, 2);
        let right = unseen.iter().zip(truth).filter(|(row, label)| (forest.predict(row) > 0.5) == *label).count();
        assert!(right >= 475, "{right} of 500");
        assert!(importances[0] + importances[1] > 0.8, "{importances:?}");
    }

    #[test]
    fn the_seed_decides_the_forest() {
        let (rows, labels) = exclusive_or(200, 1);
        let with_seed = |seed| fit(&rows, &labels, None, Params { seed, ..SMALL }).unwrap();
        assert_eq!(with_seed(1), with_seed(1));
        assert_ne!(with_seed(1), with_seed(2));
    }

    #[test]
    fn weights_settle_rows_that_look_alike() {
        let labels: Vec<bool> = (0..400).map(|row| row % 2 == 0).collect();
        let weights: Vec<f32> = labels.iter().map(|&positive| if positive { 9.0 } else { 1.0 }).collect();
        let share = fit(&vec![vec![1.0]; 400], &labels, Some(&weights), SMALL).unwrap().predict(&[1.0]);
        assert!((share - 0.9).abs() < 0.02, "{share}");
    }

    #[test]
    fn unusable_rows_are_refused() {
        let refusal = |rows: &[Vec<f32>], labels: &[bool]| fit(rows, labels, None, SMALL).unwrap_err();
        assert_eq!(refusal(&[], &[]), FitError::OneClass);
        assert_eq!(refusal(&[vec![1.0], vec![2.0]], &[true, true]), FitError::OneClass);
        assert_eq!(refusal(&[vec![1.0], vec![]], &[true, false]), FitError::Malformed);
        assert_eq!(refusal(&[vec![1.0], vec![f32::NAN]], &[true, false]), FitError::Malformed);
    }
}
