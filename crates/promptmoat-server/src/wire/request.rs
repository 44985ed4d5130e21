//! Guards a request on its way to the provider.

use std::{borrow::Cow, fmt, mem};

use promptmoat::{Action, CitadelReport, Direction, Guard, Role, Vault};

use super::{
    Api, Excerpts, Malformed, ReplyContext, Verdicts, escape,
    fields::{Age, Field, Fields, Passage},
    json::{self, Edits, Node, Value},
    keys,
    leak::Fingerprint,
    reply::never_blocking,
    scanner::{Rewrite, Scanner, readable},
    verdicts::merge_reports,
    voice::Voice,
};

/// What the model reads in place of an old message that the policy blocks.
pub(super) const NOTICE: &str = "This message was removed by the security policy.";

const MAX_NAME_BYTES: usize = 256;

/// Gives Citadel's verdict on a text: [`Guard::judge`], or a cache in front of it. Messages come to it oldest first.
pub type Judge<'a> = dyn FnMut(&str, Role) -> promptmoat::Result<CitadelReport> + 'a;

/// A request after the guards.
pub struct GuardedRequest {
    /// What to send upstream, or `None` if that is the client's own bytes.
    pub body: Option<Vec<u8>>,
    pub verdicts: Verdicts,
    pub excerpts: Excerpts,
    pub model: Option<String>,
    /// The provider's field for the end user, unredacted.
    pub end_user: Option<String>,
    /// The id of a conversation that the provider keeps.
    pub conversation: Option<String>,
    pub reply: ReplyContext,
}

/// Judges and redacts every text of a request.
pub fn guard_request(api: Api, body: &[u8], guard: &Guard, judge: &mut Judge<'_>) -> Result<GuardedRequest, Malformed> {
    let source = json::text(body)?;
    let root = json::parse_object(source, json::MAX_REQUEST_VALUES)?;
    let fields = Fields::of_request(api, &root)?;
    let mut pass = Pass {
        scanner: Scanner::new(guard.clone(), Direction::Input, Vault::default()),
        rewrite: Rewrite::default(),
        system_prompt: Vec::new(),
        definitions: CitadelReport::default(),
    };
    for passage in fields.passages.iter().filter(|passage| !passage.fields.is_empty()) {
        pass.guard_passage(passage, judge);
    }
    pass.rewrite.hide_spellings(&fields);

    let name = |node: Option<&Node<'_>>| {
        let name = node?.as_str().filter(|name| !name.is_empty())?;
        Some(name[..name.floor_char_boundary(MAX_NAME_BYTES)].to_owned())
    };
    let anthropic_user = root.get("metadata").filter(|_| api.is_anthropic()).and_then(|data| data.get("user_id"));
    let Scanner { guard, vault, mut verdicts, excerpts, .. } = pass.scanner;
    verdicts.without_definitions = pass.definitions.threat_detected.then(|| Box::new(verdicts.citadel.clone()));
    verdicts.add_citadel(&pass.definitions);
    let can_leak = guard.policy().citadel.enabled && api != Api::CountTokens;
    let system_prompt = Fingerprint::new(if can_leak { &pass.system_prompt } else { &[] });
    Ok(GuardedRequest {
        body: pass.rewrite.edits.apply(source).map(String::into_bytes),
        model: name(root.get("model")),
        end_user: [root.get("safety_identifier"), root.get("user"), anthropic_user].into_iter().find_map(name),
        conversation: name(root.get("conversation").map(|conversation| conversation.get("id").unwrap_or(conversation))),
        verdicts: Verdicts { unscannable: fields.unscannable.clone(), ..verdicts },
        excerpts,
        reply: ReplyContext::new(api, guard, vault, system_prompt),
    })
}

impl fmt::Debug for GuardedRequest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("GuardedRequest").field("verdicts", &self.verdicts).finish_non_exhaustive()
    }
}

struct Pass<'a> {
    scanner: Scanner,
    rewrite: Rewrite,
    /// As the model will read it.
    system_prompt: Vec<Cow<'a, str>>,
    definitions: CitadelReport,
}

impl<'a> Pass<'a> {
    fn guard_passage(&mut self, passage: &Passage<'a>, judge: &mut Judge<'_>) {
        let texts = passage.voice.role().map(|_| readable(&passage.fields)).unwrap_or_default();
        let mut citadel = CitadelReport::default();
        for (text, role) in texts.iter().zip(passage.voice.role().into_iter().cycle()) {
            if let Some(report) = self.scanner.finished(judge(text, role)) {
                merge_reports(&mut citadel, &report);
                let is_new = match passage.age {
                    _ if passage.is_definition => report.threat_detected,
                    Age::Unanswered => report.action() != Action::Block,
                    age => age == Age::Newest,
                };
                self.scanner.excerpts.add_request_text(text, role, &report, is_new);
            }
        }
        if passage.voice == Voice::Reasoning {
            citadel = never_blocking(citadel);
        }
        let mut privacy = self.redact(passage);

        // A client sends its history again with each turn, so blocking for an old message would end the conversation.
        let is_replaced = passage.age != Age::Newest && citadel.action().max(privacy) == Action::Block;
        let verdicts = &mut self.scanner.verdicts;
        if is_replaced {
            let (signed, unsigned) = passage.fields.iter().partition::<Vec<&Field<'_>>, _>(|field| field.is_signed);
            // A word under a key such as `name` may have to fit a pattern or a list, which the notice would not.
            for field in unsigned.iter().filter(|field| field.label.is_empty() || !keys::is_plain_name(field.text())) {
                replace_by_notice(field.node, &mut self.rewrite.edits);
            }
            verdicts.replaced_messages += usize::from(!unsigned.is_empty());
            privacy = privacy.min(if signed.is_empty() { Action::Redact } else { Action::Flag });
        }
        verdicts.privacy_action = verdicts.privacy_action.max(privacy);
        let merged = match passage.age {
            _ if passage.is_definition => &mut self.definitions,
            age if is_replaced || age == Age::Answered => &mut verdicts.history,
            _ => &mut verdicts.citadel,
        };
        merge_reports(merged, &citadel);
    }

    /// Returns Privacy Guard's action on this passage alone.
    fn redact(&mut self, passage: &Passage<'a>) -> Action {
        let so_far = mem::take(&mut self.scanner.verdicts.privacy_action);
        for field in &passage.fields {
            let cleaned = self.scanner.field(field, &mut self.rewrite);
            if passage.voice == Voice::System {
                self.system_prompt.push(cleaned.map_or(Cow::Borrowed(field.text()), Cow::Owned));
            }
        }
        mem::replace(&mut self.scanner.verdicts.privacy_action, so_far)
    }
}

/// Keeps the field's shape, since a provider refuses tool arguments that are not a JSON object.
fn replace_by_notice(node: &Node<'_>, edits: &mut Edits) {
    let notice = escape::quote(NOTICE);
    let object = format!("{{\"notice\":{notice}}}");
    let json = match &node.value {
        Value::Object(_) => object,
        Value::Array(_) => "[]".to_owned(),
        Value::String(text) if text.trim_ascii_start().starts_with('{') => escape::quote(&object),
        _ => notice,
    };
    edits.replace(node, json);
}
