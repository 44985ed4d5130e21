//! Joins l e t t e r s that are set apart, and finds the words in them.

use super::{
    View, lexicon,
    respell::Edit,
    tokens::{Kind, Token, WordHash},
    word_table::{KEY, KNOWN},
};

const MIN_LETTERS: usize = 4;
const MAX_GAP_BYTES: u32 = 4;
const MAX_WORD_BYTES: usize = 20;
/// A run of up to this many bytes is taken as one word.
const MAX_UNSPLIT_BYTES: usize = 14;

/// The words spelled by the run of single letters that starts these tokens.
pub fn join_letters(view: &View, tokens: &[Token]) -> Option<Edit> {
    let text = view.text();
    let is_letter = |token: &Token| token.kind == Kind::Ideograph || (token.length() == 1 && is_alphanumeric(token));
    let [first, next, ..] = tokens else { return None };
    if !is_letter(first) || is_alphanumeric(next) && !is_letter(next) {
        return None;
    }
    let spacer = *text.as_bytes().get(first.end as usize).filter(|byte| b" .-_*/|+~\n".contains(byte))?;
    let follows = |previous: &Token, token: &Token| {
        let gap = &text.as_bytes()[previous.end as usize..token.start as usize];
        is_letter(token) && !gap.is_empty() && token.start - previous.end <= MAX_GAP_BYTES
    };
    let mut last = first;
    let run = tokens[1..].iter().scan(first.end, |end, token| {
        // Stops at the first token that lies too far on, so that a long row of signs is not walked again and again.
        let near = token.start - *end <= MAX_GAP_BYTES;
        *end = if is_alphanumeric(token) { token.end } else { *end };
        near.then_some(token)
    });
    let mut run = run
        .filter(|token| is_alphanumeric(token))
        .take_while(|token| follows(std::mem::replace(&mut last, token), token));
    let opening: [&Token; MIN_LETTERS] = [first, run.next()?, run.next()?, run.next()?];
    let letters: Vec<&Token> = opening.into_iter().chain(run).collect();
    let range = first.start as usize..letters.last()?.end as usize;

    let mut words = String::new();
    for group in split_at_wide_gaps(view, &letters, spacer) {
        if !words.is_empty() && !words.ends_with(' ') {
            words.push(' ');
        }
        push_words(&group, &mut words);
    }
    let is_word = |word: &str| word.len() >= MIN_LETTERS && (!word.is_ascii() || lexicon::is_known(word.as_bytes()));
    Some(Edit { range, is_significant: words.split(' ').any(is_word), text: words })
}

fn is_alphanumeric(token: &Token) -> bool {
    !matches!(token.kind, Kind::Punctuation | Kind::LineBreak)
}

/// A gap that is wider than the narrowest, or of another sign, parts two words. Widths are taken in the source,
/// since folding has cut each run of spaces to one.
fn split_at_wide_gaps(view: &View, letters: &[&Token], spacer: u8) -> Vec<String> {
    let text = view.text();
    let width = |pair: &[&Token]| view.source_range(pair[0].end as usize..pair[1].start as usize).len();
    let narrowest = letters.windows(2).map(width).min().unwrap_or(0);
    let mut groups = vec![text[letters[0].range()].to_owned()];
    for pair in letters.windows(2) {
        let gap = &text[pair[0].end as usize..pair[1].start as usize];
        let letter = &text[pair[1].range()];
        let signs = gap.trim_matches([' ', char::from(spacer)]);
        match groups.last_mut() {
            Some(group) if signs == "'" => group.extend([signs, letter]),
            Some(group) if width(pair) == narrowest && gap.as_bytes().contains(&spacer) => group.push_str(letter),
            Some(group) => {
                group.push_str(signs);
                groups.push(letter.to_owned());
            }
            None => {}
        }
    }
    groups
}

/// Cuts a long run of letters into the fewest and best-known words.
///
/// Each word or stray letter has a cost. The cheapest cut is found by dynamic programming from the end of the run.
fn push_words(letters: &str, out: &mut String) {
    const KEY_WORD: u32 = 9;
    const KNOWN_WORD: u32 = 10;
    const STRAY_LETTER: u32 = 12;
    if letters.len() <= MAX_UNSPLIT_BYTES || !letters.is_ascii() {
        return out.push_str(letters);
    }
    let bytes = letters.as_bytes();
    // For each offset: the least cost of the rest, and the length of the word that starts there (0 for a stray).
    let mut best = vec![(0, 0u8); bytes.len() + 1];
    for start in (0..bytes.len()).rev() {
        best[start] = (best[start + 1].0 + STRAY_LETTER, 0);
        let mut hash = WordHash::EMPTY;
        for end in start + 1..=bytes.len().min(start + MAX_WORD_BYTES) {
            hash = hash.with(&bytes[end - 1..end]);
            let marks = lexicon::marks(hash.finish());
            let cost = best[end].0 + if marks & KEY != 0 { KEY_WORD } else { KNOWN_WORD };
            if marks & KNOWN != 0 && cost <= best[start].0 {
                best[start] = (cost, (end - start) as u8);
            }
        }
    }
    let mut at = 0;
    let mut after_word = false;
    while at < bytes.len() {
        let length = usize::from(best[at].1);
        if at > 0 && (length > 0 || after_word) {
            out.push(' ');
        }
        out.push_str(&letters[at..at + length.max(1)]);
        at += length.max(1);
        after_word = length > 0;
    }
}
