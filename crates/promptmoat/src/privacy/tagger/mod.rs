//! Finds names and street addresses with a small learned model.
//!
//! It goes through the scanner's tokens from left to right. At each that could begin a name or an address it asks the
//! model whether one does, and then, word by word, whether that goes on. It looks only a few tokens ahead, so a stream
//! waits little, and only at candidates, so the default policy costs little and does not load the model for most texts.

mod features;
mod gate;
mod lexicon;
mod model;
pub mod training;

use std::collections::VecDeque;

use self::features::{AHEAD, BEHIND, Entity, Sight};
pub use self::model::Model;
use super::{
    Config, PiiType,
    fold::Folded,
    scanner::Finding,
    token::{Shape, Standing, Token},
};

/// The probabilities above which a name or address begins, and goes on. A miss costs more than a false alarm.
const BEGIN_NAME: f32 = 0.4;
const BEGIN_ADDRESS: f32 = 0.5;
const GO_ON: f32 = 0.4;
/// An address that lacks a number or a kind of street is as often a landmark or a title, so it must be surer.
const BEGIN_ODD_ADDRESS: f32 = 0.9;
/// So must a name that is in no list, or in lower case.
const BEGIN_ODD_NAME: f32 = 0.65;
/// A candidate below this is not asked about again when a token after it is hidden.
const MIN_RETRY_PROBABILITY: f32 = 0.0005;
/// Hiding one token can lead to hiding the one before it, and so on, but no further back than this.
const DOUBT_REACH: usize = 12;
const REMEMBERED_NAMES: usize = 24;

pub(super) struct Tagger {
    /// Some tokens that are done with, then those from `cursor` on.
    tokens: Vec<Token>,
    cursor: usize,
    /// The hashes of the latest words of names. "Ruiz" is a name after "Ana Ruiz", wherever it stands.
    names: VecDeque<u64>,
    /// Whether a token before the cursor may be doubtful.
    has_doubts: bool,
}

enum Verdict {
    Nothing(Standing),
    /// The type, the index of the last token, and the probability.
    Found(PiiType, usize, f32),
}

const KEPT: usize = BEHIND + DOUBT_REACH;

impl Default for Tagger {
    fn default() -> Self {
        let mut tokens = Vec::with_capacity(96);
        tokens.resize(KEPT, Token { standing: Standing::Settled, ..Token::default() });
        Self { tokens, cursor: KEPT, names: VecDeque::new(), has_doubts: false }
    }
}

impl Tagger {
    /// Where the scanner puts its tokens.
    pub fn inbox(&mut self) -> &mut Vec<Token> {
        &mut self.tokens
    }

    /// Keeps the tokens so far as context only.
    pub fn pass_over(&mut self) {
        self.tokens.iter_mut().for_each(|token| token.standing = Standing::Settled);
        self.cursor = self.tokens.len();
    }

    /// Goes on until a decision needs tokens that have not come.
    pub fn advance(&mut self, config: &Config, folded: &Folded, is_last: bool, findings: &mut Vec<Finding>) {
        let wants_names = config.types.contains(PiiType::PersonName);
        if !wants_names && !config.types.contains(PiiType::Address) {
            self.pass_over();
        }
        if is_last {
            self.tokens.extend([Token { standing: Standing::Settled, ..Token::default() }; AHEAD + 1]);
        }
        let is_candidate =
            |token: &Token| (token.standing != Standing::Settled) & gate::is_worth_a_look(token, wants_names);
        loop {
            if !self.has_doubts {
                self.cursor += self.tokens[self.cursor..].iter().take_while(|token| !is_candidate(token)).count();
            }
            let Some(token) = self.tokens.get(self.cursor) else { break };
            let verdict = if is_candidate(token) {
                self.classify(config, folded, wants_names)
            } else {
                Some(Verdict::Nothing(Standing::Settled))
            };
            match verdict {
                None => break,
                Some(Verdict::Nothing(standing)) => {
                    self.tokens[self.cursor].standing = standing;
                    self.has_doubts |= standing == Standing::Doubtful;
                    if self.has_doubts {
                        self.settle_old_doubts();
                    }
                    self.cursor += 1;
                }
                Some(Verdict::Found(kind, last, probability)) => {
                    let (start, end) = (token.start, self.tokens[last].end);
                    if config.types.contains(kind) {
                        findings.push(Finding { start, end, kind: kind as usize, percent: (probability * 99.0) as u8 });
                    }
                    if kind == PiiType::PersonName {
                        self.remember(last);
                    }
                    // A second redaction would see the tokens before this one beside a placeholder. Asking about
                    // them again now leaves it nothing to find.
                    hide(&mut self.tokens, self.cursor, last);
                    self.cursor =
                        (last - AHEAD..last).find(|&at| self.tokens[at].standing == Standing::Doubtful).unwrap_or(last);
                }
            }
        }
        if !is_last {
            self.tokens.drain(..self.cursor.saturating_sub(KEPT));
            self.cursor = self.cursor.min(KEPT);
        }
    }

