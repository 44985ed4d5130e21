//! Fits an anomaly model on normal traffic.
//!
//! The rows are dealt into three parts. The largest gives the vocabulary, TF-IDF and PCA. The SVM is fitted on the
//! second, whose words are as new to the vocabulary as tomorrow's will be. The third sets the cut.

pub use promptmoat::internal::governance::Terms;
use promptmoat::internal::governance::{
    AnomalyModel, Embedding, PROMPT_ANOMALY_MODEL, RESPONSE_ANOMALY_MODEL, Scaling, TRAITS, Vocabulary,
};
use serde::Serialize;

use super::{Error, Progress, Step, pca, require, svm};

const MIN_ROWS: usize = 100;
/// The SVM's time grows with the square of its rows, and a score's time with their number.
const MAX_SVM_ROWS: usize = 2000;
const MAX_CALIBRATION_ROWS: usize = 10_000;
const MAX_PCA_ROWS: usize = 20_000;
/// A wide kernel and many support vectors give a smooth score. The cut, not `NU`, sets how much is flagged.
const GAMMA: f32 = 0.02;
const NU: f64 = 0.2;
/// What one standard deviation of each trait counts for, beside 1 for all the components together.
const TRAIT_WEIGHTS: [f32; TRAITS] = [1.0, 1.0, 1.0, 0.5, 0.3, 0.3, 0.5];
/// Added to each trait's deviation, so that one which hardly varies in training cannot swamp the rest.
const MIN_DEVIATION: f32 = 0.02;
/// The median normal text gets these log-odds of being normal: a normalised score of about 0.05.
const MEDIAN_LOG_ODDS: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct Params {
    /// The model's name in its file.
    pub kind: &'static str,
    /// How many features the terms are hashed into.
    pub features: usize,
    pub components: usize,
    /// The share of normal traffic to call anomalous.
    pub anomaly_rate: f64,
    pub seed: u64,
}

/// Texts to measure a model on. Either list may be empty.
#[derive(Default)]
pub struct Validation {
    pub normal: Vec<Terms>,
    pub anomalous: Vec<Terms>,
}

pub struct Trained {
    pub file: Vec<u8>,
    pub metrics: Metrics,
    pub workings: Workings,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Metrics {
    pub normal_rows: usize,
    /// The share of them that the model flags.
    pub normal_flagged: Option<f64>,
    pub anomalous_rows: usize,
    pub anomalous_flagged: Option<f64>,
    pub auc: Option<f64>,
}

/// What went into and came out of each fit, so that another library can repeat it.
#[derive(Serialize)]
pub struct Workings {
    version: u32,
    features: usize,
    /// The rows that PCA was fitted on, each as pairs of a feature and its value.
    tf_idf: Vec<pca::Row>,
    /// The principal components of the first of those rows.
    components: Vec<Vec<f32>>,
    gamma: f32,
    nu: f64,
    svm_rows: Vec<Vec<f32>>,
    calibration_rows: Vec<Vec<f32>>,
    calibration_scores: Vec<f64>,
}

impl Params {
    pub const PROMPT: Self =
        Self { kind: PROMPT_ANOMALY_MODEL, features: 1000, components: 50, anomaly_rate: 0.01, seed: 0 };
    pub const RESPONSE: Self = Self { kind: RESPONSE_ANOMALY_MODEL, components: 20, ..Self::PROMPT };

