//! The values of a body that are no text, but have to change when a text does.

use std::ops::Range;

use super::names::{self, Holds};
use crate::json::Node;

/// Moving an offset costs a pass over its text, so their number is bounded to keep the whole linear.
const MAX_ANNOTATIONS: usize = 128;

#[derive(Default)]
pub(crate) struct Layout {
    pub token_lists: Vec<TokenList>,
    pub annotated_texts: Vec<AnnotatedText>,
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

impl Layout {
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
