//! Cuts a text into overlapping windows of token ids, each framed as the model expects.

use std::ops::Range;

use tokenizers::Tokenizer;

/// Attention costs the square of the length, and few detectors were trained on more.
const MAX_TOKENS: usize = 512;
/// Fewer tokens of text than this hold no instruction.
const MIN_ROOM: usize = 4;

pub struct Windows {
    tokenizer: Tokenizer,
    /// The special tokens on either side of a text, such as `[CLS]` and `[SEP]`.
    opening: Vec<u32>,
    closing: Vec<u32>,
    /// The tokens of text in a full window.
    room: usize,
    pub padding_id: u32,
}

impl Windows {
    /// `model_limit` is the most tokens that the model takes, if that is known.
    pub fn new(tokenizer_json: &str, model_limit: Option<usize>) -> tokenizers::Result<Self> {
        let mut tokenizer: Tokenizer = tokenizer_json.parse()?;
        let trained_length = tokenizer.get_truncation().map(|truncation| truncation.max_length);
        let length = [model_limit, trained_length].into_iter().flatten().fold(MAX_TOKENS, usize::min);
        let padding_id = tokenizer.get_padding().map_or(0, |padding| padding.pad_id);
        // Truncation would leave the end of a long text unread.
        tokenizer.with_truncation(None)?.with_padding(None);
        // A text that spells `[SEP]` must not be able to end itself early.
        tokenizer.set_encode_special_tokens(true);

        let sample = tokenizer.encode_fast("a", true)?;
        let ids = sample.get_ids();
        let special = sample.get_special_tokens_mask();
        let is_text = |&flag: &u32| flag == 0;
        let (first, last) = (special.iter().position(is_text).zip(special.iter().rposition(is_text)))
            .ok_or("it makes no token of a letter")?;
        let opening = ids[..first].to_vec();
        let closing = ids[last + 1..].to_vec();
        let room = length.saturating_sub(opening.len() + closing.len());
        if room < MIN_ROOM {
            return Err(format!("a window of {length} tokens is too short").into());
        }
        Ok(Self { tokenizer, opening, closing, room, padding_id })
    }

    /// None if the tokenizer fails. Its error is dropped, since it may quote the text.
    pub fn of(&self, text: &str) -> Option<Vec<Vec<u32>>> {
        let encoding = self.tokenizer.encode_fast(text, false).ok()?;
        let ids = encoding.get_ids();
        Some(ranges(ids.len(), self.room).map(|range| self.framed(&ids[range])).collect())
    }

    /// The longest window, of the highest token id. A model that takes it fits this tokenizer.
    pub fn hardest(&self) -> Vec<u32> {
        // Added tokens count only if they are not special, as no text yields a special one.
        let added = self.tokenizer.get_added_tokens_decoder().into_iter().filter(|(_, token)| !token.special);
        let ids = self.tokenizer.get_vocab(false).into_values().chain(added.map(|(id, _)| id));
        self.framed(&vec![ids.max().unwrap_or(0); self.room])
    }

    fn framed(&self, ids: &[u32]) -> Vec<u32> {
        [&self.opening, ids, &self.closing].concat()
    }
}

/// Neighbours share a quarter. The last range is full too, since a few words out of context score erratically.
fn ranges(tokens: usize, room: usize) -> impl Iterator<Item = Range<usize>> {
    let last = tokens.saturating_sub(room);
    let starts = (0..last).step_by(room - room / 4).chain((tokens > 0).then_some(last));
    starts.map(move |start| start..tokens.min(start + room))
}
