//! Finds every text in a body, and who wrote it.

use std::{collections::BTreeSet, ops::Range};

use promptmoat::MAX_TEXT_BYTES;

use super::{
    Api, Malformed,
    json::{Node, Value},
    keys::{self, Key},
    voice::{Voice, steering},
};

/// The texts of one body or event.
#[derive(Default)]
pub(super) struct Fields<'a> {
    /// The texts that are judged together: a message, a tool result or a tool's definition.
    pub passages: Vec<Passage<'a>>,
    pub unscannable: BTreeSet<&'static str>,
    /// Each list of tokens, with the span of the object whose text it spells.
    pub spellings: Vec<(&'a Node<'a>, Range<usize>)>,
    /// Each text that has annotations, with their list.
    pub annotated: Vec<(&'a Node<'a>, &'a Node<'a>)>,
}

pub(super) struct Passage<'a> {
    pub voice: Voice,
    pub age: Age,
    /// The application sends it with every request, whoever the user is: a tool's definition or a reply's schema.
    pub is_definition: bool,
    pub fields: Vec<Field<'a>>,
}

/// A string, or an object or array of the user's own design.
pub(super) struct Field<'a> {
    pub node: &'a Node<'a>,
    /// The key, if it may tell what the value is.
    pub label: &'a str,
    /// The provider signed it, and refuses it once it is altered.
    pub is_signed: bool,
}

/// Where a passage stands in the conversation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Age {
    Answered,
    /// After the model's last turn, but not the last message. An application leaves a blocked message here.
    Unanswered,
    Newest,
}

impl<'a> Fields<'a> {
    pub fn of_request(api: Api, root: &'a Node<'a>) -> Result<Self, Malformed> {
        let mut fields = Self::default();
        let mut unknown = None;
        for (label, key, value) in root.members() {
            let name = keys::fold(label);
            let voice = match (api, &*name) {
                (_, "model") => continue,
                (_, "logit_bias") if value.members().all(|(token, _, _)| token.parse::<u32>().is_ok()) => continue,
                (Api::Chat | Api::Messages | Api::CountTokens, "messages") | (Api::Responses, "input") => {
                    fields.conversation(value)?;
                    continue;
                }
                (Api::Completions, "prompt") | (Api::Embeddings, "input") => {
                    fields.batch(value)?;
                    continue;
                }
                (Api::Messages | Api::CountTokens, "system") | (Api::Responses, "instructions") => Voice::System,
                (_, "user" | "safety_identifier" | "prompt_cache_key" | "metadata" | "stop" | "stop_sequences")
                | (_, "prediction" | "web_search_options" | "reasoning" | "thinking") => Voice::Setting,
                // The operator's instructions for summing up a long conversation.
                (Api::Messages | Api::CountTokens, "compaction" | "context_management") => Voice::Setting,
                (_, "response_format" | "output_config" | "output_format" | "fallbacks") | (Api::Responses, "text") => {
                    Voice::Tool
                }
                _ => Voice::User,
            };
            let known = fields.passages.len();
            let scope = match voice {
                Voice::User => *unknown.get_or_insert_with(|| fields.open(voice, Age::Newest)),
                _ => fields.open(voice, Age::Newest),
            };
            fields.member(&name, key, value, scope)?;
            for passage in &mut fields.passages[known..] {
                passage.is_definition = passage.voice == Voice::Tool && name != "documents";
            }
        }
        Ok(fields)
    }

    /// The texts of a whole reply, or of one event of a stream.
    pub fn of_reply(root: &'a Node<'a>) -> Result<Self, Malformed> {
        let mut fields = Self::default();
        fields.reply(root)?;
        Ok(fields)
    }

