//! The streams of Chat Completions and Completions: chunks with a delta for each choice.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::Write,
};

use promptmoat::{
    conversation::Author,
    internal::stages::json::{encode, quote},
};

use crate::{
    TextKind,
    json::{Node, Value},
    reader::names::{self, Holds},
    stream::{
        Channel, HeldTokens, MAX_CHANNELS, Progress, Step, StreamDecoder, StreamError, Timing, bounded, copy_members,
        is_piece,
    },
};

/// The members of a choice that spell out its text.
const TOKEN_LISTS: [&str; 2] = ["logprobs", "token_ids"];
/// In place of a text's slot, for tokens that come without a text or with several. They wait for every text.
const ALL_TEXTS: usize = usize::MAX;
const MAX_FINISHED_CHOICES: usize = 1 << 16;

pub(in crate::dialect) struct ChunkDecoder {
    /// The members that every chunk repeats.
    envelope: String,
    /// The member that a choice has when it adds no text.
    no_text: &'static str,
    choices: BTreeMap<u64, Choice>,
    open_texts: usize,
    /// The choices that have had a `finish_reason`.
    finished: BTreeSet<u64>,
    /// Those whose `finish_reason` is in a chunk that waits.
    ending: BTreeSet<u64>,
    /// Of those, the ones that a later chunk has continued.
    continued: BTreeSet<u64>,
    usage: Usage,
}

/// What the chunks with `usage` say about the end of the stream.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Usage {
    BeforeText,
    NotYet,
    /// It came after the last text.
    Final,
    /// It comes with the text, and so says nothing.
    Running,
}

impl StreamDecoder for ChunkDecoder {
    fn timing(&mut self, _: &str, root: &Node<'_>) -> Timing {
        let choices = choices_of(root);
        if !self.ending.is_empty() && choices.iter().any(has_text) {
            let with_text = choices.iter().filter(|choice| has_text(choice)).map(index_of);
            self.continued = with_text.filter(|index| self.ending.contains(index)).collect();
            return Timing::Now;
        }
        let mut timing = Timing::Follows;
        for choice in choices.iter().filter(|choice| finish_reason(choice).is_some()) {
            self.ending.insert(index_of(choice));
            timing = Timing::Waits;
        }
        timing
    }

    fn caught_up(&mut self) {
        self.ending.clear();
        self.continued.clear();
    }

    fn event(&mut self, _: &str, root: &Node<'_>, step: &mut Step<'_>) -> Result<Progress, StreamError> {
        self.filter_choices(root, true, step)?;
        Ok(Progress::Open)
    }

    /// Some servers put a last delta beside their error. It joins the held-back text, which is never flushed.
    fn error(&mut self, root: &Node<'_>, step: &mut Step<'_>) -> Result<(), StreamError> {
        self.filter_choices(root, false, step)
    }

    /// Ends the choices that got no `finish_reason` after their last text.
    fn done(&mut self, step: &mut Step<'_>) -> Progress {
        for (index, mut choice) in std::mem::take(&mut self.choices) {
            let head = Head { envelope: &self.envelope, no_text: self.no_text, index };
            choice.close(|_| true, &head, step);
            choice.release_tokens(None, &head, step);
            if let Some(reason) = &choice.early_finish_reason {
                head.write_ending(head.no_text, reason, step);
            }
        }
        Progress::Complete
    }

    /// Some compatible servers send no `[DONE]`, and some of those end with their usage and no `finish_reason`.
    fn has_finished(&self) -> bool {
        let have_all_finished = self.choices.keys().all(|index| self.finished.contains(index));
        self.usage == Usage::Final || !self.finished.is_empty() && have_all_finished
    }
}

impl ChunkDecoder {
    pub fn new(no_text: &'static str) -> Self {
        Self {
            envelope: String::new(),
            no_text,
            choices: BTreeMap::new(),
            open_texts: 0,
            finished: BTreeSet::new(),
            ending: BTreeSet::new(),
            continued: BTreeSet::new(),
            usage: Usage::BeforeText,
        }
    }

    fn filter_choices(&mut self, root: &Node<'_>, may_finish: bool, step: &mut Step<'_>) -> Result<(), StreamError> {
        for node in choices_of(root) {
            // Azure's chunks about its content filter have an empty id, which the chunks of a reply must not get.
            if self.envelope.is_empty() && root.get_str("id") != Some("") {
                self.envelope = copy_members(root, &["id", "object", "created", "model", "system_fingerprint"]);
            }
            let index = index_of(node);
            let mut pieces = Vec::new();
            find_pieces(node, &mut Vec::new(), &mut pieces);
            step.is_failing = !may_finish || node.get_str("finish_reason") == Some("error");
            let reason = finish_reason(node).filter(|_| may_finish);
            let is_last = reason.is_some() && !self.continued.contains(&index);
            let choice = self.choices.entry(index).or_default();
            if let Some(reason) = reason.filter(|_| !is_last) {
                // A client that stops reading at the reason would lose the words that are still held back.
                choice.early_finish_reason = Some(bounded(reason.raw.to_owned())?);
                step.replace(reason, "null".to_owned());
            }
            if reason.is_some() && self.finished.len() < MAX_FINISHED_CHOICES {
                self.finished.insert(index);
            }
            let known = choice.texts.len();
            let room = MAX_CHANNELS - (self.open_texts - known);
            let head = Head { envelope: &self.envelope, no_text: self.no_text, index };
            choice.filter(node, &pieces, is_last, room, &head, step)?;
            self.open_texts = self.open_texts - known + if is_last { 0 } else { choice.texts.len() };
            if is_last {
                self.choices.remove(&index);
            } else if self.choices.len() > MAX_CHANNELS {
                return Err(StreamError::TooManyChannels);
            }
        }
        self.usage = self.usage.after(!step.streamed.is_empty(), root.get("usage").is_some());
        Ok(())
    }
}

