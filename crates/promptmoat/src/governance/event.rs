//! Takes the prompt and the response out of a logged event, with every copy of them.

use std::collections::HashSet;

use serde_json::{Map, Value};

use super::messages;
use crate::Role;

/// Fields that hold one side's text, at any depth.
const NAMES: [(&str, Holds); 17] = [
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
/// Fields in which log shippers put an application's whole line, as a string.
const CARRIERS: [&str; 4] = ["event", "message", "log", "body"];
/// No real field has a longer path, and the bound keeps the work on paths linear.
const MAX_PATH_BYTES: usize = 256;
/// Envelopes inside envelopes: a Splunk result, its `_raw`, and an export that was indexed again.
const MAX_ENVELOPES: usize = 4;

/// The fields that the user names as holding the texts. `a.b` also finds a field inside an object.
#[derive(Clone, Debug, Default)]
pub struct TextFields {
    pub prompt: Option<String>,
    pub response: Option<String>,
}

/// A logged event, taken apart.
pub struct Event {
    /// All but the texts. Those of Splunk's `result` and `_raw` are moved to the top.
    pub fields: Map<String, Value>,
    /// In the order of the conversation.
    pub prompt: Vec<(Role, String)>,
    pub response: Option<String>,
    /// Whether a field for either side was there, even an empty one.
    pub has_text_field: bool,
    /// Why texts that may be there were not found.
    pub fault: Option<&'static str>,
}

impl TextFields {
    /// The names that mark a line of CSV as its header.
    pub fn columns(&self) -> Vec<&str> {
        let usual = NAMES.iter().filter(|(name, holds)| *holds != Holds::Unscored || *name == "_raw");
        self.prompt.iter().chain(&self.response).map(String::as_str).chain(usual.map(|(name, _)| *name)).collect()
    }
}

impl Event {
    pub fn new(fields: Map<String, Value>, named: &TextFields) -> Self {
        let mut search = Search { named, envelopes: 0, copies: Vec::new(), has_unread_raw: false };
        let fields = search.event(fields);
        let replies: Vec<String> = search.best(Holds::Response).into_iter().map(|(_, text)| text).collect();
        let has_text_field = search.copies.iter().any(|copy| copy.holds != Holds::Unscored);
        Self {
            fields,
            prompt: search.best(Holds::Prompt),
            response: (!replies.is_empty()).then(|| replies.join("\n")),
            has_text_field,
            fault: (search.has_unread_raw && !has_text_field)
                .then_some("`_raw` is not a whole JSON object, nor name=value pairs with a prompt or a response"),
        }
    }

    /// Reads a line of JSON Lines. The error does not quote it.
    pub fn from_line(line: &str, named: &TextFields) -> Result<Self, &'static str> {
        match messages::parse_json(line) {
            Some(Value::Object(fields)) => Ok(Self::new(fields, named)),
            Some(_) => Err("the row is not a JSON object"),
            None => Err("the row is not valid JSON"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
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
    turns: Vec<(Role, String)>,
}

struct Search<'a> {
    named: &'a TextFields,
    envelopes: usize,
    copies: Vec<TextCopy>,
    has_unread_raw: bool,
}

impl Search<'_> {
    fn event(&mut self, mut fields: Map<String, Value>) -> Map<String, Value> {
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
            Value::String(raw) if is_json || name == "_raw" => messages::raw_fields(raw)?,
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
        fields.retain(|name, value| self.keeps(name, value, path));
    }

    fn keeps(&mut self, name: &str, value: &mut Value, path: &mut Vec<String>) -> bool {
        path.push(fold(name));
        let text = self.classify(path, value);
        match (text, value) {
            (Some((holds, source)), value) => {
                let rank = Rank { source, envelopes_left: MAX_ENVELOPES - self.envelopes, depth: path.len() };
                let is_list = path.last().is_some_and(|name| name.ends_with("messages"));
                let role = if holds == Holds::Prompt { Role::User } else { Role::Assistant };
                let turns = messages::turns(value.take(), role, is_list);
                self.has_unread_raw |= name == "_raw" && !turns.is_empty();
                self.copies.push(TextCopy { holds, rank, path: joined(path), turns });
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
        let parents = above.iter().rev().take(2).take_while(|parent| parent.len() < 64);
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

    /// The turns of the best-ranked fields that are not blank. A field that repeats another adds nothing.
    fn best(&mut self, holds: Holds) -> Vec<(Role, String)> {
        let mut copies: Vec<_> =
            self.copies.iter_mut().filter(|copy| copy.holds == holds && !copy.turns.is_empty()).collect();
        let best = copies.iter().map(|copy| copy.rank).min();
        let mut seen = HashSet::new();
        copies.retain(|copy| Some(copy.rank) == best && seen.insert(copy.turns.clone()));
        copies.into_iter().flat_map(|copy| std::mem::take(&mut copy.turns)).collect()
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
