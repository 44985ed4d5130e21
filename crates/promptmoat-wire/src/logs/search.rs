//! Finds the fields of an event that hold its texts, with every copy of them, and takes them out.

use std::collections::HashSet;

use promptmoat::{Role, conversation::Item};
use serde_json::{Map, Value};

use super::{TextFields, line, messages};

/// Fields that hold one side's text, at any depth.
pub const NAMES: [(&str, Holds); 17] = [
    ("prompt", Holds::Prompt),
    ("input_text", Holds::Prompt),
    ("messages", Holds::Prompt),
    ("input_messages", Holds::Prompt),
    ("gen_ai.input.messages", Holds::Prompt),
    ("gen_ai.prompt", Holds::Prompt),
    ("response", Holds::Response),
    ("output_text", Holds::Response),
    ("completion", Holds::Response),
    ("output_messages", Holds::Response),
    ("gen_ai.output.messages", Holds::Response),
    ("gen_ai.completion", Holds::Response),
    ("gen_ai.system_instructions", Holds::Unscored),
    ("gen_ai.tool.call.arguments", Holds::Unscored),
    ("gen_ai.tool.call.result", Holds::Unscored),
    ("system_prompt", Holds::Unscored),
    ("_raw", Holds::Unscored),
];
/// What the model reads beside `messages`. These are scored with the prompt, and stay in the output.
const DEFINITIONS: [&str; 4] = ["tools", "functions", "response_format", "output_config"];
/// The same in OpenTelemetry, wherever it stands.
const OTEL_DEFINITIONS: &str = "gen_ai.tool.definitions";
/// Only the last names of a path can match, and none of ours is this long.
const MAX_PARENT_BYTES: usize = 64;
/// Fields in which log shippers put an application's whole line, as a string.
const CARRIERS: [&str; 4] = ["event", "message", "log", "body"];
/// No real field has a longer path, and the bound keeps the work on paths linear.
const MAX_PATH_BYTES: usize = 256;
/// Envelopes inside envelopes: a Splunk result, its `_raw`, and an export that was indexed again.
const MAX_ENVELOPES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Prompt,
    Response,
    /// Text that is left out of the output, and not scored.
    Unscored,
}

/// Which of several fields for one side is scored: the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    source: Source,
    /// Splunk cuts long values short when it extracts fields, so the innermost envelope has the whole text.
    envelopes_left: usize,
    depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Named,
    Usual,
    /// A leaf under its flattened path, which may have lost its role.
    Flattened,
}

struct TextCopy {
    holds: Holds,
    rank: Rank,
    path: Option<String>,
    items: Vec<Item>,
}

pub struct Search<'a> {
    named: &'a TextFields,
    envelopes: usize,
    copies: Vec<TextCopy>,
    /// The tools and schemas that came with the messages.
    pub definitions: Vec<Item>,
    pub has_unread_raw: bool,
}

impl<'a> Search<'a> {
    pub fn new(named: &'a TextFields) -> Self {
        Self { named, envelopes: 0, copies: Vec::new(), definitions: Vec::new(), has_unread_raw: false }
    }

    /// Whether a field for either side was there, even an empty one.
    pub fn found_a_text_field(&self) -> bool {
        self.copies.iter().any(|copy| copy.holds != Holds::Unscored)
    }

    /// Takes the texts out of an event, and gives its other fields.
    pub fn event(&mut self, mut fields: Map<String, Value>) -> Map<String, Value> {
        let earlier = self.copies.len();
        let envelopes = ["result", "_raw"].iter().chain(&CARRIERS);
        let inner: Vec<_> = envelopes.filter_map(|name| self.open(&mut fields, name)).collect();
        // Beside `_raw`, Splunk lists each of its leaves again, under names such as `response.choices{}.text`.
        let taken: HashSet<&str> = self.copies[earlier..].iter().filter_map(|copy| copy.path.as_deref()).collect();
        if !taken.is_empty() {
            fields.retain(|name, _| {
                let name = fold(name).replace("{}", "");
                let mut ends = name.match_indices('.').map(|(at, _)| at).take_while(|&at| at <= MAX_PATH_BYTES);
                !ends.any(|end| taken.contains(&name[..end]))
            });
        }
        self.object(&mut fields, &mut Vec::new());
        for (name, value) in inner.into_iter().flatten() {
            fields.entry(name).or_insert(value);
        }
        fields
    }

    /// Removes an envelope, and gives the fields in it.
    fn open(&mut self, fields: &mut Map<String, Value>, name: &str) -> Option<Map<String, Value>> {
        if self.envelopes == MAX_ENVELOPES || self.named_as(&[name.into()]).is_some() {
            return None;
        }
        let value = fields.get(name)?;
        let is_json = value.as_str().is_none_or(|text| text.trim_start().starts_with('{'));
        let inner = match value {
            Value::Object(inner) if !CARRIERS.contains(&name) => inner.clone(),
            Value::String(raw) if is_json || name == "_raw" => line::raw_fields(raw)?,
            _ => return None,
        };
        let copies = self.copies.len();
        self.envelopes += 1;
        let inner = self.event(inner);
        self.envelopes -= 1;
        // A `result` without text is the application's own field, and what looks like fields in a plain `_raw` may
        // be a user's words.
        let is_envelope = (name == "_raw" && is_json) || self.copies.len() > copies;
        is_envelope.then(|| fields.shift_remove(name)).and(Some(inner))
    }

    fn object(&mut self, fields: &mut Map<String, Value>, path: &mut Vec<String>) {
        if fields.contains_key("messages") {
            for name in DEFINITIONS {
                fields.get(name).into_iter().for_each(|definitions| self.add_definitions(name, definitions));
            }
        }
        fields.retain(|name, value| self.keeps(name, value, path));
    }