impl Usage {
    fn after(self, has_text: bool, has_usage: bool) -> Self {
        match (self, has_text, has_usage) {
            (Self::Running, ..) | (_, true, true) => Self::Running,
            (_, true, false) => Self::NotYet,
            (Self::NotYet, false, true) => Self::Final,
            _ => self,
        }
    }
}

#[derive(Default)]
struct Choice {
    /// As JSON. It was taken out of its chunk because more text followed.
    early_finish_reason: Option<String>,
    texts: Vec<Text>,
    token_lists: [HeldTokens; TOKEN_LISTS.len()],
}

struct Text {
    /// The JSON before and after the string, inside a choice. It both names the text and wraps its last piece.
    place: (String, String),
    /// `None` once the text has ended.
    channel: Option<Channel>,
}

/// A delta, and the way to it from its choice.
struct Piece<'a> {
    node: &'a Node<'a>,
    path: Vec<Segment<'a>>,
}

#[derive(Clone, Copy)]
enum Segment<'a> {
    Key(&'a str),
    /// An item of an array, by its `index` and `type` members if each of its deltas has them.
    Item(Option<u64>, Option<&'a str>),
}

/// What a chunk of our own begins with.
struct Head<'a> {
    envelope: &'a str,
    no_text: &'static str,
    index: u64,
}

