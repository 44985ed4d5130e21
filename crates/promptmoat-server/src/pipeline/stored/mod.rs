//! The objects that a provider keeps between requests: responses, conversations and their items.
//!
//! Keys can share an upstream's credential, so the provider cannot keep their objects apart, and the gateway does. It
//! records the key of each id that a reply reveals, in a commit that ends before the client gets the id. Where the
//! policy asks for it, it also keeps the values behind the placeholders that the objects hold.
//!
//! ```text
//! enter (ids in the path) → open (ids in the body, and their vaults) → keep → upstream → record_reply → commit
//! ```

mod access;
mod vault;

use promptmoat::Vault;
use promptmoat_wire::{Api, References};

pub(crate) use self::vault::VaultKey;
use self::{
    access::{Claim, Records},
    vault::{Values, Vaults},
};
use super::{exchange::Exchange, refusal::Refusal};
use crate::domain::stored_object::{Access, ObjectId, ObjectKind};

/// What one request has to do with stored objects.
#[derive(Default)]
pub(crate) struct Stored {
    /// The response or conversation in the path. The reply then tells of that one, and makes no other.
    subject: Option<ObjectId>,
    /// The conversation that the request adds to or reads.
    conversation: Option<ObjectId>,
    /// The records to renew if the upstream answers.
    named: Vec<ObjectId>,
    /// The vault that the history has, by the kind of object that led to it.
    sources: [Option<String>; 3],
    declines_storage: bool,
    vaults: Vaults,
    /// The values for an object that has no id yet.
    unplaced: Values,
    /// The vault of the objects that the reply reveals.
    reply_vault: Option<String>,
}

/// Checks that the response or conversation in a request's path is the key's, and that an item after it is no other's.
pub(crate) async fn enter(
    exchange: &mut Exchange,
    kind: ObjectKind,
    id: &str,
    item_id: Option<&str>,
) -> Result<(), Refusal> {
    let subject = ObjectId::new(&exchange.pipeline.secret, kind, id);
    let item = item_id.map(|id| ObjectId::new(&exchange.pipeline.secret, ObjectKind::Item, id));
    let records = Records::read(exchange, std::iter::once(&subject).chain(&item)).await?;
    records.check(&subject, Claim::Owned).await?;
    if let Some(item) = &item {
        records.check(item, Claim::Seen).await?;
    }
    let vault_id = records.vault_of(&subject);
    let stored = &mut exchange.stored;
    stored.reply_vault.clone_from(&vault_id);
    stored.add_history(subject.clone(), vault_id);
    stored.subject = Some(subject);
    Ok(())
}

/// Checks the objects that a body names, and gives the values that the request's history holds.
pub(crate) async fn open(exchange: &mut Exchange, references: References) -> Result<Vault, Refusal> {
    let References { objects, declines_storage } = references;
    exchange.stored.declines_storage = declines_storage;
    if !objects.is_empty() {
        let secret = &exchange.pipeline.secret;
        let ids: Vec<_> = objects.iter().map(|object| ObjectId::new(secret, object.kind, &object.id)).collect();
        let records = Records::read(exchange, &ids).await?;
        for (object, id) in objects.iter().zip(ids) {
            records.check(&id, if object.is_required { Claim::Reachable } else { Claim::NotAnothers }).await?;
            if object.is_history {
                let vault_id = records.vault_of(&id);
                exchange.stored.add_history(id, vault_id);
            }
        }
    }
    if exchange.stored.sources.iter().all(Option::is_none) {
        return Ok(Vault::default());
    }
    exchange.stored.vaults = Vaults::load(exchange).await?;
    Ok(exchange.stored.vaults.to_vault())
}

