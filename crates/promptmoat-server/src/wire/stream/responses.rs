//! The stream of Responses: numbered events, in which each text comes in deltas and is then repeated whole.

use std::fmt::Write;

use super::{Fault, MAX_CHANNELS, Progress, Step, channel::Channel, copy_members, kept, spelling::Spelling};
use crate::wire::{
    escape::quote,
    json::Node,
    keys::{self, is_identifier},
    voice::Voice,
};

const PART_INDEXES: [&str; 3] = ["content_index", "summary_index", "command_index"];

#[derive(Default)]
pub(super) struct Responses {
    texts: Vec<Text>,
    /// How many events of our own have moved the upstream's numbers up.
    added: u64,
    next_number: u64,
}

impl Responses {
    pub fn event(&mut self, kind: &str, root: &Node<'_>, step: &mut Step<'_>) -> Result<Progress, Fault> {
        let item = root.get_u64("output_index");
        let part = PART_INDEXES.iter().find_map(|name| root.get_u64(name));
        let mut progress = Progress::Open;
        match kind.rsplit_once('.').unwrap_or_default() {
            (_, "delta") if keys::media(kind).is_none() && is_identifier(kind) => {
                self.delta(kind, "delta", item, part, root, step)?
            }
            // The deltas of a command are appended to what it starts as.
            ("response.shell_call_command", "added") => {
                self.delta("response.shell_call_command.delta", "command", item, part, root, step)?
            }
            ("response.output_item", "done") => self.close(|text| text.item == item, step),
            ("response.content_part" | "response.reasoning_summary_part", "done") => {
                let is_summary = kind.contains("summary");
                self.close(
                    |text| (text.item, text.part, text.kind.contains("summary")) == (item, part, is_summary),
                    step,
                );
            }
            (family, "done") => {
                self.close(
                    |text| (text.item, text.part) == (item, part) && text.kind.strip_suffix(".delta") == Some(family),
                    step,
                );
            }
            ("response", "completed" | "incomplete") => {
                self.close(|_| true, step);
                progress = Progress::Complete;
            }
            ("response", "failed") => {
                // Its output would show the half of a value that is being held back.
                if let Some(output) = root.get("response").and_then(|response| response.get("output"))
                    && !self.texts.is_empty()
                    && step.context.scanner.masks_replies()
                {
                    step.rewrite.edits.replace(output, "[]".to_owned());
                }
                progress = Progress::Failed;
            }
            _ => {}
        }
        if let (Some(node), Some(number)) = (root.get("sequence_number"), root.get_u64("sequence_number")) {
            let number = number.saturating_add(self.added);
            if self.added > 0 {
                step.rewrite.edits.replace(node, number.to_string());
            }
            self.next_number = number.saturating_add(1);
        }
        Ok(progress)
    }

    pub fn next_number(&self) -> u64 {
        self.next_number
    }

    fn delta(
        &mut self,
        kind: &str,
        field: &str,
        item: Option<u64>,
        part: Option<u64>,
        root: &Node<'_>,
        step: &mut Step<'_>,
    ) -> Result<(), Fault> {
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
                None if self.texts.len() == MAX_CHANNELS => return Err(Fault::TooManyChannels),
                None => {
                    self.texts.push(Text {
                        kind: kept(kind.to_owned())?,
                        item,
                        part,
                        member: member.map(|name| kept(name.to_owned())).transpose()?,
                        ids: copy_members(root, &["item_id", "output_index"]) + &copy_members(root, &PART_INDEXES),
                        has_logprobs: root.get("logprobs").is_some(),
                        channel: Channel::new(Voice::of_event(kind)),
                        spelling: Spelling::default(),
                    });
                    self.texts.len() - 1
                }
            };
            let Text { channel, spelling, .. } = &mut self.texts[slot];
            let maskings = step.context.scanner.maskings;
            step.stream(channel, piece, false);
            if step.context.scanner.maskings != maskings {
                spelling.hide();
            }
            if let Some(own) = root.get("logprobs").filter(|_| step.context.scanner.masks_replies()) {
                if !own.items().is_empty() {
                    spelling.hold(own, 0, channel.received);
                }
                let tokens = spelling.release(|_| channel.decided()).unwrap_or_else(|| "[]".to_owned());
                if tokens != own.raw {
                    step.rewrite.edits.replace(own, tokens);
                }
            }
        }
        Ok(())
    }

    fn close(&mut self, chosen: impl Fn(&Text) -> bool, step: &mut Step<'_>) {
        for mut text in self.texts.extract_if(.., |text| chosen(text)) {
            let maskings = step.context.scanner.maskings;
            let rest = step.flush(&mut text.channel);
            let tokens = text.spelling.release(|_| usize::MAX).filter(|_| step.context.scanner.maskings == maskings);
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
            let (Text { kind, ids, .. }, number) = (&text, self.next_number);
            let data = format!(r#"{{"type":"{kind}",{ids}"delta":{delta},"sequence_number":{number}}}"#);
            _ = writeln!(step.out, "event: {kind}\ndata: {data}\n");
            self.next_number = number.saturating_add(1);
            self.added += 1;
        }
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
    spelling: Spelling,
}
