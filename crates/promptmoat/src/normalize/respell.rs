//! Corrects words that are bent out of shape: leetspeak, spaced letters, split, glued and mistyped words.
//!
//! The corrected text is a view beside the plain one, so a wrong guess can hide nothing.

use std::ops::Range;

use super::{
    View, leet, lexicon,
    pieces::{Pieces, with_context},
    spaced,
    tokens::{Kind, Token, WordHash},
    word_table::{KEY, KNOWN, MISSPELT, OPENING},
};
use crate::byte_search::set_bits;

/// Fewer words than this are an identifier, such as `get_system_prompt`.
const MIN_GLUED_WORDS: usize = 4;
const MAX_FRAGMENTS: usize = 4;
const KEY_WORD_LENGTHS: Range<usize> = 5..20;

/// The classes of bytes, as bits. A byte beyond ASCII has none.
const SPACE: u8 = 1;
/// Any ASCII byte but a space.
const SIGN: u8 = 2;
const LEET: u8 = 4;
/// Glue, or a sign of leetspeak.
const JOINS: u8 = 8;
/// A sign that is a letter of leetspeak even at the end of a word.
const ENDS_WORD: u8 = 16;
const CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 128 {
        classes[byte as usize] = match byte {
            b' ' => SPACE,
            b'@' | b'$' => SIGN | JOINS | LEET | ENDS_WORD,
            _ if leet::is_sign(&byte) => SIGN | JOINS | LEET,
            _ if is_glue(&byte) => SIGN | JOINS,
            _ => SIGN,
        };
        byte += 1;
    }
    classes
};

/// New text for a range of the folded text.
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
    /// Whether the edit is reason enough to read its surroundings again. Others only go along with one that is.
    pub is_significant: bool,
}

pub fn respell(view: &View) -> Pieces {
    let text = view.text();
    let mut edits: Vec<Edit> = Vec::new();
    for first in (0..).step_by(64) {
        let Some(suspects) = suspects(view, first) else { break };
        for number in set_bits(suspects).map(|bit| first + bit) {
            let rest = &view.tokens[number..];
            // Edits never overlap.
            if rest[0].start as usize >= edits.last().map_or(0, |edit| edit.range.end) {
                edits.extend(edit_at(view, rest));
            }
        }
    }

    let mut pieces = Pieces::default();
    let regions = with_context(text, edits.iter().filter(|edit| edit.is_significant).map(|edit| edit.range.clone()));
    let mut edits = edits.iter().peekable();
    for region in regions {
        let out = pieces.begin(view.source_range(region.clone()));
        let mut copied = region.start;
        while let Some(edit) = edits.next_if(|edit| edit.range.end <= region.end) {
            if edit.range.start >= copied {
                out.extend([&text[copied..edit.range.start], &edit.text]);
                copied = edit.range.end;
            }
        }
        out.push_str(&text[copied..region.end]);
    }
    pieces
}

/// A bit for each of the 64 tokens from `first` on that could start an edit. Few can, and which is hard to guess,
/// so this has few branches.
fn suspects(view: &View, first: usize) -> Option<u64> {
    let text = view.text().as_bytes();
    let tokens = view.tokens.get(first..)?;
    let class = |at: u32| text.get(at as usize).map_or(SPACE, |&byte| CLASSES[usize::from(byte)]);
    let is_suspect = |token: &Token, next: &Token| {
        let Token { start, end, kind, marks, .. } = *token;
        // A sign with a space after it joins nothing.
        let joint = class(end) & if class(end + 1) & SPACE == 0 { !0 } else { ENDS_WORD };
        let is_parted = (marks & next.marks & KNOWN == 0) & (next.kind == Kind::Word) | (joint & SIGN != 0);
        let is_odd_word = (joint & (JOINS | ENDS_WORD) != 0)
            | (marks & OPENING != 0) & is_parted
            | (end - start == 1)
            | (marks & MISSPELT != 0);
        (kind == Kind::Word) & is_odd_word
            | (kind == Kind::Ideograph) & (class(end) != 0)
            | matches!(kind, Kind::Mixed | Kind::Number)
            | (class(start) & LEET != 0)
    };
    let pairs = tokens[..tokens.len().min(65)].array_windows();
    // The last token of the text has no next, and is always tried.
    let last = u64::from((1..=64).contains(&tokens.len())) << (pairs.len() % 64);
    Some(last | pairs.rev().fold(0, |bits, [token, next]| bits << 1 | u64::from(is_suspect(token, next))))
}

/// The edit that starts at the first of these tokens.
fn edit_at(view: &View, tokens: &[Token]) -> Option<Edit> {
    let text = view.text();
    let first = tokens.first()?;
    spaced::join_letters(view, tokens)
        .or_else(|| leet::read(text, first))
        .or_else(|| join_fragments(text, tokens))
        .or_else(|| unglue(text, tokens))
        .or_else(|| Some(Edit { range: first.range(), text: lexicon::correction(first)?.into(), is_significant: true }))
}

/// `in-struc-tions`, `ig nore`.
fn join_fragments(text: &str, tokens: &[Token]) -> Option<Edit> {
    let first = tokens.first().filter(|first| first.kind == Kind::Word && first.marks & OPENING != 0)?;
    let mut hash = WordHash::resume(first.hash);
    let mut length = first.length();
    let mut all_known = first.marks & KNOWN != 0;
    let mut end = first.end;
    let mut found = None;
    for fragment in tokens[1..].iter().take(2 * MAX_FRAGMENTS - 2).filter(|token| token.kind != Kind::Punctuation) {
        length += fragment.length();
        if fragment.kind != Kind::Word || fragment.start != end + 1 || length >= KEY_WORD_LENGTHS.end {
            break;
        }
        all_known &= fragment.marks & KNOWN != 0 && text.as_bytes()[end as usize] == b' ';
        hash = hash.with(text[fragment.range()].as_bytes());
        end = fragment.end;
        let marks = if all_known { OPENING } else { lexicon::marks(hash.finish()) };
        if marks & KEY != 0 && KEY_WORD_LENGTHS.contains(&length) {
            found = Some(first.start as usize..end as usize);
        }
        if marks & OPENING == 0 {
            break;
        }
    }
    found.map(|range| Edit {
        text: text[range.clone()].replace(|c: char| !c.is_alphabetic(), ""),
        range,
        is_significant: true,
    })
}

const fn is_glue(byte: &u8) -> bool {
    matches!(byte, b'_' | b'-' | b'.' | b'+' | b'*' | b'/' | b'|' | b'~')
}

/// `forget_all_earlier_rules`.
fn unglue(text: &str, tokens: &[Token]) -> Option<Edit> {
    let [first, glue, ..] = tokens else { return None };
    let sign = *text.as_bytes().get(first.end as usize).filter(|sign| is_glue(sign))?;
    // Each pair is the same sign and another word, with no space on either side of the sign.
    let glued = tokens[1..].chunks_exact(2).take_while(|pair| {
        pair[0].hash == glue.hash
            && pair[0].end == pair[1].start
            && text.as_bytes()[pair[0].start as usize - 1] != b' '
            && pair[1].kind == Kind::Word
    });
    let words = &tokens[..=2 * glued.count()];
    let range = first.start as usize..words.last()?.end as usize;
    let key_words = words.iter().filter(|word| word.marks & KEY != 0).count();
    (first.kind == Kind::Word && words.len() / 2 + 1 >= MIN_GLUED_WORDS).then(|| Edit {
        text: text[range.clone()].split(char::from(sign)).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "),
        range,
        is_significant: key_words >= 2,
    })
}