    fn reply(&mut self, root: &'a Node<'a>) -> Result<(), Malformed> {
        let kind = root.get_str("type").unwrap_or_default();
        let media = keys::media(kind);
        let echo = Scope { media, ..self.open(Voice::Setting, Age::Newest) };
        let voice = Voice::of_event(kind);
        for (name, key, value) in root.members() {
            match name {
                "response" | "message" if value.is_object() => self.reply(value)?,
                "choices" | "output" if value.is_array() => {
                    for item in value.items() {
                        let scope = self.open(voice, Age::Newest);
                        self.value("", item, scope)?;
                    }
                }
                "content" | "content_block" | "output_text" | "item" | "part" | "delta" => {
                    let scope = Scope { media, ..self.open(voice, Age::Newest) };
                    self.member(name, key, value, scope)?;
                }
                _ => self.member(name, key, value, echo)?,
            }
        }
        self.note_spellings(root);
        Ok(())
    }

    fn conversation(&mut self, messages: &'a Node<'a>) -> Result<(), Malformed> {
        let messages = if messages.is_array() { messages.items() } else { std::slice::from_ref(messages) };
        let voices = messages.iter().map(Voice::of_message).collect::<Result<Vec<_>, _>>()?;
        let is_turn = |(message, voice): (&Node<'_>, &Voice)| {
            matches!(voice, Voice::User | Voice::Tool) && !message.get_str("type").is_some_and(keys::is_control)
        };
        let last = messages.iter().zip(&voices).rposition(is_turn).unwrap_or(0);
        // The results of parallel tool calls arrive together.
        let results = voices.iter().take(last + 1).rev().take_while(|&&voice| voice == Voice::Tool).count();
        let newest = last - results.saturating_sub(1);
        let answer = voices[..newest].iter().rposition(|&voice| voice == Voice::Assistant);
        for (index, (message, voice)) in messages.iter().zip(voices).enumerate() {
            let age = match answer {
                _ if index >= newest || voice == Voice::System => Age::Newest,
                Some(answer) if index <= answer => Age::Answered,
                _ => Age::Unanswered,
            };
            let scope = self.open(voice, age);
            self.value("", message, Scope { is_message: true, ..scope })?;
        }
        Ok(())
    }

    /// One text or many independent ones, each of which may be a list of tokens.
    fn batch(&mut self, texts: &'a Node<'a>) -> Result<(), Malformed> {
        for text in if texts.items().is_empty() { std::slice::from_ref(texts) } else { texts.items() } {
            if text.is_array() && text.items().is_empty() && text.raw.contains(|c: char| c.is_ascii_digit()) {
                self.unscannable.insert("tokens");
            }
            let scope = self.open(Voice::User, Age::Newest);
            self.value("", text, scope)?;
        }
        Ok(())
    }

    fn value(&mut self, label: &'a str, node: &'a Node<'a>, scope: Scope) -> Result<(), Malformed> {
        match &node.value {
            Value::Scalar => Ok(()),
            Value::String(_) => self.add(label, node, scope),
            Value::Array(items) => items.iter().try_for_each(|item| self.value(label, item, scope)),
            Value::Object(_) => self.object(node, scope),
        }
    }