    /// The start of the first token that could still become part of a finding.
    pub fn frontier(&self) -> Option<usize> {
        let doubtful = self.tokens[self.cursor.saturating_sub(KEPT)..self.cursor]
            .iter()
            .find(|token| token.standing == Standing::Doubtful);
        doubtful.or(self.tokens.get(self.cursor)).map(|token| token.start)
    }

    /// `None` if more tokens must come first.
    #[inline]
    fn classify(&self, config: &Config, folded: &Folded, wants_names: bool) -> Option<Verdict> {
        let tokens = &self.tokens[..];
        let at = self.cursor;
        let may_be_address = gate::may_begin_address(&tokens[at..], folded)?;
        let may_be_name = wants_names && gate::may_begin_name(tokens, at, folded, &config.tagger().lexicon());
        if !may_be_address && !may_be_name {
            return Some(Verdict::Nothing(Standing::Settled));
        }
        self.ask(config.tagger(), folded, may_be_name, may_be_address)
    }

    #[inline(never)]
    fn ask(&self, model: &Model, folded: &Folded, may_be_name: bool, may_be_address: bool) -> Option<Verdict> {
        let tokens = &self.tokens[..];
        let at = self.cursor;
        let sight = Sight { tokens, folded, lexicon: model.lexicon() };
        let [_, name, address] = model.answer(&sight.features(at, None)?);
        let name = if may_be_name { name } else { 0.0 };
        let address = if may_be_address { address } else { 0.0 };
        let is_remembered = || {
            let is_plain_word = sight.lexicon.get(tokens[at].hash).is_mostly_lower_case();
            may_be_name && tokens[at].shape.is_capitalised() && !is_plain_word && self.names.contains(&tokens[at].hash)
        };
        let (kind, probability) = if address > BEGIN_ADDRESS {
            (PiiType::Address, address)
        } else if name > BEGIN_NAME || is_remembered() {
            (PiiType::PersonName, name.max(BEGIN_NAME))
        } else {
            return Some(Verdict::Nothing(if name.max(address) < MIN_RETRY_PROBABILITY {
                Standing::Settled
            } else {
                Standing::Doubtful
            }));
        };
        let mut entity = Entity { kind, first: at, last: at };
        while let Some(next) = entity.next_word(tokens)? {
            if model.answer(&sight.features(next, Some(entity))?)[1] <= GO_ON {
                break;
            }
            entity.last = next;
        }
        let found = &tokens[at..=entity.last];
        let is_enough = match kind {
            _ if found.len() == 1 && (found[0].shape == Shape::Digits || found[0].end - found[0].start == 1) => false,
            PiiType::Address => sight.is_plainly_address(found) || found.len() > 1 && probability > BEGIN_ODD_ADDRESS,
            _ => probability > BEGIN_ODD_NAME || is_remembered() || sight.is_plainly_name(found),
        };
        Some(if is_enough {
            Verdict::Found(kind, entity.last, probability)
        } else {
            Verdict::Nothing(Standing::Doubtful)
        })
    }

    fn settle_old_doubts(&mut self) {
        let reach = &mut self.tokens[self.cursor.saturating_sub(DOUBT_REACH)..=self.cursor];
        self.has_doubts = reach.iter().rev().take(AHEAD).any(|token| token.standing == Standing::Doubtful);
        let settled = if self.has_doubts { 1 } else { reach.len() };
        reach[..settled].iter_mut().for_each(|token| token.standing = Standing::Settled);
    }

    fn remember(&mut self, last: usize) {
        let is_full_word = |token: &&Token| token.shape.is_capitalised() && token.end - token.start > 2;
        // One word alone is too weak a witness.
        for token in self.tokens[self.cursor..=last].iter().filter(is_full_word).filter(|_| last > self.cursor) {
            self.names.truncate(REMEMBERED_NAMES - 1);
            self.names.push_front(token.hash);
        }
    }
}

/// Makes the tokens `first..=last` one hidden token, at `last`, by moving those before them up.
fn hide(tokens: &mut [Token], first: usize, last: usize) {
    tokens[last] = Token { end: tokens[last].end, ..tokens[first] }.hidden();
    let kept = first.min(KEPT);
    tokens.copy_within(first - kept..first, last - kept);
    tokens[first - kept..last - kept].iter_mut().for_each(|stale| stale.standing = Standing::Settled);
}
