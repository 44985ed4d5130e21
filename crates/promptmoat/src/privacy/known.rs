//! Finds the values of a vault wherever they stand, also without the label that gave them away.
//!
//! An automaton holds the first bytes of each value, and a hit is confirmed by a binary search among the sorted values.
//! That keeps the automaton small and its matches few, however long the values are. Confirming is charged to a budget
//! that is linear in the text. Only text that is made to look like the values at every byte exhausts it, and from then
//! on each hit is hidden unconfirmed.

use std::{cmp::Reverse, collections::HashMap, mem, ops::Range, sync::Arc};

use aho_corasick::{AhoCorasick, AhoCorasickKind};

use super::{Config, Direction, PrivacyGuard, PrivacyReport, Redaction, Vault, placeholder::Kind};
use crate::{Action, stages::json};

const PREFIX_BYTES: usize = 16;
const COMPARED_BYTES_PER_TEXT_BYTE: usize = 64;
/// Anything shorter is an initial or a count far more often than it is the value.
const MIN_VALUE_BYTES: usize = 3;
/// A value of this length is taken for itself even inside a word.
const DISTINCTIVE_BYTES: usize = 8;
/// A number of fewer digits occurs by chance.
const DISTINCTIVE_DIGITS: usize = 6;
/// How many times over a value may have been escaped.
const MAX_ESCAPINGS: usize = 4;

/// The values of one vault, ready to be searched for.
///
/// A *turn* is an item's place in the order in which a conversation grew. What comes with every request has turn 0.
pub(crate) struct KnownValues {
    prefixes: AhoCorasick,
    /// Sorted by value, each value once.
    values: Vec<Known>,
}

struct Known {
    value: String,
    placeholder: Arc<str>,
    /// The first turn in which it is hidden.
    from_turn: usize,
}

/// Bytes of a text that a recognizer reported, or that spell a known value.
struct Span<'a> {
    range: Range<usize>,
    source: Source<'a>,
}

enum Source<'a> {
    Recognized(Redaction),
    Known(&'a Known),
}

impl KnownValues {
    /// `first_turns` has the turn in which each placeholder's value was first recognized. `None` if there is nothing to
    /// search for.
    pub fn new(vault: &Vault, first_turns: &HashMap<Arc<str>, usize>) -> Option<Self> {
        let long_enough = vault.placeholders().filter(|(_, value)| value.len() >= MIN_VALUE_BYTES);
        let mut entries: Vec<_> = long_enough
            .map(|(placeholder, value)| (value, first_turns.get(placeholder).copied().unwrap_or(1), placeholder))
            .collect();
        // A value that was recognized as two types keeps the earlier one, so that a later turn changes no history.
        entries.sort_unstable();
        entries.dedup_by_key(|(value, _, _)| *value);
        if entries.is_empty() {
            return None;
        }
        let mut prefixes: Vec<_> = entries.iter().map(|(value, _, _)| prefix(value)).collect();
        prefixes.dedup();
        // It is used for one request, so the automaton that is quickest to build is best. Building fails only past 2^31
        // states, which the limit on a request's size rules out.
        let prefixes = AhoCorasick::builder().kind(Some(AhoCorasickKind::NoncontiguousNFA)).build(prefixes).ok()?;
        let values = entries.into_iter().map(|(value, first_turn, placeholder)| Known {
            value: value.to_owned(),
            placeholder: placeholder.clone(),
            from_turn: if occurs_by_chance(value) { first_turn } else { 0 },
        });
        Some(Self { prefixes, values: values.collect() })
    }

    /// Whether a text, or any JSON string in it, could hold a value outside the `replaced` ones, which are in order.
    pub fn may_be_left_in(&self, text: &str, turn: usize, replaced: &[Redaction]) -> bool {
        let is_replaced = |span: &Span| {
            let starting_before = replaced.partition_point(|redaction| redaction.range.start <= span.range.start);
            replaced[..starting_before].last().is_some_and(|redaction| redaction.range.end >= span.range.end)
        };
        // The strings of JSON may be nested as deeply as a value in one of them is escaped.
        !self.find(text, turn, 2 * MAX_ESCAPINGS).iter().all(is_replaced)
    }

