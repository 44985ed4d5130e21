//! The changes to one body, by the parts of its conversation.

use promptmoat::{
    conversation::Part,
    internal::stages::{
        Format,
        json::{is_plain_name, quote},
    },
};

use crate::{ReplyFilter, json::Edits, reader::Layout};

/// New texts for some parts of a body. A part that was decoded from a file or from token ids is encoded again.
#[derive(Default)]
pub struct Rewrite {
    pub(crate) edits: Edits,
    /// The parts that have a new text, as they were.
    changed: Vec<Part>,
    /// Where each part with a masked value starts.
    masked: Vec<usize>,
}

impl Rewrite {
    /// Gives a part a new text. `is_masked` says that it hides a value, which the model's tokens must not spell out.
    pub fn replace(&mut self, part: &Part, text: &str, is_masked: bool) {
        let Some(span) = part.span() else { return };
        if is_masked {
            self.masked.push(span.start);
        }
        let json = if part.format() == Format::Json { text.to_owned() } else { quote(text) };
        self.edits.replace(span, json);
        self.changed.push(part.clone());
    }

    /// Puts a notice in a part's place, and keeps its shape, since a provider refuses arguments that are not an object.
    pub fn replace_with_notice(&mut self, part: &Part, notice: &str) {
        // A word under a key such as `name` may have to fit a pattern or a list, which the notice would not.
        let is_a_name = part.label().is_some() && is_plain_name(part.text());
        let Some(span) = part.span().filter(|_| !is_a_name) else { return };
        let notice = quote(notice);
        let object = format!("{{\"notice\":{notice}}}");
        let is_object = part.text().trim_ascii_start().starts_with('{');
        let json = match (part.format(), is_object) {
            (Format::Json, true) => object,
            (Format::Json, false) => "[]".to_owned(),
            (_, true) => quote(&object),
            (_, false) => notice,
        };
        self.edits.replace(span, json);
    }

    /// Makes the changes that follow from the new texts. Call it once, before the edits are applied.
    pub(crate) fn finish(&mut self, layout: &Layout) {
        self.encode_again(layout);
        self.hide_tokens(layout);
    }

    /// Puts each new text that replaces a file or a list of token ids into that form.
    fn encode_again(&mut self, layout: &Layout) {
        for encoded in &layout.encoded_texts {
            if let Some(json) = self.edits.get_mut(&encoded.span) {
                let text = serde_json::from_str::<String>(json);
                *json = encoded.encoding.encode(text.as_deref().unwrap_or(json));
            }
        }
    }

    /// Empties each list of tokens that would spell out a masked value.
    fn hide_tokens(&mut self, layout: &Layout) {
        self.masked.sort_unstable();
        for list in &layout.token_lists {
            let first_inside = self.masked.partition_point(|&start| start < list.owner.start);
            if self.masked.get(first_inside).is_some_and(|start| list.owner.contains(start)) {
                self.edits.replace(list.span.clone(), list.emptied().to_owned());
            }
        }
    }

    /// Moves the offsets of citations to where their words stand in the rewritten text.
    pub(crate) fn move_annotations(&mut self, layout: &Layout, filter: &dyn ReplyFilter) {
        let start = |part: &Part| part.span().map(|span| span.start);
        self.changed.sort_unstable_by_key(start);
        for annotated in &layout.annotated_texts {
            let Ok(found) = self.changed.binary_search_by_key(&Some(annotated.text_start), start) else { continue };
            let offsets: Vec<usize> = annotated.offsets.iter().map(|offset| offset.characters).collect();
            let moved = filter.move_offsets(self.changed[found].text(), &offsets);
            for (offset, characters) in annotated.offsets.iter().zip(moved) {
                self.edits.replace(offset.span.clone(), characters.to_string());
            }
        }
    }
}