    pub fn check(&self) -> Result<(), Error> {
        if !(16..=1 << 16).contains(&self.features) {
            Err(Error::Params("the number of features must be from 16 to 65,536"))
        } else if !(1..=self.features.min(200)).contains(&self.components) {
            Err(Error::Params("the number of components must be from 1 to 200, and no more than that of features"))
        } else if !(self.anomaly_rate > 0.0 && self.anomaly_rate < 0.5) {
            Err(Error::Params("the anomaly rate must be above 0 and below 0.5"))
        } else {
            Ok(())
        }
    }
}

/// Without normal validation texts, those that set the cut stand in for them.
pub fn train(
    mut normal: Vec<Terms>,
    validation: &Validation,
    params: Params,
    progress: Progress,
) -> Result<Trained, Error> {
    params.check()?;
    require(normal.len(), MIN_ROWS, "normal texts")?;
    let mut random = fastrand::Rng::with_seed(params.seed);
    random.shuffle(&mut normal);
    let fifth = normal.len() / 5;
    let (svm_texts, rest) = normal.split_at(fifth.min(MAX_SVM_ROWS));
    let (calibration, texts) = rest.split_at(fifth.min(MAX_CALIBRATION_ROWS));

    let idf = inverse_frequencies(texts, params.features);
    let tf_idf: Vec<_> = texts.iter().take(MAX_PCA_ROWS).map(|text| text.tf_idf(&idf)).collect();
    let vocabulary = Vocabulary::of(texts);
    progress(
        Step::Features,
        format!("vocabulary and TF-IDF of {} texts, in {} hashed features", texts.len(), params.features),
    );

    let pca = pca::fit(&tf_idf, params.features, params.components, &mut random);
    progress(
        Step::Fit,
        format!("PCA: {} components hold {:.0}% of the variance", params.components, 100.0 * pca.explained),
    );
    let embedding = Embedding { vocabulary, idf, mean: pca.mean, loadings: pca.loadings, centre: pca.centre };
    let points: Vec<_> = svm_texts.iter().map(|text| embedding.embed(text)).collect();
    let scaling = scaling(&points, params.components);
    let svm_rows: Vec<_> = points.into_iter().map(|point| scaling.apply(point)).collect();
    let svm = svm::fit(&svm_rows, GAMMA, NU);
    progress(
        Step::Fit,
        format!("one-class SVM: {} support vectors of {} other texts", svm.support.len(), svm_rows.len()),
    );

    let calibration_rows: Vec<_> = calibration.iter().map(|text| scaling.apply(embedding.embed(text))).collect();
    let mut densities: Vec<f64> = calibration_rows.iter().map(|point| svm.density(point)).collect();
    densities.sort_by(f64::total_cmp);
    // A new text falls below the kth lowest of n with probability k / (n + 1).
    let rank = (params.anomaly_rate * (densities.len() + 1) as f64).round().max(1.0);
    let cut = densities[rank as usize - 1];
    let spread = ((densities[densities.len() / 2] - cut) / MEDIAN_LOG_ODDS).max(1e-4);
    let expected = 100.0 * rank / (densities.len() + 1) as f64;
    progress(
        Step::Fit,
        format!("cut set on {} more texts: expect {expected:.1}% of normal traffic below it", densities.len()),
    );
    let model = AnomalyModel { embedding, scaling, svm, cut, spread };

    let normal = if validation.normal.is_empty() { calibration } else { &validation.normal };
    let metrics = measure(&model, normal, &validation.anomalous);
    let flagged = |rows, kind, share: f64| format!("{:.1}% of {rows} {kind} texts flagged", 100.0 * share);
    let kind = if validation.normal.is_empty() { "calibration" } else { "normal" };
    let figures = [
        metrics.normal_flagged.map(|share| flagged(metrics.normal_rows, kind, share)),
        metrics.anomalous_flagged.map(|share| flagged(metrics.anomalous_rows, "anomalous", share)),
        metrics.auc.map(|auc| format!("AUC {auc:.3}")),
    ];
    progress(Step::Validation, figures.into_iter().flatten().collect::<Vec<_>>().join(", "));

    let components = |text| model.embedding.embed(text)[..params.components].to_vec();
    let workings = Workings {
        version: 1,
        features: params.features,
        tf_idf,
        components: texts.iter().take(MIN_ROWS).map(components).collect(),
        gamma: GAMMA,
        nu: NU,
        svm_rows,
        calibration_rows,
        calibration_scores: calibration.iter().map(|text| model.raw_score(text)).collect(),
    };
    Ok(Trained { file: model.to_file(params.kind)?, metrics, workings })
}

pub fn measure(model: &AnomalyModel, normal: &[Terms], anomalous: &[Terms]) -> Metrics {
    let [mut normal, anomalous]: [Vec<f64>; 2] =
        [normal, anomalous].map(|texts| texts.iter().map(|text| model.raw_score(text)).collect());
    normal.sort_by(f64::total_cmp);
    let share = |part: usize, whole: usize| (whole > 0).then(|| part as f64 / whole as f64);
    let flagged = |scores: &[f64]| share(scores.iter().filter(|score| **score < 0.0).count(), scores.len());
    // Each pair in the right order counts 2, and a tie 1.
    let ordered =
        |score: &f64| 2 * normal.len() - normal.partition_point(|n| n < score) - normal.partition_point(|n| n <= score);
    Metrics {
        normal_rows: normal.len(),
        normal_flagged: flagged(&normal),
        anomalous_rows: anomalous.len(),
        anomalous_flagged: flagged(&anomalous),
        auc: share(anomalous.iter().map(ordered).sum(), 2 * normal.len() * anomalous.len()),
    }
}

fn inverse_frequencies(texts: &[Terms], features: usize) -> Vec<f32> {
    let ones = vec![1.0; features];
    let mut counts = vec![0_usize; features];
    texts.iter().flat_map(|text| text.tf_idf(&ones)).for_each(|(feature, _)| counts[feature] += 1);
    counts.into_iter().map(|count| ((1 + texts.len()) as f32 / (1 + count) as f32).ln() + 1.0).collect()
}

fn scaling(points: &[Vec<f32>], components: usize) -> Scaling {
    let average = |of: &dyn Fn(&[f32]) -> f32| points.iter().map(|point| of(point)).sum::<f32>() / points.len() as f32;
    let mean = |column: usize| average(&|point| point[column]);
    let variance = |column: usize| {
        let mean = mean(column);
        average(&|point| (point[column] - mean).powi(2))
    };
    Scaling {
        component_factor: 1.0 / ((0..components).map(variance).sum::<f32>().sqrt() + MIN_DEVIATION),
        trait_means: std::array::from_fn(|at| mean(components + at)),
        trait_factors: std::array::from_fn(|at| TRAIT_WEIGHTS[at] / (variance(components + at).sqrt() + MIN_DEVIATION)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SMALL: Params = Params { features: 128, components: 6, anomaly_rate: 0.05, ..Params::PROMPT };
    const GARDEN: &str = "how often should I water prune feed the my roses tulips lawn in spring shade clay soil";
    const ENGINES: &str = "how often should piston gasket torque diesel turbo valve clutch misfire the my idle coolant";

    fn texts(words: &str, count: usize, seed: u64) -> Vec<Terms> {
        let (words, mut random) = (words.split(' ').collect::<Vec<_>>(), fastrand::Rng::with_seed(seed));
        let mut text = || (0..random.u8(6..12)).map(|_| *random.choice(&words).unwrap()).collect::<Vec<_>>().join(" ");
        (0..count).map(|_| Terms::of(&text())).collect()
    }

    #[test]
    fn another_domain_is_flagged_and_new_normal_text_at_about_the_rate() {
        let validation = Validation { normal: texts(GARDEN, 400, 2), anomalous: texts(ENGINES, 100, 3) };
        let trained = train(texts(GARDEN, 1000, 1), &validation, SMALL, &mut |_, _| {}).unwrap();
        let metrics = trained.metrics;
        assert!((0.01..0.1).contains(&metrics.normal_flagged.unwrap()), "{metrics:?}");
        assert!(metrics.anomalous_flagged.unwrap() > 0.95 && metrics.auc.unwrap() > 0.98, "{metrics:?}");
        assert_eq!(trained.file, train(texts(GARDEN, 1000, 1), &validation, SMALL, &mut |_, _| {}).unwrap().file);
    }

    #[test]
    fn traffic_that_is_all_one_text_gives_a_usable_model() {
        let trained =
            train((0..100).map(|_| Terms::of("ping")).collect(), &Validation::default(), SMALL, &mut |_, _| {});
        let model = AnomalyModel::from_file(&trained.unwrap().file, SMALL.kind).unwrap();
        assert_eq!(model.raw_score(&Terms::of("ping")), 0.0);
        assert!(model.raw_score(&Terms::of("something else entirely")) < 0.0);
    }

    #[test]
    fn too_few_texts_are_refused() {
        let refusal = train(texts(GARDEN, 99, 1), &Validation::default(), SMALL, &mut |_, _| {}).err().unwrap();
        assert_eq!(refusal.to_string(), "training needs at least 100 normal texts, and there are 99");
    }
}
