//! The ids that a reply gives its client.

use std::collections::HashSet;

use super::ObjectKind;
use crate::{
    Api,
    json::{self, Node},
};

/// How many ids are taken from one reply. The first is that of the response, so only items can be left out.
const MAX_IDS: usize = 1024;
/// Some proxies pack their routing into an id, which makes it a few hundred bytes long.
const MAX_ID_BYTES: usize = 2048;

/// The ids of stored objects in a reply, or in a stream so far.
#[derive(Default)]
pub struct Revealed {
    seen: HashSet<(ObjectKind, String)>,
    untaken: Vec<(ObjectKind, String)>,
}

impl Revealed {
    /// Reads a whole reply. One that is not JSON has no ids.
    pub fn in_reply(api: Api, body: &[u8]) -> Self {
        let mut revealed = Self::default();
        if !api.uses_stored_objects() {
            return revealed;
        }
        let Ok(root) = json::text(body).and_then(|source| json::parse_object(source, json::MAX_REPLY_VALUES)) else {
            return revealed;
        };
        match api {
            Api::Responses | Api::Compact => revealed.add_response(&root),
            Api::Conversations => revealed.add(ObjectKind::Conversation, &root),
            Api::Items => match root.get("data") {
                Some(items) => revealed.add_items(items),
                None => revealed.add(ObjectKind::Item, &root),
            },
            _ => {}
        }
        revealed
    }

    /// The ids that have appeared since the last call.
    pub fn take(&mut self) -> Vec<(ObjectKind, String)> {
        std::mem::take(&mut self.untaken)
    }

    /// Reads an event of a stream of Responses.
    pub(crate) fn add_event(&mut self, event: &Node<'_>) {
        if let Some(response) = event.get("response") {
            self.add_response(response);
        }
        if let Some(item) = event.get("item") {
            self.add(ObjectKind::Item, item);
        }
    }

    fn add_response(&mut self, response: &Node<'_>) {
        self.add(ObjectKind::Response, response);
        if let Some(items) = response.get("output") {
            self.add_items(items);
        }
    }

    fn add_items(&mut self, items: &Node<'_>) {
        items.items().iter().for_each(|item| self.add(ObjectKind::Item, item));
    }

    fn add(&mut self, kind: ObjectKind, object: &Node<'_>) {
        let Some(id) = object.get_str("id").filter(|id| (1..=MAX_ID_BYTES).contains(&id.len())) else { return };
        if self.seen.len() < MAX_IDS && self.seen.insert((kind, id.to_owned())) {
            self.untaken.push((kind, id.to_owned()));
        }
    }
}
