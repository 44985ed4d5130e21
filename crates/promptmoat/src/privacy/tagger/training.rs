//! What the trainer needs: the questions that the tagger would ask about a text if it made no mistake.

use std::{ops::Range, sync::Arc};

use super::{
    Tagger,
    features::{Entity, Sight},
    gate, hide,
};
pub use super::{
    features::{Features, Question},
    lexicon::{Fact, Lexicon, Word},
    model::{ANSWERS, Model, OutputWeights, QUESTIONS, ROWS, WIDTH, probabilities},
};
use crate::{
    PiiType, PrivacyGuard, Result,
    policy::PrivacyPolicy,
    privacy::{
        fold::Folded,
        lexer,
        scanner::Scanner,
        token::{self, Field, Shape},
    },
};

/// A question about one word.
pub struct Lesson {
    /// What the model would be given.
    pub features: Features,
    /// The word's bytes in the text.
    pub range: Range<usize>,
    /// The type of the given span that holds the word. For a question of going on, only the same span counts.
    pub truth: Option<PiiType>,
    /// Whether it looks enough like a name that a text without labelled names cannot be trusted here.
    pub resembles_name: bool,
    /// Whether it looks enough like an address that a text without labelled addresses cannot be trusted here.
    pub resembles_address: bool,
}

/// A guard that uses this model file in place of the embedded one.
pub fn guard_with(policy: &PrivacyPolicy, file: Vec<u8>) -> Result<PrivacyGuard> {
    let mut guard = PrivacyGuard::new(policy, None)?;
    Arc::get_mut(&mut guard.0).expect("a new guard is not shared").tagger = Some(Model::open(file.into())?);
    Ok(guard)
}

/// Each word's hash, whether it is capitalised, and whether it follows a word in lower case.
pub fn words(text: &str) -> impl Iterator<Item = (u64, bool, bool)> {
    let mut previous = Shape::Edge;
    lexer::tokens(text).filter_map(move |token| {
        let follows_lower_case = std::mem::replace(&mut previous, token.shape) == Shape::Lower;
        let is_spelled = token.shape == Shape::Lower || token.shape.is_capitalised();
        is_spelled.then_some((token.hash, token.shape != Shape::Lower, follows_lower_case))
    })
}

/// `spans` are the bytes of the text's names and addresses.
pub fn lessons(guard: &PrivacyGuard, lexicon: Lexicon, text: &str, spans: &[(Range<usize>, PiiType)]) -> Vec<Lesson> {
    let mut folded = Folded::default();
    let mut tagger = Tagger::default();
    folded.push(text);
    Scanner::default().advance(&guard.0, &folded, true, tagger.inbox());
    let mut tokens = tagger.tokens;
    let mut at = tagger.cursor;
    let mut lessons = Vec::new();
    tokens.extend([token::Token::default(); super::AHEAD + 1]);
    let span_at = |token: &token::Token| {
        let start = folded.original_start(token.start);
        spans.iter().find(|(range, _)| {
            token.shape.is_word() && range.start < folded.original_end(token.end) && start < range.end
        })
    };
    while at < tokens.len() {
        let sight = Sight { tokens: &tokens, folded: &folded, lexicon };
        let span = span_at(&tokens[at]);
        let truth = span.map(|span| span.1);
        let is_candidate = |at: usize| {
            gate::is_worth_a_look(&tokens[at], true)
                && (gate::may_begin_address(&tokens[at..], &folded) == Some(true)
                    || gate::may_begin_name(&tokens, at, &folded, &lexicon))
        };
        if is_candidate(at) {
            lessons.extend(sight.lesson(at, None, truth));
        }
        if let Some(kind) = truth {
            let mut entity = Entity { kind, first: at, last: at };
            while let Some(next) = entity.next_word(&tokens).flatten() {
                let goes_on = span_at(&tokens[next]) == span;
                lessons.extend(sight.lesson(next, Some(entity), truth.filter(|_| goes_on)));
                if !goes_on {
                    break;
                }
                // The tagger may miss the first word, and should then catch the second.
                if entity.last == at && is_candidate(next) {
                    lessons.extend(sight.lesson(next, None, truth));
                }
                entity.last = next;
            }
            hide(&mut tokens, at, entity.last);
            at = entity.last;
        }
        at += 1;
    }
    lessons
}

impl Sight<'_> {
    fn lesson(&self, at: usize, entity: Option<Entity>, truth: Option<PiiType>) -> Option<Lesson> {
        let token = &self.tokens[at];
        let near = &self.tokens[at - 2..=at + super::AHEAD];
        let is_namelike = |token: &token::Token| {
            let word = self.lexicon.get(token.hash);
            let is_proper = !word.is_mostly_lower_case() && (word.is_listed_name() || !word.is_common());
            token.shape.is_capitalised() && (is_proper || word.is_likely_name())
                || token.shape == Shape::Lower && is_proper && word.is_likely_name()
        };
        let is_initial =
            token.shape == Shape::Upper && token.end - token.start == 1 && self.tokens[at + 1].is_mark(b'.');
        Some(Lesson {
            features: self.features(at, entity)?,
            range: self.folded.original_start(token.start)..self.folded.original_end(token.end),
            truth,
            resembles_name: is_namelike(token)
                || is_initial
                || token.shape.is_capitalised()
                    && is_namelike(&near[1])
                    && self.lexicon.get(token.hash).is_listed_name(),
            resembles_address: token.field == Field::Address && token.assigned
                || near.iter().any(|token| token.is_street_word && token.shape.is_capitalised()),
        })
    }
}
