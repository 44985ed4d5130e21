//! Holds back `logprobs` and token ids until the text that they spell is known to hold nothing masked.

use std::collections::VecDeque;

use promptmoat::internal::stages::json::quote;

use crate::json::Node;

/// Past this, the tokens are dropped as if a value had been masked.
const MAX_HELD_BYTES: usize = 256 << 10;

/// Completions has the most lists in its `logprobs`: four.
const MAX_LISTS: usize = 16;

/// The tokens of one choice or text.
#[derive(Default)]
pub(crate) struct HeldTokens {
    held: VecDeque<Batch>,
    held_bytes: usize,
    is_hidden: bool,
}

impl HeldTokens {
    /// Takes the tokens of a delta, which spell the text of `channel` up to the byte `end`.
    pub fn hold(&mut self, tokens: &Node<'_>, channel: usize, end: usize) {
        self.held_bytes += tokens.raw.len();
        if self.is_hidden || !self.held.is_empty() && self.held_bytes > MAX_HELD_BYTES {
            return self.hide();
        }
        let lists = if tokens.is_array() {
            vec![(None, inside(tokens))]
        } else {
            let lists = tokens.members().filter(|(_, _, list)| list.is_array()).take(MAX_LISTS);
            lists.map(|(name, _, list)| (Some(quote(name)), inside(list))).collect()
        };
        self.held.push_back(Batch { channel, end, bytes: tokens.raw.len(), lists });
    }

    /// Drops what is held and all that follows, since a masked value's neighbours and alternatives give it away.
    pub fn hide(&mut self) {
        *self = Self { is_hidden: true, ..Self::default() };
    }

    /// Joins the tokens whose text is decided into one value of the shape in which they came.
    pub fn release(&mut self, decided: impl Fn(usize) -> usize) -> Option<String> {
        let mut joined = Vec::<(Option<String>, String)>::new();
        while let Some(batch) = self.held.pop_front_if(|batch| batch.end <= decided(batch.channel)) {
            self.held_bytes -= batch.bytes;
            for (name, items) in batch.lists {
                match joined.iter_mut().find(|(known, _)| *known == name) {
                    Some((_, all)) if all.is_empty() || items.is_empty() => all.push_str(&items),
                    Some((_, all)) => all.extend([",", &items]),
                    None => joined.push((name, items)),
                }
            }
        }
        Some(match joined.first()? {
            (None, items) => format!("[{items}]"),
            _ => {
                let members = joined.iter().filter_map(|(name, items)| Some(format!("{}:[{items}]", name.as_ref()?)));
                format!("{{{}}}", members.collect::<Vec<_>>().join(","))
            }
        })
    }
}

struct Batch {
    channel: usize,
    end: usize,
    bytes: usize,
    /// The items of a bare list, or of each list in an object with its quoted name.
    lists: Vec<(Option<String>, String)>,
}

/// The items of an array, on one line. A line break in JSON can only be white space.
fn inside(list: &Node<'_>) -> String {
    list.raw[1..list.raw.len() - 1].trim_ascii().replace('\n', " ")
}