    fn object(&mut self, node: &'a Node<'a>, mut scope: Scope) -> Result<(), Malformed> {
        let kind = steering(node, "type")?.unwrap_or_default();
        let is_message = std::mem::take(&mut scope.is_message);
        match kind {
            "" => {}
            "redacted_thinking" | "reasoning.encrypted" if node.get_str("data").is_some_and(keys::is_identifier) => {
                scope.is_opaque = true;
            }
            "thinking" | "reasoning" | "reasoning_text" | "summary_text" | "compaction" | "compaction_delta" => {
                scope = self.reasoning(scope);
            }
            "mid_conv_system" if scope.voice != Voice::Tool => scope = self.nest(Voice::System, scope),
            "base64" | "url" if scope.is_source => scope.media = scope.media.or(Some("file")),
            "video_read_call_output" => {
                scope = if scope.voice == Voice::Tool { scope } else { self.nest(Voice::Tool, scope) };
                scope.media = Some("video");
            }
            _ if keys::is_tool_output(kind) && scope.voice != Voice::Tool => scope = self.nest(Voice::Tool, scope),
            _ => scope.media = scope.media.filter(|_| scope.is_source).or(keys::media(kind)),
        }
        let has = |name| node.get_str(name).is_some_and(|token| !token.is_empty());
        let is_sealed_summary = kind == "compaction_delta" || kind == "compaction" && has("encrypted_content");
        scope.is_signed |= scope.voice == Voice::Reasoning && (is_sealed_summary || has("signature"));
        for (label, key, value) in node.members() {
            match &*keys::fold(label) {
                // A user's name is a person's, whereas any other message's is a function's or an agent's.
                "name" if is_message && scope.voice == Voice::User => self.value(label, value, scope)?,
                name => self.member(name, key, value, Scope { is_source: name == "source", ..scope })?,
            }
        }
        if scope.voice.is_the_providers() {
            self.note_spellings(node);
        }
        if let (Some(text), Some(annotations)) = (node.get("text").or(node.get("content")), node.get("annotations")) {
            self.annotated.push((text, annotations));
        }
        Ok(())
    }

    fn member(
        &mut self,
        name: &str,
        key: &'a Node<'a>,
        value: &'a Node<'a>,
        mut scope: Scope,
    ) -> Result<(), Malformed> {
        let label = self.key(key, scope)?;
        scope.media = scope.media.or(keys::media(name));
        scope.is_opaque |= name == "fallback_credit_token";
        if let Some(media) = scope.media.filter(|_| keys::is_payload(name)) {
            let is_blob = |node: &Node<'_>| node.as_str().is_some_and(|text| !text.contains(' '));
            if is_blob(value) || !value.items().is_empty() && value.items().iter().all(is_blob) {
                self.unscannable.insert(media);
                return Ok(());
            }
        }
        let is_identifier = |node: &Node<'_>| node.as_str().is_some_and(keys::is_identifier);
        let is_untyped = value.is_object() && value.get("type").is_none();
        match keys::classify(name) {
            _ if scope.is_tool && keys::is_connection(name) => Ok(()),
            _ if scope.is_opaque && matches!(name, "data" | "token") && is_identifier(value) => Ok(()),
            Key::Identifier if is_identifier(value) || value.is_array() && value.items().iter().all(is_identifier) => {
                Ok(())
            }
            Key::Spelling if value.as_str().is_none() && scope.voice.is_the_providers() => Ok(()),
            Key::Tools if value.is_array() => value.items().iter().try_for_each(|tool| self.tool(tool, scope)),
            Key::Tools => self.tool(value, scope),
            Key::Schema => self.schema(value, scope),
            // The provider's verdict on the request has the name of a tool's arguments.
            Key::Data if scope.voice == Voice::Setting && value.get_str("type").is_some_and(keys::is_moderation) => {
                self.value("", value, scope)
            }
            Key::Data => self.add("", value, scope),
            Key::Reasoning => {
                let scope = self.reasoning(scope);
                self.value("", value, scope)
            }
            Key::Result => {
                let scope = if scope.voice == Voice::Tool { scope } else { self.nest(Voice::Tool, scope) };
                // A video's frames and the provider's own errors have no `type`, but are not of the user's design.
                let is_data = is_untyped && scope.media.is_none() && scope.voice != Voice::Setting;
                if is_data { self.add("", value, scope) } else { self.value("", value, scope) }
            }
            Key::Prose if is_untyped && name != "delta" && scope.voice == Voice::Tool && !scope.is_tool => {
                if name == "text" { self.value("", value, scope) } else { self.add("", value, scope) }
            }
            Key::Prose => self.value("", value, scope),
            // A template's variables have the user's names, which may be the same as ours.
            _ if name == "variables" && value.is_object() => value.members().try_for_each(|(_, key, value)| {
                let label = self.key(key, scope)?;
                self.value(label, value, scope)
            }),
            _ => self.value(label, value, scope),
        }
    }