/// Keeps the values of a request that is about to go upstream. `vault` is what [`open`] gave, with the request's own.
pub(crate) async fn keep(exchange: &mut Exchange, api: Api, vault: &Vault) -> Result<(), Refusal> {
    if !api.uses_stored_objects() {
        return Ok(());
    }
    exchange.stored.vaults.mark_used(&mut exchange.trail.objects);
    if api == Api::InputTokens {
        return Ok(());
    }
    let Some(conversation) = exchange.stored.conversation.clone() else {
        if exchange.stored.subject.is_none() && !exchange.stored.declines_storage {
            exchange.stored.unplaced = vault::values_to_store(exchange, vault, None);
        }
        return Ok(());
    };
    let values = vault::values_to_store(exchange, vault, Some(&conversation.hash));
    if !values.is_empty() || exchange.stored.vaults.has(&conversation.hash) {
        exchange.stored.reply_vault = Some(conversation.hash.clone());
    }
    if values.is_empty() {
        return Ok(());
    }
    // Now, since the provider adds the turn to the conversation even if its reply never arrives, and a turn that runs
    // beside this one may already meet its placeholders.
    vault::store(exchange, &values, &conversation.hash)?;
    let vault_id = Some(conversation.hash.clone());
    exchange.trail.objects.records.push((conversation, Access::Guest, vault_id));
    Ok(exchange.trail.commit_objects().await?)
}

/// Adds the ids that a successful reply reveals to the request's next commit, which must end before they are sent on.
pub(crate) async fn record_reply(
    exchange: &mut Exchange,
    api: Api,
    revealed: Vec<(ObjectKind, String)>,
) -> Result<(), Refusal> {
    let renewed = exchange.stored.named.drain(..).map(|id| (id, Access::Guest, None));
    exchange.trail.objects.records.extend(renewed);
    let stored = &exchange.stored;
    if stored.declines_storage && stored.conversation.is_none() {
        return Ok(());
    }
    let new = revealed.iter().filter(|(kind, _)| *kind == ObjectKind::Item || stored.subject.is_none());
    let mut ids: Vec<_> = new.map(|(kind, id)| ObjectId::new(&exchange.pipeline.secret, *kind, id)).collect();
    if api.gives_back_items() {
        // A client chooses the ids of the items that it sends, and must not gain another's by getting one back.
        let records = Records::read(exchange, &ids).await?;
        let anothers = ids.extract_if(.., |id| id.kind == ObjectKind::Item && records.is_anothers(id));
        exchange.trail.objects.records.extend(anothers.map(|id| (id, Access::Guest, None)));
    }
    if let Some(made) = ids.iter().find(|id| id.kind != ObjectKind::Item)
        && !exchange.stored.unplaced.is_empty()
    {
        let values = std::mem::take(&mut exchange.stored.unplaced);
        vault::store(exchange, &values, &made.hash)?;
        exchange.stored.reply_vault = Some(made.hash.clone());
    }
    let vault_id = &exchange.stored.reply_vault;
    exchange.trail.objects.records.extend(ids.into_iter().map(|id| (id, Access::Owner, vault_id.clone())));
    Ok(())
}

/// Adds the deletion of the object in the path, and of its vault, to the request's record.
pub(crate) fn record_deletion(exchange: &mut Exchange) {
    let Some(subject) = exchange.stored.subject.clone() else { return };
    let changes = &mut exchange.trail.objects;
    changes.deleted_vaults.push(subject.hash.clone());
    changes.records.push((subject, Access::Deleted, None));
}

impl Stored {
    /// Why some placeholders may stay in this reply or a later one, as a list for a header.
    pub(crate) fn vault_notices(&self) -> String {
        self.vaults.notices()
    }

    /// Of several items, the last that has a vault counts, since a response's vault has the values of its history too.
    fn add_history(&mut self, id: ObjectId, vault_id: Option<String>) {
        if vault_id.is_some() {
            self.sources[id.kind as usize] = vault_id;
        }
        if id.kind == ObjectKind::Conversation {
            self.conversation.get_or_insert_with(|| id.clone());
        }
        // A body can repeat a key, but a provider reads one of each kind.
        if id.kind != ObjectKind::Item && self.named.iter().all(|named| named.kind != id.kind) {
            self.named.push(id);
        }
    }
}
