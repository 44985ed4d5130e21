//! A provider's reply, and what its texts pass through on their way to the client.

use promptmoat::{Conversation, conversation::Author};
use serde::Serialize;

use crate::{
    Api, ApiError, EchoedRequest, Malformed, Rewrite,
    json::{self, Node},
    reader, stored,
    upstream_error::mask_errors,
};

/// The stages that a reply's texts pass through. This crate finds the texts, and the filter decides what they become.
pub trait ReplyFilter {
    /// Takes the texts that come whole, in a reply or in one event, and says in `rewrite` what they become.
    fn filter(&mut self, reply: &Conversation, rewrite: &mut Rewrite);

    /// The same for an event that repeats earlier text, whose values must not count twice.
    fn filter_repetition(&mut self, reply: &Conversation, rewrite: &mut Rewrite);

    /// Masks a text that the upstream wrote and no model did, such as an error or a comment. JSON stays JSON.
    fn mask_diagnostic(&mut self, text: &str) -> String;

    /// The same for an item that the provider has stored. False if it is blocked, and a notice has taken its place.
    fn filter_stored_item(&mut self, item: &Conversation, rewrite: &mut Rewrite) -> bool;

    /// Takes what a response repeats of its request, before its texts.
    fn note_request(&mut self, request: &EchoedRequest<'_>);

    /// Where these offsets into a text, in characters, lie once it has been filtered.
    fn move_offsets(&self, text: &str, offsets: &[usize]) -> Vec<usize>;

    /// Begins a text that comes in deltas.
    fn open_text(&mut self, kind: TextKind) -> TextId;

    /// Takes a delta, and returns the text that is safe to pass on. The last one closes the text.
    fn push_text(&mut self, text: TextId, delta: &str, is_last: bool) -> String;

    /// How many of a text's last bytes are not yet known to be harmless, while nothing has been masked.
    fn undecided_bytes(&self, text: TextId) -> usize;

    /// Whether a text so far ends as a sentence does, rather than inside something like an address.
    fn ends_a_sentence(&self, text: TextId) -> bool;

    /// Whether the policy ever keeps a value from the client.
    fn may_mask(&self) -> bool;

    /// Rises whenever a value is masked, so that a caller can tell whether its text had one.
    fn mask_count(&self) -> usize;

    /// The error that ends the reply, once the policy blocks it.
    fn refusal(&self) -> Option<ApiError>;

    /// Records that the rest of the reply could not be read.
    fn note_unreadable(&mut self, reason: String);
}

/// Names an open text to its filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TextId(pub u64);

/// Who writes a streamed text, and how far it may be altered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextKind {
    Ordinary(Author),
    /// The arguments of the model's call of a tool.
    ToolCall,
    /// Reasoning that may turn out to be signed. The client would send it back, and it would go upstream as it is, so
    /// no value may be restored in it.
    MaybeSignedReasoning,
    /// Reasoning that the provider will sign, which can be reported or blocked but not altered.
    SignedReasoning,
}

impl TextKind {
    /// The kind of text that a type of event in a Responses stream carries.
    pub(crate) fn of_event(kind: &str) -> Self {
        let family = kind.strip_prefix("response.").unwrap_or_default();
        match reader::author::of_event(kind) {
            Author::Assistant if family.contains("_call_") => Self::ToolCall,
            author => Self::Ordinary(author),
        }
    }
}

/// Passes a whole reply through a filter. Returns what to send to the client, or `None` if that is `body` itself.
pub fn filter_reply(api: Api, body: &[u8], filter: &mut dyn ReplyFilter) -> Result<Option<Vec<u8>>, Malformed> {
    if !api.route().reply_has_text {
        return Ok(None);
    }
    let source = json::text(body)?;
    let root = json::parse_object(source, json::MAX_REPLY_VALUES)?;
    let mut rewrite = Rewrite::default();
    if api.gives_back_items() {
        stored::filter_items(&root, filter, &mut rewrite)?;
    } else {
        if api == Api::Responses {
            filter.note_request(&EchoedRequest::of(&root));
        }
        filter_whole_texts(&root, &[], false, filter, &mut rewrite)?;
    }
    mask_errors(&root, "", filter, &mut rewrite);
    Ok(rewrite.edits.apply(source).map(String::into_bytes))
}

/// Appends the members of `fields` to a JSON object. Any other body comes back as it is.
pub fn append_fields(body: &[u8], fields: &impl Serialize) -> Vec<u8> {
    let open = body.trim_ascii().strip_suffix(b"}").filter(|open| open.starts_with(b"{"));
    let object = serde_json::to_vec(fields).unwrap_or_default();
    let members = object.strip_prefix(b"{").filter(|&members| members != b"}");
    let (Some(open), Some(members)) = (open, members) else { return body.to_vec() };
    let comma: &[u8] = if open.trim_ascii_end() == b"{" { b"" } else { b"," };
    [open, comma, members].concat()
}

/// Filters the texts of a reply or an event, except those that start at the sorted offsets in `streamed`.
pub(crate) fn filter_whole_texts(
    root: &Node<'_>,
    streamed: &[usize],
    is_repetition: bool,
    filter: &mut dyn ReplyFilter,
    rewrite: &mut Rewrite,
) -> Result<(), Malformed> {
    let (reply, layout) = reader::read_reply(root, streamed)?;
    if is_repetition {
        filter.filter_repetition(&reply, rewrite);
    } else {
        filter.filter(&reply, rewrite);
    }
    rewrite.move_annotations(&layout, filter);
    rewrite.finish(&layout);
    Ok(())
}