    fn tool(&mut self, tool: &'a Node<'a>, scope: Scope) -> Result<(), Malformed> {
        let scope = self.nest(Voice::Tool, scope);
        self.value("", tool, Scope { is_tool: true, ..scope })
    }

    /// A JSON schema's keywords and property names are code. Its descriptions, examples and defaults are text.
    fn schema(&mut self, node: &'a Node<'a>, scope: Scope) -> Result<(), Malformed> {
        match &node.value {
            Value::String(text) if keys::is_plain_name(text) => Ok(()),
            Value::Array(items) => items.iter().try_for_each(|item| self.schema(item, scope)),
            Value::Object(_) => node.members().try_for_each(|(name, key, value)| match (name, value.as_str()) {
                ("description" | "default" | "const", Some(_)) => self.add("", value, scope),
                ("$ref" | "$schema" | "$id", Some(address)) if !address.contains(' ') => Ok(()),
                _ => self.key(key, scope).and_then(|_| self.schema(value, scope)),
            }),
            _ => self.add("", node, scope),
        }
    }

    /// Returns the key's name, and takes it as a text if it could be one.
    fn key(&mut self, key: &'a Node<'a>, scope: Scope) -> Result<&'a str, Malformed> {
        let name = key.as_str().unwrap_or_default();
        if !keys::is_plain_name(name) {
            self.add("", key, scope)?;
        }
        // A label is scanned again with each value under it.
        Ok(&name[..name.floor_char_boundary(64)])
    }

    fn add(&mut self, label: &'a str, node: &'a Node<'a>, scope: Scope) -> Result<(), Malformed> {
        let field = Field { node, label, is_signed: scope.is_signed };
        if field.text().len() > MAX_TEXT_BYTES {
            return Err(Malformed::TextTooLarge);
        }
        if !field.text().is_empty() && !matches!(node.value, Value::Scalar) {
            self.passages[scope.passage].fields.push(field);
        }
        Ok(())
    }

    fn note_spellings(&mut self, node: &'a Node<'a>) {
        let lists = node
            .members()
            .filter(|&(name, _, list)| (list.is_array() || list.is_object()) && keys::classify(name) == Key::Spelling);
        self.spellings.extend(lists.map(|(_, _, list)| (list, node.span())));
    }

    fn open(&mut self, voice: Voice, age: Age) -> Scope {
        self.passages.push(Passage { voice, age, is_definition: false, fields: Vec::new() });
        let passage = self.passages.len() - 1;
        Scope {
            passage,
            voice,
            media: None,
            is_message: false,
            is_source: false,
            is_tool: false,
            is_signed: false,
            is_opaque: false,
        }
    }

    /// Starts a passage inside another. What is inside a setting stays one.
    fn nest(&mut self, voice: Voice, outer: Scope) -> Scope {
        if outer.voice == Voice::Setting {
            return outer;
        }
        let age = self.passages[outer.passage].age;
        Scope { passage: self.open(voice, age).passage, voice, ..outer }
    }

    /// Only the model reasons: a user who names a block `thinking` is still a user.
    fn reasoning(&mut self, scope: Scope) -> Scope {
        if scope.voice == Voice::Assistant { self.nest(Voice::Reasoning, scope) } else { scope }
    }
}

impl<'a> Field<'a> {
    pub fn text(&self) -> &'a str {
        self.node.as_str().unwrap_or(self.node.raw)
    }
}

/// What the enclosing objects say about a value.
#[derive(Clone, Copy)]
struct Scope {
    passage: usize,
    voice: Voice,
    media: Option<&'static str>,
    is_message: bool,
    /// It is the `source` of an image or a document.
    is_source: bool,
    /// It is inside a tool's definition.
    is_tool: bool,
    is_signed: bool,
    /// Its `data` or `token` is the provider's, to be sent back as it came.
    is_opaque: bool,
}
