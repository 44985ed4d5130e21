//! The PII model: a random forest over what the recognizers found and what the text looks like.

use std::collections::BTreeSet;

use super::{
    PiiScore,
    models::{PII_MODEL, malformed},
};
use crate::{PiiType, Redaction, Result, Severity, forest::Forest, model_file};

/// It changes when a feature does.
const FORMAT: u16 = 1;

/// The name of each of [`pii_features`]. None is a count of one identifier's type, so a type that the training rows
/// lack is scored like the others.
pub const PII_FEATURES: [&str; 16] = [
    "findings",
    "types found",
    "highest confidence",
    "sum of confidences",
    "highest sensitivity",
    "longest finding",
    "share of text found",
    "identifiers",
    "highest confidence of an identifier",
    "highest confidence of a name",
    "highest confidence of an address",
    "length",
    "share of digits",
    "most digits in a word",
    "share of capitalised words",
    "cue words",
];

/// Words that often stand near personal or health data.
const CUE_WORDS: [&str; 24] = [
    "account",
    "address",
    "birth",
    "born",
    "call",
    "card",
    "contact",
    "diagnosis",
    "dob",
    "email",
    "insurance",
    "licence",
    "license",
    "medical",
    "member",
    "mrn",
    "name",
    "passport",
    "password",
    "patient",
    "phone",
    "prescription",
    "social",
    "ssn",
];

/// Estimates the risk that a text holds personal data.
pub struct PiiModel(Forest);

impl PiiModel {
    /// The forest must have been fitted on [`pii_features`].
    pub fn new(forest: Forest) -> Result<Self> {
        if forest.features() == PII_FEATURES.len() { Ok(Self(forest)) } else { Err(malformed(PII_MODEL)) }
    }

    /// Opens a model file, and fails if it is damaged or of another kind.
    pub fn from_file(file: &[u8]) -> Result<Self> {
        let payload = model_file::open(file, PII_MODEL, FORMAT)?.payload;
        Self::new(postcard::from_bytes(payload).map_err(|_| malformed(PII_MODEL))?)
    }

    /// The bytes of a model file, as [`from_file`](Self::from_file) reads them.
    pub fn to_file(&self) -> Result<Vec<u8>> {
        Ok(model_file::seal(PII_MODEL, FORMAT, &postcard::to_stdvec(&self.0).map_err(|_| malformed(PII_MODEL))?))
    }

    /// The trees, which read the features in the order of [`PII_FEATURES`].
    pub fn forest(&self) -> &Forest {
        &self.0
    }

    /// Scores a text, given what Privacy Guard found in it.
    pub fn score(&self, text: &str, found: &[Redaction]) -> PiiScore {
        // A match of the operator's own pattern is personal data by their definition, whatever the forest has seen.
        let custom = found.iter().filter(|redaction| redaction.pii_type.is_none());
        let risk = custom
            .map(|redaction| redaction.confidence)
            .fold(self.0.predict(&pii_features(text, found)).into(), f64::max);
        let risk_score = (risk * 1e4).round() / 1e4;
        let ml_detected = risk_score > 0.5;
        let types: BTreeSet<_> = found.iter().map(|redaction| redaction.kind.clone()).collect();
        let severities = found.iter().map(|redaction| redaction.sensitivity.max(Severity::Low));
        let severity = severities.max().or(ml_detected.then_some(Severity::Low));
        PiiScore { risk_score, ml_detected, types: types.into_iter().collect(), severity }
    }
}

/// What the forest reads of a text and of Privacy Guard's findings in it.
pub fn pii_features(text: &str, found: &[Redaction]) -> [f32; PII_FEATURES.len()] {
    let is = |redaction: &Redaction, kind| redaction.pii_type == Some(kind);
    let is_identifier = |redaction: &Redaction| !is(redaction, PiiType::PersonName) && !is(redaction, PiiType::Address);
    let surest = |wanted: &dyn Fn(&Redaction) -> bool| {
        found
            .iter()
            .filter(|redaction| wanted(redaction))
            .map(|redaction| redaction.confidence as f32)
            .fold(0.0, f32::max)
    };
    let lengths = || found.iter().map(|redaction| redaction.length);
    let length = text.chars().count().max(1) as f32;

    let mut words = 0_u32;
    let mut capitalised = 0;
    let mut cues = 0;
    let mut digits = 0;
    let mut most_digits = 0;
    for word in text.split_ascii_whitespace() {
        let count = word.bytes().filter(u8::is_ascii_digit).count();
        digits += count;
        most_digits = most_digits.max(count);
        let bare = word.trim_matches(|letter: char| !letter.is_alphabetic());
        words += 1;
        capitalised += u32::from(bare.starts_with(char::is_uppercase));
        cues += u32::from(CUE_WORDS.iter().any(|cue| cue.eq_ignore_ascii_case(bare)));
    }
    [
        found.len() as f32,
        found.iter().map(|redaction| &redaction.kind).collect::<BTreeSet<_>>().len() as f32,
        surest(&|_| true),
        found.iter().map(|redaction| redaction.confidence as f32).sum(),
        found.iter().map(|redaction| redaction.sensitivity as u8 + 1).max().unwrap_or(0).into(),
        lengths().max().unwrap_or(0) as f32,
        lengths().sum::<usize>() as f32 / length,
        found.iter().filter(|redaction| is_identifier(redaction)).count() as f32,
        surest(&is_identifier),
        surest(&|redaction| is(redaction, PiiType::PersonName)),
        surest(&|redaction| is(redaction, PiiType::Address)),
        length,
        digits as f32 / length,
        most_digits as f32,
        capitalised as f32 / words.max(1) as f32,
        cues as f32,
    ]
}
