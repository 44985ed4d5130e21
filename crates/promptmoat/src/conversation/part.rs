//! One text of an item.

use std::{fmt, ops::Range, sync::Arc};

/// One string of an item, or one object of the user's own design, such as a tool's arguments. It is redacted by itself.
#[derive(Clone)]
pub struct Part {
    text: Arc<str>,
    format: Format,
    label: Box<str>,
    span: Option<Range<usize>>,
    is_signed: bool,
    usage: Usage,
}

/// How a part's text is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// As it stands.
    Plain,
    /// A string. Any JSON in it is read with its escapes decoded, and stays JSON when it is redacted.
    MayHoldJson,
    /// The source of a JSON object or array.
    Json,
}

/// What a part is for, where that bears on how it is redacted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Anything else.
    Text,
    /// A CSV file, whose columns must stay in place.
    Table,
    /// A schema's `enum` or `const` value, which must stay unlike the others.
    Choice,
    /// A setting with ids that must arrive, such as `metadata`.
    Identifiers,
    /// An id by which the provider tells end users apart.
    EndUser,
}

impl Part {
    /// The text. For an object or an array, that is its JSON.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The key that it stood under, if that may tell what the text is, as `ssn` does and `content` does not.
    pub fn label(&self) -> Option<&str> {
        (!self.label.is_empty()).then_some(&self.label)
    }

    /// Its bytes in the body that it was read from, quotation marks included, if there is such a body.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.clone()
    }
}

/// For promptmoat's own readers and stages, and no part of the public API.
#[doc(hidden)]
impl Part {
    pub fn new(text: &str, format: Format) -> Self {
        Self { text: text.into(), format, label: Box::default(), span: None, is_signed: false, usage: Usage::Text }
    }

    #[must_use]
    pub fn found_at(self, span: Range<usize>, label: &str) -> Self {
        Self { span: Some(span), label: label.into(), ..self }
    }

    #[must_use]
    pub fn signed(self, is_signed: bool) -> Self {
        Self { is_signed, ..self }
    }

    /// The same part, in the same place, with another text.
    #[must_use]
    pub fn with_text(&self, text: &str) -> Self {
        Self { text: text.into(), ..self.clone() }
    }

    /// Whether the provider signed it, and refuses it once it is altered.
    pub fn is_signed(&self) -> bool {
        self.is_signed
    }

    #[must_use]
    pub fn used_as(self, usage: Usage) -> Self {
        Self { usage, ..self }
    }

    pub fn usage(&self) -> Usage {
        self.usage
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn shared_text(&self) -> Arc<str> {
        self.text.clone()
    }
}

impl fmt::Debug for Part {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Part")
            .field("bytes", &self.text.len())
            .field("span", &self.span)
            .finish_non_exhaustive()
    }
}
