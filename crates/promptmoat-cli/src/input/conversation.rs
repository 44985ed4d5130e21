//! A row that holds a conversation in place of a text.

use super::{BadRow, Row, row::same_name};

/// The fields that make up a conversation, in the order in which they are written back.
const FIELDS: [&str; 3] = ["system", "tools", "messages"];

impl Row<'_> {
    /// The row's `system`, `tools` and `messages` as one JSON object, or `None` if it is to be read as a text.
    ///
    /// A row is a conversation if `text_field` holds a list of messages, or is the default and is absent.
    pub fn conversation(&self, text_field: &str, is_default_field: bool) -> Result<Option<String>, BadRow> {
        let messages = match self.json(text_field)? {
            Some(messages) if is_list_of_objects(messages) => Some(messages),
            None if is_default_field => self.json("messages")?,
            _ => return Ok(None),
        };
        // A data set may have `system` or `tools` beside a text under another name, which must not pass for clean.
        let is_another_field = |name: &str| !FIELDS.iter().any(|field| same_name(name, field));
        if messages.is_none() && self.has_prose_where(is_another_field) {
            return Ok(None);
        }
        let values = [self.json("system")?, self.json("tools")?, messages];
        let members = FIELDS.iter().zip(values).filter_map(|(name, value)| Some(format!("\"{name}\":{}", value?)));
        let members: Vec<String> = members.collect();
        Ok((!members.is_empty()).then(|| format!("{{{}}}", members.join(","))))
    }
}

fn is_list_of_objects(json: &str) -> bool {
    json.strip_prefix('[').is_some_and(|items| items.trim_start().starts_with('{'))
}
