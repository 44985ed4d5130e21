//! Puts the caller's own values back in place of reversible placeholders.

use std::{collections::BTreeMap, fmt, mem, ops::Bound, sync::Arc};

/// The values behind the reversible placeholders of one request.
///
/// Only text that is redacted as [`Direction::Input`](super::Direction::Input) fills it, so that restoring a reply
/// can reveal nothing that the caller did not send. Cloning is cheap.
#[derive(Clone, Default)]
pub struct Vault {
    values: Arc<BTreeMap<Arc<str>, String>>,
    longest: usize,
}

/// Restores a text that arrives in chunks. It holds back only what could still become one of its placeholders.
pub struct StreamRestorer {
    vault: Vault,
    held: String,
}

impl Vault {
    /// An empty vault.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many distinct values it holds.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether restoring would change nothing.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Replaces this vault's placeholders by their values, and leaves any others as they are.
    pub fn restore(&self, text: &str) -> String {
        let (mut restored, unfinished) = self.restore_settled(text);
        restored.push_str(unfinished);
        restored
    }

    /// A restorer for the values that the vault holds now.
    pub fn stream(&self) -> StreamRestorer {
        StreamRestorer { vault: self.clone(), held: String::new() }
    }

    /// Each placeholder with its value, for a server that stores them.
    #[doc(hidden)]
    pub fn entries(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values.iter().map(|(placeholder, value)| (&**placeholder, &**value))
    }

    /// A vault with what [`Vault::entries`] gave.
    #[doc(hidden)]
    pub fn from_entries<'a>(entries: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let mut vault = Self::default();
        for (placeholder, value) in entries {
            vault.insert(&placeholder.into(), value);
        }
        vault
    }

    pub(super) fn insert(&mut self, placeholder: &Arc<str>, value: &str) {
        self.longest = self.longest.max(placeholder.len());
        Arc::make_mut(&mut self.values).entry(placeholder.clone()).or_insert_with(|| value.to_owned());
    }

    /// Also returns the end of the text, if that is the beginning of a placeholder.
    fn restore_settled<'a>(&self, mut text: &'a str) -> (String, &'a str) {
        let mut restored = String::with_capacity(text.len());
        while let Some(open) = text.find('[') {
            restored.push_str(&text[..open]);
            text = &text[open..];
            let close = text.bytes().take(self.longest).position(|byte| byte == b']');
            let taken = match close.and_then(|close| self.values.get_key_value(&text[..=close])) {
                Some((placeholder, value)) => {
                    restored.push_str(value);
                    placeholder.len()
                }
                None if self.has_placeholder_starting(text) => return (restored, text),
                None => {
                    restored.push('[');
                    1
                }
            };
            text = &text[taken..];
        }
        restored.push_str(text);
        (restored, "")
    }
}

/// For promptmoat's own stages, and no part of the public API.
///
/// The server keeps *notes* on where the values stood among the entries, so that they are stored and erased with them. A
/// note's key never begins with `[`, as a placeholder does.
#[doc(hidden)]
impl Vault {
    /// Each placeholder with its value, and no note.
    pub fn placeholders(&self) -> impl Iterator<Item = (&Arc<str>, &str)> {
        self.starting_with("[").map(|(placeholder, value)| (placeholder, value.as_str()))
    }

    /// The value of a placeholder, or the text of a note.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(String::as_str)
    }

    pub fn has_placeholder_starting(&self, text: &str) -> bool {
        self.starting_with(text).next().is_some()
    }

    pub fn set_note(&mut self, key: &str, text: &str) {
        if self.get(key) != Some(text) {
            Arc::make_mut(&mut self.values).insert(key.into(), text.to_owned());
        }
    }

    fn starting_with(&self, prefix: &str) -> impl Iterator<Item = (&Arc<str>, &String)> {
        let from_prefix = self.values.range::<str, _>((Bound::Included(prefix), Bound::Unbounded));
        from_prefix.take_while(move |(key, _)| key.starts_with(prefix))
    }
}

impl StreamRestorer {
    /// Takes the next chunk and returns the text that is ready.
    pub fn push(&mut self, chunk: &str) -> String {
        let text = mem::take(&mut self.held) + chunk;
        let (restored, unfinished) = self.vault.restore_settled(&text);
        self.held.push_str(unfinished);
        restored
    }

    /// Ends the text and returns what was held back.
    pub fn finish(&mut self) -> String {
        mem::take(&mut self.held)
    }
}

impl fmt::Debug for Vault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Vault").field("len", &self.len()).finish_non_exhaustive()
    }
}

impl fmt::Debug for StreamRestorer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("StreamRestorer").finish_non_exhaustive()
    }
}
