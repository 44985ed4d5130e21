//! The stream of Responses: numbered events, in which each text comes in deltas and is then repeated whole.

use std::fmt::Write;

use promptmoat::internal::stages::json::quote;

use crate::{
    TextKind,
    json::Node,
    reader::names::{self, is_identifier},
    stream::{
        Channel, HeldTokens, MAX_CHANNELS, Progress, Step, StreamDecoder, StreamError, Timing, bounded, copy_members,
        is_piece,
    },
};

const PART_INDEXES: [&str; 3] = ["content_index", "summary_index", "command_index"];

#[derive(Default)]
pub(super) struct EventDecoder {
    texts: Vec<Text>,
    /// How many events of our own have moved the upstream's numbers up.
    added: u64,
    next_number: u64,
    /// A delta has gone before an event with a lower number.
    is_reordered: bool,
    /// The lengths at which texts with a masked value were announced as done, before they went on.
    outdated_lengths: Vec<usize>,
}

impl StreamDecoder for EventDecoder {
    fn timing(&mut self, kind: &str, root: &Node<'_>) -> Timing {
        let item = root.get_u64("output_index");
        let part = PART_INDEXES.iter().find_map(|name| root.get_u64(name));
        if kind.ends_with(".done") {
            let mut timing = Timing::Follows;
            for text in self.texts.iter_mut().filter(|text| text.is_ended_by(kind, item, part)) {
                text.announced_lengths.push(text.channel.received_bytes);
                timing = Timing::Waits;
            }
            return timing;
        }
        let is_continued = |text: &Text| (&*text.kind, text.item, text.part) == (kind, item, part);
        if self.texts.iter().any(|text| !text.announced_lengths.is_empty() && is_continued(text)) {
            self.is_reordered = true;
            return Timing::Overtakes;
        }
        Timing::Now
    }

    fn event(&mut self, kind: &str, root: &Node<'_>, step: &mut Step<'_>) -> Result<Progress, StreamError> {
        let item = root.get_u64("output_index");
        let part = PART_INDEXES.iter().find_map(|name| root.get_u64(name));
        let mut progress = Progress::Open;
        match kind.rsplit_once('.').unwrap_or_default() {
            (_, "delta") if names::media(kind).is_none() && is_identifier(kind) => {
                self.delta(kind, "delta", item, part, root, step)?
            }
            // The deltas of a command are appended to what it starts as.
            ("response.shell_call_command", "added") => {
                self.delta("response.shell_call_command.delta", "command", item, part, root, step)?
            }
            (_, "done") => self.close(|text| text.is_ended_by(kind, item, part), step),
            ("response", "completed" | "incomplete") => {
                self.close(|_| true, step);
                progress = Progress::Complete;
            }
            ("response", "failed") => {
                // Its output would show the half of a value that is being held back.
                if let Some(output) = root.get("response").and_then(|response| response.get("output"))
                    && !self.texts.is_empty()
                    && step.filter.may_mask()
                {
                    step.replace(output, "[]".to_owned());
                }
                progress = Progress::Failed;
            }
            _ => {}
        }
        if !self.outdated_lengths.is_empty() && !kind.ends_with(".delta") {
            self.empty_outdated(root, step);
        }
        if let (Some(node), Some(number)) = (root.get("sequence_number"), root.get_u64("sequence_number")) {
            let number = if self.is_reordered { self.next_number } else { number.saturating_add(self.added) };
            if self.added > 0 || self.is_reordered {
                step.replace(node, number.to_string());
            }
            self.next_number = number.saturating_add(1);
        }
        Ok(progress)
    }

    fn repeats_texts(&self) -> bool {
        true
    }

    fn next_sequence_number(&self) -> u64 {
        self.next_number
    }
}