impl Choice {
    fn filter(
        &mut self,
        node: &Node<'_>,
        pieces: &[Piece<'_>],
        is_last: bool,
        room: usize,
        head: &Head<'_>,
        step: &mut Step<'_>,
    ) -> Result<(), StreamError> {
        let mask_count = step.filter.mask_count();
        let known = self.texts.len();
        let slots = pieces.iter().map(|piece| self.slot(piece, room)).collect::<Result<Vec<_>, _>>()?;
        if self.texts.len() > known {
            // No event ends the reasoning before the answer, or the answer before a tool call, and its last words
            // should not trail behind them. A text that came in one piece may be interleaved, so it stays open.
            let has_ended = |slot: usize, text: &Text| {
                let is_over = |open: &Channel| open.deltas > 1 && open.ends_a_sentence(step.filter);
                text.channel.as_ref().is_some_and(is_over) && !slots.contains(&slot)
            };
            let ended: Vec<bool> = self.texts.iter().enumerate().map(|(slot, text)| has_ended(slot, text)).collect();
            self.close(|slot| ended[slot], head, step);
        }
        for (at, (piece, &slot)) in pieces.iter().zip(&slots).enumerate() {
            let ends = is_last && !slots[at + 1..].contains(&slot);
            let Text { place, channel } = &mut self.texts[slot];
            let open = channel.get_or_insert_with(|| step.open(piece.kind(), (head.index, place)));
            step.stream(open, piece.node, ends);
            channel.take_if(|_| ends);
        }
        if is_last {
            self.close(|_| true, head, step);
        }
        if !step.filter.may_mask() {
            return Ok(());
        }
        for (name, held) in TOKEN_LISTS.iter().zip(&mut self.token_lists) {
            match (node.get(name), &slots[..]) {
                _ if step.filter.mask_count() != mask_count => held.hide(),
                (None, _) => {}
                (Some(tokens), &[slot]) => {
                    let end = self.texts[slot].channel.as_ref().map_or(0, |channel| channel.received_bytes);
                    held.hold(tokens, slot, end);
                }
                (Some(tokens), _) => held.hold(tokens, ALL_TEXTS, 1),
            }
        }
        self.release_tokens(Some(node), head, step);
        Ok(())
    }

    fn slot(&mut self, piece: &Piece<'_>, room: usize) -> Result<usize, StreamError> {
        let place = piece.place();
        if let Some(slot) = self.texts.iter().position(|text| text.place == place) {
            return Ok(slot);
        }
        if self.texts.len() >= room {
            return Err(StreamError::TooManyChannels);
        }
        self.texts.push(Text { place: (bounded(place.0)?, place.1), channel: None });
        Ok(self.texts.len() - 1)
    }

    fn close(&mut self, chosen: impl Fn(usize) -> bool, head: &Head<'_>, step: &mut Step<'_>) {
        let mask_count = step.filter.mask_count();
        for (slot, Text { place: (before, after), channel }) in self.texts.iter_mut().enumerate() {
            if let Some(channel) = channel.take_if(|_| chosen(slot))
                && let Some(rest) = step.flush(channel)
            {
                head.write(&format!("{before}{rest}{after}"), step);
            }
        }
        if step.filter.mask_count() != mask_count {
            self.token_lists.iter_mut().for_each(HeldTokens::hide);
        }
    }

    /// Puts the tokens that may go now in place of the chunk's own or, if it has none, in a chunk before it.
    fn release_tokens(&mut self, node: Option<&Node<'_>>, head: &Head<'_>, step: &mut Step<'_>) {
        for (name, held) in TOKEN_LISTS.iter().zip(&mut self.token_lists) {
            let decided = |open: &Channel| open.decided_bytes(step.filter);
            let has_caught_up =
                |text: &Text| text.channel.as_ref().is_none_or(|open| decided(open) == open.received_bytes);
            let released = held.release(|slot| match self.texts.get(slot) {
                Some(text) => text.channel.as_ref().map_or(usize::MAX, decided),
                None => usize::from(self.texts.iter().all(has_caught_up)),
            });
            match (node.and_then(|node| node.get(name)), released) {
                (Some(own), tokens) => step.replace(own, tokens.unwrap_or_else(|| "null".to_owned())),
                (None, Some(tokens)) => head.write(&format!(r#"{},"{name}":{tokens}"#, head.no_text), step),
                (None, None) => {}
            }
        }
    }
}

impl Piece<'_> {
    fn place(&self) -> (String, String) {
        let mut before = String::new();
        let mut after = String::new();
        let mut is_in_object = true;
        for segment in &self.path {
            match segment {
                Segment::Key(key) => {
                    if !std::mem::take(&mut is_in_object) {
                        before.push('{');
                        after.insert(0, '}');
                    }
                    before.push('"');
                    encode(key, &mut before);
                    before.push_str("\":");
                }
                Segment::Item(index, kind) => {
                    before.push_str("[{");
                    after.insert_str(0, "}]");
                    index.inspect(|index| _ = write!(before, "\"index\":{index},"));
                    kind.inspect(|kind| before.extend(["\"type\":", &quote(kind), ","]));
                    is_in_object = true;
                }
            }
        }
        (before, after)
    }

    fn kind(&self) -> TextKind {
        let position = |holds| {
            self.path.iter().position(|segment| matches!(segment, Segment::Key(key) if names::classify(key) == holds))
        };
        match position(Holds::Reasoning) {
            Some(at) if at + 1 < self.path.len() => TextKind::MaybeSignedReasoning,
            Some(_) => TextKind::Ordinary(Author::Reasoning),
            None if position(Holds::Calls).is_some() => TextKind::ToolCall,
            None => TextKind::Ordinary(Author::Assistant),
        }
    }
}

impl Head<'_> {
    fn write(&self, members: &str, step: &mut Step<'_>) {
        self.write_ending(members, "null", step);
    }

    fn write_ending(&self, members: &str, finish_reason: &str, step: &mut Step<'_>) {
        let Self { envelope, index, .. } = self;
        let choice = format!(r#"{{"index":{index},{members},"finish_reason":{finish_reason}}}"#);
        _ = writeln!(step.out, "data: {{{envelope}\"choices\":[{choice}]}}\n");
    }
}

fn choices_of<'n, 'a>(chunk: &'n Node<'a>) -> &'n [Node<'a>] {
    chunk.get("choices").map_or(&[], Node::items)
}

fn index_of(choice: &Node<'_>) -> u64 {
    choice.get_u64("index").unwrap_or(0)
}

fn finish_reason<'n, 'a>(choice: &'n Node<'a>) -> Option<&'n Node<'a>> {
    choice.get("finish_reason").filter(|reason| !matches!(reason.as_str(), None | Some("" | "error")))
}

fn has_text(choice: &Node<'_>) -> bool {
    let mut pieces = Vec::new();
    find_pieces(choice, &mut Vec::new(), &mut pieces);
    !pieces.is_empty()
}

fn find_pieces<'a>(object: &'a Node<'a>, path: &mut Vec<Segment<'a>>, pieces: &mut Vec<Piece<'a>>) {
    for (name, _, value) in object.members() {
        // These come whole, though their strings have the names of streamed ones.
        if matches!(name, "annotations" | "message" | "error") || names::classify(name) == Holds::Tokens {
            continue;
        }
        path.push(Segment::Key(name));
        match &value.value {
            Value::String(text) if !text.is_empty() && is_piece(name) => {
                pieces.push(Piece { node: value, path: path.clone() })
            }
            Value::Object(_) if names::classify(name) != Holds::Data => find_pieces(value, path, pieces),
            Value::Array(items) => {
                // A signed block of reasoning comes whole, and only a tool call's first delta has a type.
                for item in items.iter().filter(|item| item.get_str("signature").is_none_or(str::is_empty)) {
                    path.push(Segment::Item(
                        item.get_u64("index"),
                        item.get_str("type").filter(|_| name != "tool_calls"),
                    ));
                    find_pieces(item, path, pieces);
                    path.pop();
                }
            }
            _ => {}
        }
        path.pop();
    }
}
