//! The streams of Chat Completions and Completions: chunks with a delta for each choice.

use std::{collections::BTreeMap, fmt::Write};

use super::{Fault, MAX_CHANNELS, Progress, Step, channel::Channel, copy_members, is_piece, kept, spelling::Spelling};
use crate::wire::{
    Api, escape,
    json::{Node, Value},
    keys::{self, Key},
    voice::Voice,
};

const SPELLINGS: [&str; 2] = ["logprobs", "token_ids"];

#[derive(Default)]
pub(super) struct Chat {
    /// The members that every chunk repeats.
    envelope: String,
    choices: BTreeMap<u64, Choice>,
    open_texts: usize,
    has_finished_a_choice: bool,
}

impl Chat {
    pub fn chunk(&mut self, root: &Node<'_>, step: &mut Step<'_>) -> Result<Progress, Fault> {
        self.guard_choices(root, true, step).map(|()| Progress::Open)
    }

    /// Some servers put a last delta beside their error. It joins the held-back text, which is never flushed.
    pub fn fail(&mut self, root: &Node<'_>, step: &mut Step<'_>) -> Result<Progress, Fault> {
        self.guard_choices(root, false, step).map(|()| Progress::Failed)
    }

    /// Ends the choices that never got a `finish_reason`.
    pub fn done(&mut self, step: &mut Step<'_>) -> Progress {
        for (index, mut choice) in std::mem::take(&mut self.choices) {
            let head = Head { envelope: &self.envelope, index };
            choice.close(|_| true, &head, step);
            choice.release_spellings(None, &head, step);
        }
        Progress::Complete
    }

    pub fn has_finished(&self) -> bool {
        self.has_finished_a_choice && self.choices.is_empty()
    }

    fn guard_choices(&mut self, root: &Node<'_>, may_finish: bool, step: &mut Step<'_>) -> Result<(), Fault> {
        for node in root.get("choices").map_or(&[][..], Node::items) {
            if self.envelope.is_empty() {
                self.envelope = copy_members(root, &["id", "object", "created", "model", "system_fingerprint"]);
            }
            let index = node.get_u64("index").unwrap_or(0);
            let mut pieces = Vec::new();
            find_pieces(node, &mut Vec::new(), &mut pieces);
            let is_last = may_finish && node.get_str("finish_reason").is_some_and(|end| !matches!(end, "" | "error"));
            let choice = self.choices.entry(index).or_default();
            let known = choice.texts.len();
            let room = MAX_CHANNELS - (self.open_texts - known);
            choice.guard(node, &pieces, is_last, room, &Head { envelope: &self.envelope, index }, step)?;
            self.open_texts = self.open_texts - known + if is_last { 0 } else { choice.texts.len() };
            if is_last {
                self.choices.remove(&index);
                self.has_finished_a_choice = true;
            } else if self.choices.len() > MAX_CHANNELS {
                return Err(Fault::TooManyChannels);
            }
        }
        Ok(())
    }
}

#[derive(Default)]
struct Choice {
    texts: Vec<Text>,
    spellings: [Spelling; SPELLINGS.len()],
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
    path: Vec<Turn<'a>>,
}

#[derive(Clone, Copy)]
enum Turn<'a> {
    Key(&'a str),
    /// An item of an array, by its `index` and `type` members if each of its deltas has them.
    Item(Option<u64>, Option<&'a str>),
}

/// What a chunk of our own begins with.
struct Head<'a> {
    envelope: &'a str,
    index: u64,
}

