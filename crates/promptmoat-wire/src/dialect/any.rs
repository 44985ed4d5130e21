//! A request in the shape of any provider, for entrances that are not told which.

use promptmoat::{Role, conversation::Author};

use super::Api;
use crate::{
    json::Node,
    reader::{Field, RequestFormat, author},
};

/// What any of the dialects says that a field at the top of a request holds.
pub(crate) fn field(name: &str, value: &Node<'_>) -> Option<Field> {
    // Responses has messages under `input`, and Embeddings has texts or tokens.
    let is_batch = name == "input" && !value.is_object() && !value.items().iter().any(Node::is_object);
    if is_batch {
        return Some(Field::Batch);
    }
    Api::ALL.into_iter().find_map(|api| RequestFormat::field(api.dialect(), name, value))
}

/// The author whom a role names, in any letter case. No provider will read the request, so none can read it otherwise.
pub(crate) fn author(role: &str) -> Option<Author> {
    author::of_role(role).or_else(|| role.parse::<Role>().ok().map(Author::from))
}

/// The role that a single text is given.
pub(crate) fn role(name: &str) -> Option<Role> {
    name.parse().ok().or_else(|| author::of_role(name)?.role())
}
