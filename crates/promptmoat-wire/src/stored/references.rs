//! The stored objects that a request's body names.
//!
//! Parsers differ on which of two equal keys they take, and on letter case, so every spelling of a key counts.

use super::ObjectKind;
use crate::{Api, json::Node, reader::names};

/// What a request says about stored objects.
#[derive(Default)]
pub struct References {
    /// In the order of the body.
    pub objects: Vec<Reference>,
    /// Whether the provider is asked to keep nothing.
    pub declines_storage: bool,
}

/// An id in a request.
pub struct Reference {
    pub kind: ObjectKind,
    pub id: String,
    /// False if the request can be served without the stored object, as when an item brings its own content.
    pub is_required: bool,
    /// Whether the model reads the object, and so may repeat its placeholders.
    pub is_history: bool,
}

impl References {
    pub(crate) fn read(api: Api, root: &Node<'_>) -> Self {
        let mut references = Self::default();
        if !api.uses_stored_objects() {
            return references;
        }
        for (name, _, value) in root.members() {
            match &*names::fold(name) {
                "previous_response_id" => references.add_history(ObjectKind::Response, value),
                "conversation" => {
                    references.add_history(ObjectKind::Conversation, value);
                    spellings(value, "id").for_each(|id| references.add_history(ObjectKind::Conversation, id));
                }
                "input" | "items" if value.is_array() => {
                    value.items().iter().for_each(|item| references.add_item(item));
                }
                "input" | "items" => references.add_item(value),
                "prompt_cache_options" => {
                    let compared = spellings(value, "comparison_response_id");
                    references.objects.extend(compared.filter_map(|id| Reference::optional(ObjectKind::Response, id)));
                }
                _ => {}
            }
        }
        let is_declined = root.get("store").is_some() && spellings(root, "store").all(|store| store.raw == "false");
        // A background response is kept for a while in any case, so that it can be fetched.
        references.declines_storage = is_declined && spellings(root, "background").all(|flag| flag.raw != "true");
        references
    }

    fn add_history(&mut self, kind: ObjectKind, id: &Node<'_>) {
        let reference = Reference::optional(kind, id);
        self.objects.extend(reference.map(|found| Reference { is_required: true, is_history: true, ..found }));
    }

    fn add_item(&mut self, item: &Node<'_>) {
        let is_of_type = |wanted: &str| spellings(item, "type").any(|kind| kind.as_str() == Some(wanted));
        // The type of a reference is optional.
        let is_bare = item.get("type").is_none() && (item.get("role").is_none() || item.get("content").is_none());
        let is_required = is_bare || is_of_type("item_reference");
        // The provider fills in reasoning that comes without its content.
        let is_stub = is_of_type("reasoning") && item.get("encrypted_content").is_none();
        if is_required || is_stub || is_of_type("compaction") {
            let ids = spellings(item, "id").filter_map(|id| Reference::optional(ObjectKind::Item, id));
            self.objects.extend(ids.map(|found| Reference { is_required, is_history: true, ..found }));
        }
    }
}

impl Reference {
    fn optional(kind: ObjectKind, id: &Node<'_>) -> Option<Self> {
        let id = id.as_str().filter(|id| !id.is_empty())?;
        Some(Self { kind, id: id.to_owned(), is_required: false, is_history: false })
    }
}

fn spellings<'n, 'a>(object: &'n Node<'a>, name: &'n str) -> impl Iterator<Item = &'n Node<'a>> {
    object.members().filter(move |(spelling, _, _)| names::fold(spelling) == name).map(|(_, _, value)| value)
}
