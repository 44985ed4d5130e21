//! The errors that an upstream reports inside a successful response: as a whole body, or as an event of a stream.

use promptmoat::internal::stages::json::quote;

use crate::{
    ReplyFilter, Rewrite,
    json::{self, Node},
    reader::names,
};

/// An object with one of these holds what a model wrote, beside any error.
const OUTPUT_MEMBERS: [&str; 7] = ["choices", "response", "output", "content", "delta", "item", "data"];
/// Where a reply, a chunk or a choice says why it failed.
const ERROR_MEMBERS: [&str; 5] = ["error", "errors", "error_message", "last_error", "status_details"];
const MAX_ERROR_BODY_BYTES: usize = 64 << 10;

/// Whether a body is an error and nothing else, whatever its status says.
pub fn is_error_body(body: &[u8]) -> bool {
    if body.len() > MAX_ERROR_BODY_BYTES || memchr::memmem::find(body, b"\"error\"").is_none() {
        return false;
    }
    let root = json::text(body).and_then(|source| json::parse_object(source, json::MAX_REPLY_VALUES));
    root.is_ok_and(|root| is_error(&root, ""))
}

/// Masks the errors in a reply, or in an event called `name`. This overrides other edits of them.
pub(crate) fn mask_errors(root: &Node<'_>, name: &str, filter: &mut dyn ReplyFilter, rewrite: &mut Rewrite) {
    let mut mask = |error: &Node<'_>| {
        let masked = match error.as_str() {
            Some(message) => quote(&filter.mask_diagnostic(message)),
            None => filter.mask_diagnostic(error.raw),
        };
        rewrite.edits.replace(error.span(), masked);
    };
    if is_error(root, name) {
        return mask(root);
    }
    let choices = root.get("choices").map_or(&[][..], Node::items);
    let holders = [root].into_iter().chain(root.get("response")).chain(choices);
    for (name, _, value) in holders.flat_map(Node::members) {
        if ERROR_MEMBERS.contains(&name) && value.raw != "null" {
            around_review_target(value).into_iter().for_each(&mut mask);
        }
    }
    if names_an_error(root, name) {
        root.get("message").into_iter().for_each(mask);
    }
}

/// An error whole, or its values but for the opaque `misalignment.review_target`, which a client has to send back.
fn around_review_target<'n, 'a>(error: &'n Node<'a>) -> Vec<&'n Node<'a>> {
    let has_target = |details: &&Node<'_>| details.get_str("review_target").is_some_and(names::is_identifier);
    let Some(details) = error.get("misalignment").filter(has_target) else { return vec![error] };
    let beside_details = error.members().filter(|&(name, ..)| name != "misalignment");
    let beside_target = details.members().filter(|&(name, ..)| name != "review_target");
    beside_details.chain(beside_target).map(|(_, _, value)| value).collect()
}

fn is_error(root: &Node<'_>, name: &str) -> bool {
    if OUTPUT_MEMBERS.iter().any(|member| root.get(member).is_some()) {
        return false;
    }
    let has_only_a_message =
        || root.get("type").is_none() && (root.get_str("message").is_some() || root.get("detail").is_some());
    root.get("error").is_some() || names_an_error(root, name) || has_only_a_message()
}

fn names_an_error(root: &Node<'_>, name: &str) -> bool {
    [Some(name), root.get_str("type"), root.get_str("object")].into_iter().flatten().any(|kind| kind.ends_with("error"))
}
