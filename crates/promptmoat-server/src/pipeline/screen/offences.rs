//! Settles a request's offences by what the server remembers of them.

use crate::{
    domain::{secret::Digest, verdicts::Verdicts},
    pipeline::{
        exchange::Exchange,
        rewrite::{Offence, Past, Remedy},
    },
};

/// So many of a request's texts are looked up, the latest first. Any others are taken for new.
const MAX_REMEMBERED_TEXTS: usize = 256;

/// Adds each offence to the verdicts, and remembers it for the next request.
pub(super) async fn settle(exchange: &Exchange, offences: Vec<Offence>, verdicts: &mut Verdicts) {
    if offences.is_empty() {
        return;
    }
    let secret = &exchange.pipeline.secret;
    let key_id = exchange.tenant.key.id.as_bytes();
    let end_user = exchange.trail.event.end_user.as_deref().unwrap_or_default().as_bytes();
    let texts =
        offences.iter().enumerate().flat_map(|(index, offence)| offence.texts.iter().map(move |text| (index, text)));

    let mut marks = Vec::<Digest>::new();
    let mut questions = Vec::new();
    for (index, text) in texts.rev().take(MAX_REMEMBERED_TEXTS) {
        marks.push(secret.hash("seen text", [key_id, end_user, text]));
        questions.push((index, Question::WasSeen));
        if offences[index].remedy != Remedy::Remove {
            // By key, since an application without end-user ids may come from another address each time.
            marks.push(secret.hash("refused text", [key_id, text]));
            questions.push((index, Question::WasRefused));
        }
    }
    let answers = exchange.pipeline.ledger.remember(&marks).await;

    let mut pasts = vec![Past::default(); offences.len()];
    for ((index, question), was_known) in questions.into_iter().zip(answers) {
        match question {
            Question::WasSeen => pasts[index].was_seen |= was_known,
            Question::WasRefused => pasts[index].was_refused |= was_known,
        }
    }
    for (offence, past) in offences.into_iter().zip(pasts) {
        offence.add_to(verdicts, past);
    }
}

enum Question {
    WasSeen,
    WasRefused,
}