    /// Adds the known values in `text` to the `report` on it, and replaces them in its cleaned text.
    ///
    /// A value that is spelled with escapes, or that overlaps another, gets a placeholder of its own in the vault, so
    /// that restoring gives back exactly what stood there.
    pub fn hide(
        &self,
        text: &str,
        turn: usize,
        privacy: &PrivacyGuard,
        direction: Direction,
        report: &mut PrivacyReport,
        vault: &mut Vault,
    ) {
        let mut spans = self.find(text, turn, MAX_ESCAPINGS);
        if spans.is_empty() {
            return;
        }
        let recognized = mem::take(&mut report.redactions).into_iter();
        spans.extend(recognized.map(|found| Span { range: found.range.clone(), source: Source::Recognized(found) }));
        spans.sort_by_key(|span| (span.range.start, Reverse(span.range.end), span.is_known()));

        let config = &*privacy.0;
        let mut cleaned = String::with_capacity(text.len());
        let mut copied = 0;
        let mut position = 0;
        let mut spans = spans.into_iter().peekable();
        while let Some(first) = spans.next() {
            let mut range = first.range.clone();
            let mut is_known = first.is_known();
            while let Some(overlapping) = spans.next_if(|next| next.range.start < range.end) {
                range.end = range.end.max(overlapping.range.end);
                is_known |= overlapping.is_known();
            }
            let before = &text[copied..range.start];
            let value = &text[range.clone()];
            position += before.chars().count();
            copied = range.end;
            let kind = first.kind(config);
            let redaction = Redaction { range, position, ..first.into_redaction(value, &config.kinds[kind], config) };
            position += redaction.length;
            if is_known {
                vault.insert(&redaction.redacted, value);
            }
            let is_replaced = is_known || config.action(direction, kind) >= Action::Redact;
            cleaned.extend([before, if is_replaced { &redaction.redacted } else { value }]);
            report.redactions.push(redaction);
        }
        cleaned.push_str(&text[copied..]);
        report.cleaned_text = Some(cleaned);
        report.pii_detected = true;
        report.action = report.action.max(Action::Redact);
    }

    /// The spans may overlap, and are in no order.
    fn find(&self, text: &str, turn: usize, escapings: usize) -> Vec<Span<'_>> {
        let mut spans = self.find_as_spelled(text, turn);
        if escapings == 0 || !text.contains('\\') {
            return spans;
        }
        let decoded = json::decode(text);
        if decoded.len() < text.len() {
            let mut escaped = self.find(&decoded, turn, escapings - 1);
            let mut offsets: Vec<_> =
                escaped.iter_mut().flat_map(|span| [&mut span.range.start, &mut span.range.end]).collect();
            offsets.sort_unstable();
            json::map_to_escaped(text, offsets);
            spans.append(&mut escaped);
        }
        spans
    }

    fn find_as_spelled(&self, text: &str, turn: usize) -> Vec<Span<'_>> {
        let mut spans: Vec<Span> = Vec::new();
        let mut budget = text.len().saturating_mul(COMPARED_BYTES_PER_TEXT_BYTE);
        for hit in self.prefixes.find_overlapping_iter(text) {
            if spans.last().is_some_and(|last| last.range.contains(&hit.start())) {
                continue;
            }
            if let Some(known) = self.longest_at(text, hit.start(), turn, &mut budget) {
                spans.push(Span { range: hit.start()..hit.start() + known.value.len(), source: Source::Known(known) });
            } else if budget == 0 {
                let like = self.values.partition_point(|known| *known.value < text[hit.range()]);
                spans
                    .extend(self.values.get(like).map(|like| Span { range: hit.range(), source: Source::Known(like) }));
            }
        }
        spans
    }

    /// The longest value that starts here and stands by itself.
    fn longest_at(&self, text: &str, start: usize, turn: usize, budget: &mut usize) -> Option<&Known> {
        let mut rest = &text.as_bytes()[start..];
        while *budget > 0 {
            // A value that `rest` begins with is the last one that sorts before it, or else a prefix of that one.
            let known = self.values[..self.values.partition_point(|known| known.value.as_bytes() <= rest)].last()?;
            let common = known.value.bytes().zip(rest).take_while(|(ours, theirs)| ours == *theirs).count();
            *budget = budget.saturating_sub(common + 1);
            if common == known.value.len() && turn >= known.from_turn && stands_alone(text, start..start + common) {
                return Some(known);
            }
            rest = &rest[..common.min(known.value.len() - 1)];
        }
        None
    }
}