    fn add_definitions(&mut self, name: &str, definitions: &Value) {
        let definitions = messages::from_otlp(definitions.clone());
        let definitions = definitions.as_str().and_then(line::parse_json).unwrap_or(definitions);
        let request = Map::from_iter([(name.to_owned(), definitions)]);
        self.definitions.extend(messages::request_items(request.into()));
    }

    fn keeps(&mut self, name: &str, value: &mut Value, path: &mut Vec<String>) -> bool {
        if name == OTEL_DEFINITIONS {
            self.add_definitions("tools", value);
        }
        path.push(fold(name));
        let text = self.classify(path, value);
        match (text, value) {
            (Some((holds, source)), value) => {
                let rank = Rank { source, envelopes_left: MAX_ENVELOPES - self.envelopes, depth: path.len() };
                let is_list = path.last().is_some_and(|name| name.ends_with("messages"));
                let role = if holds == Holds::Prompt { Role::User } else { Role::Assistant };
                let items = messages::items(value.take(), role, is_list);
                self.has_unread_raw |= name == "_raw" && !items.is_empty();
                self.copies.push(TextCopy { holds, rank, path: joined(path), items });
            }
            (None, Value::Object(fields)) => self.object(fields, path),
            (None, Value::Array(items)) => self.list(items, path),
            (None, _) => {}
        }
        path.pop();
        text.is_none()
    }

    fn list(&mut self, items: &mut Vec<Value>, path: &mut Vec<String>) {
        items.retain_mut(|item| {
            match item {
                // OTLP writes attributes as a list of keys and values.
                Value::Object(fields) => match (fields.get("key").cloned(), fields.get_mut("value")) {
                    (Some(Value::String(name)), Some(value)) => return self.keeps(&name, value, path),
                    _ => self.object(fields, path),
                },
                Value::Array(items) => self.list(items, path),
                _ => {}
            }
            true
        });
    }

    fn classify(&self, path: &[String], value: &Value) -> Option<(Holds, Source)> {
        if let Some(holds) = self.named_as(path) {
            return Some((holds, Source::Named));
        }
        let (name, above) = path.split_last()?;
        // Only a short end of the path can match, and joining all of it for each field would not be linear.
        let parents = above.iter().rev().take(2).take_while(|parent| parent.len() < MAX_PARENT_BYTES);
        let dotted = parents.fold(name.clone(), |path, parent| format!("{parent}.{path}"));
        NAMES.iter().find_map(|&(usual, holds)| {
            let is_whole = name == usual || (usual.contains('.') && ends_with_name(&dotted, usual));
            if is_whole {
                // Below the top, a number or an object is a count, or an HTTP response with fields of its own.
                let is_sure = above.is_empty() || usual.contains('.');
                let is_text = match value {
                    Value::Number(_) | Value::Bool(_) => above.is_empty() && usual != "messages",
                    Value::Object(_) => (is_sure && usual != "gen_ai.prompt") || messages::is_message(value),
                    Value::Array(items) if usual == "messages" => items.iter().any(messages::is_message),
                    _ => is_sure || usual != "messages",
                };
                return is_text.then_some((holds, Source::Usual));
            }
            if ends_with_name(name, usual) && usual != "messages" {
                let is_prose = |text: &str| text.trim().parse::<f64>().is_err();
                return (value.is_array() || value.as_str().is_some_and(is_prose))
                    .then_some((holds, Source::Flattened));
            }
            let leaf = name.split_once(usual).filter(|(before, _)| before.is_empty() || before.ends_with('.'))?.1;
            let is_item =
                leaf.starts_with("{}") || leaf.strip_prefix('.')?.starts_with(|next: char| next.is_ascii_digit());
            let is_text = !messages::is_metadata(leaf.rsplit('.').next()?);
            (is_item && is_text).then_some((holds, Source::Flattened))
        })
    }

    fn named_as(&self, path: &[String]) -> Option<Holds> {
        let is_path = |name: &String| {
            let name = fold(name);
            let name = ["result.", "_raw."].iter().fold(name.as_str(), |name, envelope| {
                name.strip_prefix(envelope).filter(|_| self.envelopes > 0).unwrap_or(name)
            });
            joined(path).is_some_and(|path| path == name)
        };
        let sides = [(&self.named.prompt, Holds::Prompt), (&self.named.response, Holds::Response)];
        sides.into_iter().find(|(name, _)| name.as_ref().is_some_and(is_path)).map(|(_, holds)| holds)
    }

    /// The items of the best-ranked fields that are not blank. A field that repeats another adds nothing.
    pub fn best(&self, holds: Holds) -> Vec<Item> {
        let candidates = || self.copies.iter().filter(|copy| copy.holds == holds && !copy.items.is_empty());
        let best = candidates().map(|copy| copy.rank).min();
        let mut seen = HashSet::new();
        let mut items = Vec::new();
        for copy in candidates().filter(|copy| Some(copy.rank) == best) {
            let texts = copy.items.iter().flat_map(|item| item.parts().iter().map(|part| (item.author(), part.text())));
            if seen.insert(texts.collect::<Vec<_>>()) {
                items.extend(copy.items.iter().cloned());
            }
        }
        items
    }
}

/// Names match in any case, and a space stands for an underscore, as in a spreadsheet's header.
fn fold(name: &str) -> String {
    name.trim().to_lowercase().replace(' ', "_")
}

fn joined(path: &[String]) -> Option<String> {
    (path.iter().map(String::len).sum::<usize>() <= MAX_PATH_BYTES).then(|| path.join("."))
}

fn ends_with_name(path: &str, name: &str) -> bool {
    path.strip_suffix(name).is_some_and(|before| before.is_empty() || before.ends_with('.'))
}
