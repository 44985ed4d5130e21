//! Trains the tagger that finds names and street addresses.

mod augment;
mod corpus;
mod grammar;
mod measure;
mod network;
#[cfg(test)]
mod tests;
mod words;

use std::{collections::BTreeMap, path::PathBuf};

use fastrand::Rng;
pub use measure::Score;
use promptmoat::{
    PiiType, Policy, PrivacyGuard,
    internal::privacy::training::{self, Lesson, Lexicon, Question},
};

use self::{corpus::Row, grammar::Grammar, network::Network, words::Words};

/// Rows of templated sources are alike, so no source gives more than this many in a pass.
const ROWS_PER_SOURCE: usize = 5_000;
const BYTES_PER_SOURCE: usize = 450_000;
const PROSE_BYTES: usize = 5_000_000;
/// The share of rows that are read with a lexicon that lacks many words, to teach the model names that are in no list.
const FORGETFUL_SHARE: f32 = 0.3;

/// What to train on.
#[derive(Clone, Debug)]
pub struct Options {
    /// A folder of JSON Lines, one file a source, with `text`, `spans` and `labelled`.
    pub corpus: PathBuf,
    /// A folder of word lists, as `templates/README.md` describes.
    pub lexicons: PathBuf,
    /// A folder of JSON Lines with any ordinary `text`, from which the model learns what common words look like.
    pub prose: PathBuf,
    /// Sources to measure on, and not to train on.
    pub leave_out: Vec<String>,
    pub passes: usize,
    /// How many texts to make from the templates in each pass.
    pub generated: usize,
    pub seed: u64,
}

/// A model file, and how it does on the sources that were left out.
pub struct Trained {
    pub file: Vec<u8>,
    pub scores: Vec<Score>,
}

/// A fault in the training data. It never holds the text of a row.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// The same options and data give the same file.
pub fn train(options: &Options) -> Result<Trained, Error> {
    let mut sources = corpus::read_folder(&options.corpus)?;
    let mut left_out = BTreeMap::new();
    for name in &options.leave_out {
        let unknown = || Error(format!("{} has no source `{name}` to leave out", options.corpus.display()));
        left_out.insert(name.clone(), sources.remove(name).ok_or_else(unknown)?);
    }
    if sources.values().flatten().all(|row| row.spans.iter().all(|span| span.kind.is_none())) {
        return Err(Error(format!("{} has no name or address to train on", options.corpus.display())));
    }
    let mut prose: Vec<Row> = corpus::read_folder(&options.prose)?.into_values().flatten().collect();
    let mut grammar = Grammar::built_in();
    let words = Words::read(&options.lexicons, &prose, &mut grammar)?;
    let policy = Policy::preset("gdpr")?.privacy_guard;
    let guard = PrivacyGuard::new(&policy, None)?;

    let mut rng = Rng::with_seed(options.seed);
    let mut network = Network::new(&mut rng);
    let lexicon = words.encode();
    for pass in 0..options.passes {
        let mut rows: Vec<Row> = (0..options.generated).map(|_| grammar.text(&mut rng)).collect();
        for source in sources.values_mut() {
            rows.extend(sample(source, BYTES_PER_SOURCE, &mut rng).take(ROWS_PER_SOURCE).cloned());
        }
        rows = rows.into_iter().map(|row| augment::vary(row, &grammar, &mut rng)).collect();
        rows.extend(sample(&mut prose, PROSE_BYTES, &mut rng).cloned());

        let forgetful = words.encode_with_gaps(&mut rng);
        let mut examples = Vec::new();
        for row in &rows {
            let lexicon =
                Lexicon::new(if rng.f32() < FORGETFUL_SHARE && row.has_entities() { &forgetful } else { &lexicon });
            let lessons = training::lessons(&guard, lexicon, &row.text, &row.entities());
            examples
                .extend(lessons.into_iter().filter_map(|lesson| Some((right_answers(row, &lesson)?, lesson.features))));
        }
        rng.shuffle(&mut examples);
        let pace = 1.0 - pass as f32 / options.passes as f32;
        examples.iter().for_each(|(answers, features)| network.learn(features, *answers, pace, &mut rng));
    }

    let file = network.encode(&lexicon);
    let guard = training::guard_with(&policy, file.clone())?;
    let scores =
        left_out.iter().map(|(name, rows)| measure::score(&guard, name, rows)).collect::<Result<Vec<_>, _>>()?;
    Ok(Trained { file, scores: scores.concat() })
}

impl From<promptmoat::Error> for Error {
    fn from(error: promptmoat::Error) -> Self {
        Self(error.to_string())
    }
}

fn sample<'a>(rows: &'a mut [Row], bytes: usize, rng: &mut Rng) -> impl Iterator<Item = &'a Row> + use<'a> {
    rng.shuffle(rows);
    let mut taken = 0;
    rows.iter().take_while(move |row| {
        taken += row.text.len();
        taken - row.text.len() < bytes
    })
}

/// Which answers could be right. Where a source does not label a type, its silence is not a "no".
fn right_answers(row: &Row, lesson: &Lesson) -> Option<[bool; 3]> {
    let is_other = row.spans.iter().any(|span| span.kind.is_none() && span.range.contains(&lesson.range.start));
    match (lesson.features.question, lesson.truth) {
        (Question::Begin, Some(kind)) => Some([false, kind == PiiType::PersonName, kind == PiiType::Address]),
        (Question::Begin, None) => {
            let may_be_name = !row.labels_names && !is_other && lesson.resembles_name;
            let may_be_address = !row.labels_addresses && lesson.resembles_address;
            (!(may_be_name && may_be_address)).then_some([true, may_be_name, may_be_address])
        }
        (_, Some(_)) => Some([false, true, false]),
        // Some sources label the city and the postcode apart from the street.
        (Question::Address, None) if is_other => None,
        (_, None) => Some([true, false, false]),
    }
}