impl Span<'_> {
    fn is_known(&self) -> bool {
        matches!(self.source, Source::Known(_))
    }

    /// The index of its kind. A stored value whose custom pattern has left the policy counts as a secret.
    fn kind(&self, config: &Config) -> usize {
        let found = config.kinds.iter().position(|kind| match &self.source {
            Source::Recognized(redaction) => kind.name == redaction.kind,
            Source::Known(known) => kind.is_label_of(&known.placeholder),
        });
        found
            .or_else(|| config.kinds.iter().position(|kind| kind.pii_type == Some(super::PiiType::Secret)))
            .unwrap_or(0)
    }

    /// The redaction of `value`, which is this span with all that overlap it.
    fn into_redaction(self, value: &str, kind: &Kind, config: &Config) -> Redaction {
        let redacted = match self.source {
            Source::Recognized(redaction) if self.range.len() == value.len() => return redaction,
            Source::Known(known) if known.value == value => known.placeholder.clone(),
            _ => config.placeholders.write(kind, value),
        };
        Redaction {
            kind: kind.name.clone(),
            pii_type: kind.pii_type,
            range: self.range,
            position: 0,
            length: value.chars().count(),
            redacted,
            confidence: 1.0,
            sensitivity: kind.sensitivity,
            original: None,
        }
    }
}

fn prefix(value: &str) -> &str {
    &value[..value.floor_char_boundary(PREFIX_BYTES)]
}

/// Whether a value is a small number or an ordinary word. Where such a one stands before the turn that made it known, it
/// is no copy of the value, and hiding it would change the history for nothing.
fn occurs_by_chance(value: &str) -> bool {
    let is_small_number = value.len() < DISTINCTIVE_DIGITS && value.bytes().all(|byte| byte.is_ascii_digit());
    is_small_number || value.bytes().all(|byte| byte.is_ascii_lowercase())
}

/// Whether these bytes are the value itself, and not a piece of another number or word.
fn stands_alone(text: &str, range: Range<usize>) -> bool {
    let value = &text[range.clone()];
    let is_distinctive = value.len() >= DISTINCTIVE_BYTES && !value.chars().all(|c| c.is_alphabetic() || c == ' ');
    let before = &text[..range.start];
    let joins_before = !ends_with_escape(before) && joins(value.chars().next(), before.chars().rev(), is_distinctive);
    !joins_before && !joins(value.chars().next_back(), text[range.end..].chars(), is_distinctive)
}

/// Whether the character at the `edge` of a value makes one token with those outside it, which come nearest first.
fn joins(edge: Option<char>, mut outside: impl Iterator<Item = char>, is_distinctive: bool) -> bool {
    // Scripts without capitals mostly have no spaces either, so their letters end no token.
    let is_in_word = |c: char| c.is_lowercase() || c.is_uppercase() || c.is_numeric();
    let (Some(edge), Some(neighbour)) = (edge, outside.next()) else { return false };
    if is_distinctive {
        return edge.is_numeric() && neighbour.is_numeric();
    }
    match neighbour {
        '_' => is_in_word(edge) && outside.next().is_some_and(is_in_word),
        '.' | '-' => edge.is_numeric() && outside.next().is_some_and(char::is_numeric),
        _ => is_in_word(edge) && is_in_word(neighbour),
    }
}

/// Whether a text ends with something like `%20`, whose digits belong to no number.
fn ends_with_escape(text: &str) -> bool {
    matches!(text.as_bytes(), [.., b'%', high, low] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit())
}