impl EventDecoder {
    fn delta(
        &mut self,
        kind: &str,
        field: &str,
        item: Option<u64>,
        part: Option<u64>,
        root: &Node<'_>,
        step: &mut Step<'_>,
    ) -> Result<(), StreamError> {
        let Some(delta) = root.get(field) else { return Ok(()) };
        // A shell's output is an object of two texts.
        let pieces = [(None, delta)].into_iter().chain(delta.members().map(|(name, _, piece)| (Some(name), piece)));
        for (member, piece) in pieces.filter(|(_, piece)| piece.as_str().is_some()) {
            let place = (kind, item, part, member);
            let slot = match self
                .texts
                .iter()
                .position(|text| (&*text.kind, text.item, text.part, text.member.as_deref()) == place)
            {
                Some(slot) => slot,
                None if self.texts.len() == MAX_CHANNELS => return Err(StreamError::TooManyChannels),
                None => {
                    self.texts.push(Text {
                        kind: bounded(kind.to_owned())?,
                        item,
                        part,
                        member: member.map(|name| bounded(name.to_owned())).transpose()?,
                        ids: copy_members(root, &["item_id", "output_index"]) + &copy_members(root, &PART_INDEXES),
                        has_logprobs: root.get("logprobs").is_some(),
                        channel: step.open(TextKind::of_event(kind), (place, root.get_str("item_id"))),
                        held_tokens: HeldTokens::default(),
                        has_masked_value: false,
                        announced_lengths: Vec::new(),
                    });
                    self.texts.len() - 1
                }
            };
            let Text { channel, held_tokens, has_masked_value, announced_lengths, .. } = &mut self.texts[slot];
            let mask_count = step.filter.mask_count();
            step.stream(channel, piece, false);
            if step.filter.mask_count() != mask_count {
                held_tokens.hide();
                *has_masked_value |= !announced_lengths.is_empty();
            }
            if let Some(own) = root.get("logprobs").filter(|_| step.filter.may_mask()) {
                if !own.items().is_empty() {
                    held_tokens.hold(own, 0, channel.received_bytes);
                }
                let tokens =
                    held_tokens.release(|_| channel.decided_bytes(step.filter)).unwrap_or_else(|| "[]".to_owned());
                if tokens != own.raw {
                    step.replace(own, tokens);
                }
            }
        }
        Ok(())
    }

    fn close(&mut self, chosen: impl Fn(&Text) -> bool, step: &mut Step<'_>) {
        for mut text in self.texts.extract_if(.., |text| chosen(text)) {
            let mask_count = step.filter.mask_count();
            let length = text.channel.received_bytes;
            let rest = step.flush(text.channel);
            if text.has_masked_value || step.filter.mask_count() != mask_count {
                self.outdated_lengths.extend(text.announced_lengths.iter().filter(|&&announced| announced < length));
                self.outdated_lengths.truncate(MAX_CHANNELS);
            }
            let tokens = text.held_tokens.release(|_| usize::MAX).filter(|_| step.filter.mask_count() == mask_count);
            if rest.is_none() && tokens.is_none() {
                continue;
            }
            let mut delta = rest.unwrap_or_else(|| quote(""));
            if let Some(member) = &text.member {
                delta = format!("{{{}:{delta}}}", quote(member));
            }
            if text.has_logprobs {
                delta.extend([r#","logprobs":"#, tokens.as_deref().unwrap_or("[]")]);
            }
            let Text { kind, ids, .. } = text;
            let number = self.next_number;
            let data = format!(r#"{{"type":"{kind}",{ids}"delta":{delta},"sequence_number":{number}}}"#);
            _ = writeln!(step.out, "event: {kind}\ndata: {data}\n");
            self.next_number = number.saturating_add(1);
            self.added += 1;
        }
    }

    /// Empties the repetitions of a text that stop short, since they may end in the first half of a masked value.
    fn empty_outdated(&self, node: &Node<'_>, step: &mut Step<'_>) {
        for (name, _, value) in node.members() {
            if is_piece(name) && value.as_str().is_some_and(|text| self.outdated_lengths.contains(&text.len())) {
                step.replace(value, quote(""));
                step.streamed.push(value.start);
            }
            self.empty_outdated(value, step);
        }
        node.items().iter().for_each(|item| self.empty_outdated(item, step));
    }
}

struct Text {
    /// The type of its delta events.
    kind: String,
    item: Option<u64>,
    part: Option<u64>,
    member: Option<String>,
    /// The members that place its events in the reply.
    ids: String,
    has_logprobs: bool,
    channel: Channel,
    held_tokens: HeldTokens,
    /// How long it was at each waiting event that ends it.
    announced_lengths: Vec<usize>,
    /// A value was masked after the first of those.
    has_masked_value: bool,
}

impl Text {
    fn is_ended_by(&self, done: &str, item: Option<u64>, part: Option<u64>) -> bool {
        let is_same_part = (self.item, self.part) == (item, part);
        match done {
            "response.output_item.done" => self.item == item,
            "response.content_part.done" => is_same_part && !self.kind.contains("summary"),
            "response.reasoning_summary_part.done" => is_same_part && self.kind.contains("summary"),
            _ => is_same_part && self.kind.strip_suffix(".delta") == done.strip_suffix(".done"),
        }
    }
}