impl Choice {
    fn guard(
        &mut self,
        node: &Node<'_>,
        pieces: &[Piece<'_>],
        is_last: bool,
        room: usize,
        head: &Head<'_>,
        step: &mut Step<'_>,
    ) -> Result<(), Fault> {
        let (maskings, known) = (step.context.scanner.maskings, self.texts.len());
        let slots = pieces.iter().map(|piece| self.slot(piece, room)).collect::<Result<Vec<_>, _>>()?;
        if self.texts.len() > known {
            // No event ends the reasoning before the answer, or the answer before a tool call, and its last words
            // should not trail behind them. A text that came in one piece may be interleaved, so it stays open.
            let has_ended =
                |slot, channel: &Channel| channel.deltas > 1 && channel.ends_a_sentence() && !slots.contains(&slot);
            self.close(|(slot, channel)| has_ended(slot, channel), head, step);
        }
        for (at, (piece, &slot)) in pieces.iter().zip(&slots).enumerate() {
            let ends = is_last && !slots[at + 1..].contains(&slot);
            let channel = &mut self.texts[slot].channel;
            step.stream(channel.get_or_insert_with(|| piece.channel()), piece.node, ends);
            channel.take_if(|_| ends);
        }
        if is_last {
            self.close(|_| true, head, step);
        }
        if !step.context.scanner.masks_replies() {
            return Ok(());
        }
        for (name, spelling) in SPELLINGS.iter().zip(&mut self.spellings) {
            match (node.get(name), &slots[..]) {
                _ if step.context.scanner.maskings != maskings => spelling.hide(),
                (None, _) => {}
                (Some(tokens), &[slot]) => {
                    spelling.hold(
                        tokens,
                        slot,
                        self.texts[slot].channel.as_ref().map_or(0, |channel| channel.received),
                    );
                }
                // Tokens without a text, or with several, wait for every text to catch up.
                (Some(tokens), _) => spelling.hold(tokens, usize::MAX, 1),
            }
        }
        self.release_spellings(Some(node), head, step);
        Ok(())
    }

    fn slot(&mut self, piece: &Piece<'_>, room: usize) -> Result<usize, Fault> {
        let place = piece.place();
        if let Some(slot) = self.texts.iter().position(|text| text.place == place) {
            return Ok(slot);
        }
        if self.texts.len() >= room {
            return Err(Fault::TooManyChannels);
        }
        self.texts.push(Text { place: (kept(place.0)?, place.1), channel: None });
        Ok(self.texts.len() - 1)
    }

    fn close(&mut self, chosen: impl Fn((usize, &Channel)) -> bool, head: &Head<'_>, step: &mut Step<'_>) {
        let maskings = step.context.scanner.maskings;
        for (slot, Text { place: (before, after), channel }) in self.texts.iter_mut().enumerate() {
            if let Some(mut channel) = channel.take_if(|channel| chosen((slot, channel)))
                && let Some(rest) = step.flush(&mut channel)
            {
                head.write(&format!("{before}{rest}{after}"), step);
            }
        }
        if step.context.scanner.maskings != maskings {
            self.spellings.iter_mut().for_each(Spelling::hide);
        }
    }

    /// Puts the tokens that may go now in place of the chunk's own or, if it has none, in a chunk before it.
    fn release_spellings(&mut self, node: Option<&Node<'_>>, head: &Head<'_>, step: &mut Step<'_>) {
        let has_caught_up = |text: &Text| text.channel.as_ref().is_none_or(|open| open.decided() == open.received);
        let decided = |slot: usize| match self.texts.get(slot) {
            Some(text) => text.channel.as_ref().map_or(usize::MAX, Channel::decided),
            None => usize::from(self.texts.iter().all(has_caught_up)),
        };
        for (name, spelling) in SPELLINGS.iter().zip(&mut self.spellings) {
            match (node.and_then(|node| node.get(name)), spelling.release(decided)) {
                (Some(own), tokens) => step.rewrite.edits.replace(own, tokens.unwrap_or_else(|| "null".to_owned())),
                (None, Some(tokens)) => {
                    let empty = if step.context.api == Api::Completions { r#""text":"""# } else { r#""delta":{}"# };
                    head.write(&format!(r#"{empty},"{name}":{tokens}"#), step);
                }
                (None, None) => {}
            }
        }
    }
}

impl Piece<'_> {
    fn place(&self) -> (String, String) {
        let (mut before, mut after) = (String::with_capacity(64), String::new());
        let mut is_in_object = true;
        for turn in &self.path {
            match turn {
                Turn::Key(key) => {
                    if !std::mem::take(&mut is_in_object) {
                        before.push('{');
                        after.insert(0, '}');
                    }
                    before.push('"');
                    escape::encode(key, &mut before);
                    before.push_str("\":");
                }
                Turn::Item(index, kind) => {
                    before.push_str("[{");
                    after.insert_str(0, "}]");
                    index.inspect(|index| _ = write!(before, "\"index\":{index},"));
                    kind.inspect(|kind| before.extend(["\"type\":", &escape::quote(kind), ","]));
                    is_in_object = true;
                }
            }
        }
        (before, after)
    }

    fn channel(&self) -> Channel {
        let is_reasoning = |turn: &Turn<'_>| matches!(turn, Turn::Key(key) if keys::classify(key) == Key::Reasoning);
        match self.path.iter().position(is_reasoning) {
            Some(at) if at + 1 < self.path.len() => Channel::unrestored(),
            Some(_) => Channel::new(Voice::Reasoning),
            None => Channel::new(Voice::Assistant),
        }
    }
}

impl Head<'_> {
    fn write(&self, members: &str, step: &mut Step<'_>) {
        let Self { envelope, index } = self;
        _ = writeln!(
            step.out,
            "data: {{{envelope}\"choices\":[{{\"index\":{index},{members},\"finish_reason\":null}}]}}\n"
        );
    }
}

fn find_pieces<'a>(object: &'a Node<'a>, path: &mut Vec<Turn<'a>>, pieces: &mut Vec<Piece<'a>>) {
    for (name, _, value) in object.members() {
        // These come whole, though their strings have the names of streamed ones.
        if matches!(name, "annotations" | "message") || keys::classify(name) == Key::Spelling {
            continue;
        }
        path.push(Turn::Key(name));
        match &value.value {
            Value::String(text) if !text.is_empty() && is_piece(name) => {
                pieces.push(Piece { node: value, path: path.clone() })
            }
            Value::Object(_) if keys::classify(name) != Key::Data => find_pieces(value, path, pieces),
            Value::Array(items) => {
                // A signed block of reasoning comes whole, and only a tool call's first delta has a type.
                for item in items.iter().filter(|item| item.get_str("signature").is_none_or(str::is_empty)) {
                    path.push(Turn::Item(item.get_u64("index"), item.get_str("type").filter(|_| name != "tool_calls")));
                    find_pieces(item, path, pieces);
                    path.pop();
                }
            }
            _ => {}
        }
        path.pop();
    }
}
