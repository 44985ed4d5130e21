//! What a body has besides its texts, and has to be kept in step when a text changes.

use std::ops::Range;

use super::names::{self, Holds};
use crate::{encoded::Encoding, json::Node};

/// Moving an offset costs a pass over its text, so their number is bounded to keep the whole linear.
const MAX_ANNOTATIONS: usize = 128;

#[derive(Default)]
pub(crate) struct Layout {
    pub token_lists: Vec<TokenList>,
    pub annotated_texts: Vec<AnnotatedText>,
    /// In the order of the body.
    pub encoded_texts: Vec<EncodedText>,
}

/// A value that holds its part's text in another form.
pub(crate) struct EncodedText {
    pub span: Range<usize>,
    pub encoding: Box<dyn Encoding>,
}

/// `logprobs` or token ids, which spell out a text.
pub(crate) struct TokenList {
    pub span: Range<usize>,
    pub is_array: bool,
    /// The object whose text it spells.
    pub owner: Range<usize>,
}

/// A text with citations that point into it.
pub(crate) struct AnnotatedText {
    pub text_start: usize,
    pub offsets: Vec<Offset>,
}

pub(crate) struct Offset {
    pub span: Range<usize>,
    pub characters: usize,
}

impl TokenList {
    /// The JSON of such a list without its tokens.
    pub fn emptied(&self) -> &'static str {
        if self.is_array { "[]" } else { "null" }
    }
}

impl Layout {
    /// Whether the value that starts here was decoded.
    pub fn is_encoded(&self, start: usize) -> bool {
        self.encoded_texts.binary_search_by_key(&start, |encoded| encoded.span.start).is_ok()
    }

    pub(super) fn note_token_lists(&mut self, object: &Node<'_>) {
        for (name, _, list) in object.members() {
            if (list.is_array() || list.is_object()) && names::classify(name) == Holds::Tokens {
                self.token_lists.push(TokenList { span: list.span(), is_array: list.is_array(), owner: object.span() });
            }
        }
    }

    pub(super) fn note_annotations(&mut self, object: &Node<'_>) {
        let Some(annotations) = object.get("annotations") else { return };
        let Some(text) = object.get("text").or(object.get("content")) else { return };
        let mut offsets = Vec::new();
        for annotation in annotations.items().iter().take(MAX_ANNOTATIONS) {
            for (name, _, offset) in annotation.get("url_citation").unwrap_or(annotation).members() {
                if let ("start_index" | "end_index" | "index", Ok(characters)) = (name, offset.raw.parse()) {
                    offsets.push(Offset { span: offset.span(), characters });
                }
            }
        }
        if !offsets.is_empty() {
            self.annotated_texts.push(AnnotatedText { text_start: text.start, offsets });
        }
    }
}
