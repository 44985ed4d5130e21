//! One item of a conversation: what it is, who wrote it and where it stands.

use std::{fmt, ops::Range};

use super::{Part, part::Format};
use crate::Role;

/// A message, a tool's definition, call or result, or media. Citadel judges its parts together, as the model reads them.
#[derive(Clone)]
pub struct Item {
    kind: ItemKind,
    author: Author,
    age: Age,
    call_id: Option<Box<str>>,
    tool_name: Option<Box<str>>,
    span: Option<Range<usize>>,
    parts: Vec<Part>,
}

/// What an item is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ItemKind {
    /// A message, or any other text. A field that is not known to be something else is text.
    Text,
    /// A tool that the model may call. The parts are its description and the texts in its schema.
    ToolDefinition,
    /// The model's call of a tool. The parts are its arguments.
    ToolCall,
    /// What a tool returned, or a document that the model reads.
    ToolResult,
    /// Content that is not text. It has no parts.
    Media(Media),
}

/// A kind of content that cannot be scanned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Media {
    /// A picture or a screenshot.
    Image,
    /// Sound.
    Audio,
    /// A video, or its frames.
    Video,
    /// A file, given as bytes, an address or an id.
    File,
    /// A prompt given as token ids.
    Tokens,
}

/// Who wrote an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Author {
    /// The application, in a field that does not instruct the model, such as a user id or a stop sequence.
    Setting,
    /// The operator, in the system prompt.
    System,
    /// The end user.
    User,
    /// A tool, or whoever wrote a document.
    Tool,
    /// The model, in its answer.
    Assistant,
    /// The model, while it reasons. There it quotes attacks that it goes on to refuse, so a finding never blocks.
    Reasoning,
}

/// Where an item stands in the course of a conversation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Age {
    /// The application sends it with every request, whoever the user is: a tool's definition or a reply's schema.
    Standing,
    /// The model has had a turn since.
    Answered,
    /// After the model's last turn, but not the last message. An application leaves a blocked message here.
    Unanswered,
    /// The last message, or the last run of tool results.
    Newest,
}

impl Item {
    /// A message, or any other text.
    pub fn text(author: Author, text: &str) -> Self {
        Self::with_text(ItemKind::Text, author, text)
    }

    /// A tool that the model may call. `definition` is its description, or its whole definition as JSON.
    pub fn tool_definition(name: &str, definition: &str) -> Self {
        let mut item = Self::with_text(ItemKind::ToolDefinition, Author::Tool, definition);
        item.identify(None, Some(name));
        item.age = Age::Standing;
        item
    }

    /// The model's call of a tool. `arguments` is usually JSON.
    pub fn tool_call(id: &str, name: &str, arguments: &str) -> Self {
        let mut item = Self::with_text(ItemKind::ToolCall, Author::Assistant, arguments);
        item.identify(Some(id), Some(name));
        item
    }

    /// What the call with this id returned.
    pub fn tool_result(call_id: &str, content: &str) -> Self {
        let mut item = Self::with_text(ItemKind::ToolResult, Author::Tool, content);
        item.identify(Some(call_id), None);
        item
    }

    /// Content that is not text.
    pub fn media(author: Author, media: Media) -> Self {
        Self::empty(ItemKind::Media(media), author, Age::Newest, None)
    }

    /// The same item as one that the model has already answered. Items are new unless marked so.
    #[must_use]
    pub fn into_history(self) -> Self {
        Self { age: Age::Answered, ..self }
    }

    /// What the item is.
    pub fn kind(&self) -> ItemKind {
        self.kind
    }

    /// Who wrote it.
    pub fn author(&self) -> Author {
        self.author
    }

    /// The role in which Citadel judges it. Settings have none, and are only redacted.
    pub fn role(&self) -> Option<Role> {
        let is_reply_schema = self.kind == ItemKind::Text && self.author == Author::Tool && self.age == Age::Standing;
        if self.kind == ItemKind::ToolDefinition || is_reply_schema {
            Some(Role::ToolDefinition)
        } else {
            self.author.role()
        }
    }

    /// Whether the model has yet to answer it.
    pub fn is_new(&self) -> bool {
        self.age != Age::Answered
    }

    /// The id that ties a tool's result to its call.
    pub fn call_id(&self) -> Option<&str> {
        self.call_id.as_deref()
    }

    /// The tool that the item defines, calls or comes from, if it names one.
    pub fn tool_name(&self) -> Option<&str> {
        self.tool_name.as_deref()
    }

    /// Its bytes in the body that it was read from, if there is one.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.clone()
    }

    /// Its texts, in order.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    fn with_text(kind: ItemKind, author: Author, text: &str) -> Self {
        let mut item = Self::empty(kind, author, Age::Newest, None);
        item.push_part(Part::new(text, Format::MayHoldJson));
        item
    }
}

/// For promptmoat's own readers, and no part of the public API.
#[doc(hidden)]
impl Item {
    pub fn empty(kind: ItemKind, author: Author, age: Age, span: Option<Range<usize>>) -> Self {
        Self { kind, author, age, call_id: None, tool_name: None, span, parts: Vec::new() }
    }

    /// A text that was given alone. It is scanned exactly as `Guard::scan` scans it.
    pub fn plain_text(role: Role, text: &str) -> Self {
        let mut item = match role {
            Role::ToolDefinition => Self::empty(ItemKind::ToolDefinition, Author::Tool, Age::Standing, None),
            _ => Self::empty(ItemKind::Text, role.into(), Age::Newest, None),
        };
        item.push_part(Part::new(text, Format::Plain));
        item
    }

    pub fn identify(&mut self, call_id: Option<&str>, tool_name: Option<&str>) {
        self.call_id = call_id.map(Box::from);
        self.tool_name = tool_name.map(Box::from);
    }

    pub fn push_part(&mut self, part: Part) {
        self.parts.push(part);
    }

    pub fn age(&self) -> Age {
        self.age
    }

    pub fn set_age(&mut self, age: Age) {
        self.age = age;
    }
}

impl fmt::Debug for Item {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Item")
            .field("kind", &self.kind)
            .field("author", &self.author)
            .field("is_new", &self.is_new())
            .field("span", &self.span)
            .finish_non_exhaustive()
    }
}

impl ItemKind {
    /// The spelling in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::ToolDefinition => "tool_definition",
            Self::ToolCall => "tool_call",
            Self::ToolResult => "tool_result",
            Self::Media(_) => "media",
        }
    }
}

impl Media {
    /// The spelling in headers and audit records.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Image => "image",
            Self::Audio => "audio",
            Self::Video => "video",
            Self::File => "file",
            Self::Tokens => "tokens",
        }
    }
}

impl Author {
    /// The role in which Citadel judges this author's texts, other than a tool's definition. See [`Item::role`].
    pub fn role(self) -> Option<Role> {
        match self {
            Self::Setting => None,
            Self::System => Some(Role::System),
            Self::User => Some(Role::User),
            Self::Tool => Some(Role::Tool),
            Self::Assistant | Self::Reasoning => Some(Role::Assistant),
        }
    }

    /// The spelling in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Setting => "setting",
            Self::System => "system",
            Self::User => "user",
            Self::Tool => "tool",
            Self::Assistant => "assistant",
            Self::Reasoning => "reasoning",
        }
    }
}

impl From<Role> for Author {
    fn from(role: Role) -> Self {
        match role {
            Role::User => Self::User,
            Role::Tool | Role::ToolDefinition => Self::Tool,
            Role::Assistant => Self::Assistant,
            Role::System => Self::System,
        }
    }
}
