//! Cuts bytes into server-sent events, wherever the reads happen to end.

use std::borrow::Cow;

/// The largest event. The last event of a Responses stream repeats the whole reply, generated images included.
pub(super) const MAX_EVENT_BYTES: usize = 32 << 20;
/// What an idle stream keeps of its buffer.
const KEPT_CAPACITY: usize = 1024;
/// The most digits of a counter, such as an event's `id`. With no label, personal numbers have more.
const MAX_COUNTER_DIGITS: usize = 6;

#[derive(Default)]
pub(super) struct Framer {
    buffer: Vec<u8>,
    position: Position,
}

/// One event, with the blank line that ends it.
pub(super) struct Event<'a> {
    raw: &'a str,
    pub name: Option<&'a str>,
    pub data: Cow<'a, str>,
    /// It has a line that is no field of an event, and whose text would pass unscanned.
    has_stray_line: bool,
    /// A comment, or a field other than data, could hold a value.
    has_text_in_fields: bool,
}

impl Framer {
    /// Takes bytes up to the end of the next event, and tells whether [`Self::event`] is now whole.
    pub fn read(&mut self, bytes: &mut &[u8]) -> bool {
        let mut taken = 0;
        let mut is_whole = false;
        while !is_whole && let Some(&byte) = bytes.get(taken) {
            (self.position, is_whole, taken) = match (self.position, byte) {
                (Position::AfterFinalReturn, _) => (Position::LineStart, true, taken + usize::from(byte == b'\n')),
                (Position::LineStart, b'\n') => (Position::LineStart, true, taken + 1),
                (Position::LineStart | Position::AfterReturn, b'\r') => (Position::AfterFinalReturn, false, taken + 1),
                (_, b'\n') => (Position::LineStart, false, taken + 1),
                (_, b'\r') => (Position::AfterReturn, false, taken + 1),
                _ => {
                    let line = memchr::memchr2(b'\n', b'\r', &bytes[taken..]).unwrap_or(bytes.len() - taken);
                    (Position::InLine, false, taken + line)
                }
            };
        }
        self.buffer.extend_from_slice(&bytes[..taken]);
        *bytes = &bytes[taken..];
        is_whole
    }

    /// Ends an event whose blank line never came, and tells whether it has data or is a JSON document.
    pub fn end(&mut self) -> bool {
        let is_json = self.buffer.trim_ascii_start().starts_with(b"{");
        if !is_json && Event::parse(str::from_utf8(&self.buffer).unwrap_or_default()).data.is_empty() {
            return false;
        }
        self.buffer.extend_from_slice(match self.position {
            Position::InLine => b"\n\n",
            Position::LineStart => b"\n",
            Position::AfterReturn => b"\r",
            Position::AfterFinalReturn => b"",
        });
        true
    }

    pub fn event(&self) -> &[u8] {
        &self.buffer
    }

    pub fn clear(&mut self) {
        self.buffer.clear();
        self.buffer.shrink_to(KEPT_CAPACITY);
    }
}

impl<'a> Event<'a> {
    pub fn parse(raw: &'a str) -> Self {
        let mut event =
            Self { raw, name: None, data: Cow::Borrowed(""), has_stray_line: false, has_text_in_fields: false };
        for (_, field, value) in lines(raw) {
            event.has_text_in_fields |= field != "data" && !is_plain(value);
            match field {
                "data" if event.data.is_empty() => event.data = Cow::Borrowed(value),
                "data" => event.data.to_mut().extend(["\n", value]),
                "event" => event.name = Some(value),
                _ => event.has_stray_line |= !is_kept(field),
            }
        }
        event
    }

    /// Writes the event as it came, or with other data. Its comments and other fields pass through `mask`.
    pub fn write(&self, data: Option<&str>, mut mask: impl FnMut(&str) -> String, out: &mut String) {
        if data.is_none() && !self.has_stray_line && !self.has_text_in_fields {
            return out.push_str(self.raw);
        }
        let start = out.len();
        let mut is_masked = false;
        for (line, _, value) in lines(self.raw).filter(|&(_, field, _)| is_kept(field)) {
            if is_plain(value) {
                out.extend([line, "\n"]);
                continue;
            }
            let masked = mask(value).replace(['\r', '\n'], " ");
            is_masked |= masked != value;
            out.extend([&line[..line.len() - value.len()], &masked, "\n"]);
        }
        if data.is_none() && !self.has_stray_line && !is_masked {
            out.truncate(start);
            return out.push_str(self.raw);
        }
        for line in data.unwrap_or(&self.data).lines() {
            out.extend(["data: ", line, "\n"]);
        }
        out.push('\n');
    }
}

#[derive(Clone, Copy, Default)]
enum Position {
    #[default]
    LineStart,
    InLine,
    /// After a carriage return that ends a line, and may be followed by a line feed that belongs to it.
    AfterReturn,
    /// The same, where the line is the blank one.
    AfterFinalReturn,
}

/// Each line with its field and value.
fn lines(raw: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    let lines = raw.trim_start_matches('\u{feff}').split('\n').flat_map(|line| line.split('\r'));
    lines.filter(|line| !line.is_empty()).map(|line| {
        let (field, value) = line.split_once(':').unwrap_or((line, ""));
        (line, field, value.strip_prefix(' ').unwrap_or(value))
    })
}

/// Whether a field's value is like an event's name or number. Most are, and need no scan.
fn is_plain(value: &str) -> bool {
    let is_name = value.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_' || byte == b'.');
    is_name || value.len() <= MAX_COUNTER_DIGITS && value.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a line that is not data is passed on. A comment has no field name.
fn is_kept(field: &str) -> bool {
    matches!(field, "" | "event" | "id" | "retry")
}
