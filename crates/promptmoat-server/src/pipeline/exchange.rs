//! One request under an API key, from authentication to its verdicts.
//!
//! ```text
//! Exchange::authenticate → admit → screen (which calls identify) → conclude or record_verdicts → Trail::finish
//! ```

use std::{net::IpAddr, sync::Arc, time::Duration};

use promptmoat::{Action, Direction, policy::Unscannable};

use super::{Pipeline, audit::Trail, ledger::Subject, refusal::Refusal, stored::Stored, tenants::Tenant};
use crate::domain::error::Error;
use crate::domain::verdicts::Verdicts;

/// How many requests without a valid key are audited each minute. Past it, anyone could fill the disk.
const MAX_AUDITED_UNAUTHENTICATED_PER_MINUTE: u32 = 600;
const MAX_LABEL_BYTES: usize = 128;

/// Who a request says that it is from. None of it is checked yet.
pub(crate) struct Caller {
    pub address: IpAddr,
    pub token: Option<String>,
    /// The id of the key that the entrance is bound to, which takes the place of a token.
    pub bound_key_id: Option<Arc<str>>,
    pub end_user: Option<String>,
    pub conversation: Option<String>,
}

/// An authenticated request.
pub(crate) struct Exchange {
    pub pipeline: Arc<Pipeline>,
    pub tenant: Arc<Tenant>,
    pub caller: Caller,
    pub trail: Trail,
    /// How long a caller who is banned or over the rate limit should wait.
    pub retry_after: Option<Duration>,
    pub stored: Stored,
    verdicts: Option<Verdicts>,
}

/// A request that was refused before it had a key.
pub(crate) struct Unauthenticated {
    pub refusal: Refusal,
    /// The record to finish, unless the request gets none.
    pub trail: Option<Trail>,
}

impl Exchange {
    /// Begins the request's record, and finds its key.
    pub(crate) async fn authenticate(
        pipeline: Arc<Pipeline>,
        route: &str,
        caller: Caller,
    ) -> Result<Self, Unauthenticated> {
        let Ok(mut trail) = pipeline.audit.begin(route, caller.address) else {
            return Err(Unauthenticated { refusal: Refusal::AuditUnavailable, trail: None });
        };
        trail.event.country = pipeline.countries.of(caller.address);
        let tenant = match find_tenant(&pipeline, &caller).await {
            Ok(tenant) => tenant,
            Err(refusal) => {
                if pipeline.ledger.take_request("", MAX_AUDITED_UNAUTHENTICATED_PER_MINUTE).await.is_ok() {
                    return Err(Unauthenticated { refusal, trail: Some(trail) });
                }
                pipeline.metrics.unaudited_refusals.inc();
                trail.discard();
                return Err(Unauthenticated { refusal, trail: None });
            }
        };
        trail.event.key_id = Some(tenant.key.id.clone());
        trail.event.key_name = Some(tenant.key.settings.name.clone());
        trail.tenant = Some(tenant.clone());
        Ok(Self { pipeline, tenant, caller, trail, retry_after: None, stored: Stored::default(), verdicts: None })
    }

    /// Checks the key's rate limit, and any ban on an end user that the caller has already named.
    pub(crate) async fn admit(&mut self) -> Result<(), Refusal> {
        if !self.pipeline.audit.is_healthy() {
            return Err(Refusal::AuditUnavailable);
        }
        // First, so that a banned end user does not use up the rate that the others share.
        if self.caller.end_user.is_some() {
            self.identify(None).await?;
        }
        let limit = self.tenant.policy().rate_limiting;
        if limit.enabled
            && let Err(wait) = self.pipeline.ledger.take_request(&self.tenant.key.id, limit.requests_per_minute).await
        {
            self.retry_after = Some(wait);
            return Err(Refusal::RateLimited { requests_per_minute: limit.requests_per_minute });
        }
        Ok(())
    }

    /// Takes the end user that the body names, unless the caller named one, and refuses one who is banned.
    pub(crate) async fn identify(&mut self, named_in_body: Option<String>) -> Result<(), Refusal> {
        if self.caller.end_user.is_none() {
            self.caller.end_user = named_in_body.filter(|name| !name.trim().is_empty());
        }
        let name = match &self.caller.end_user {
            Some(name) if self.is_fit_to_store(name) => name.clone(),
            Some(name) => self.pipeline.secret.pseudonym(name),
            None => self.caller.address.to_string(),
        };
        self.trail.event.end_user = Some(name);
        let Some(remaining) = self.pipeline.ledger.ban_remaining(&self.end_user()).await else { return Ok(()) };
        self.retry_after = Some(remaining);
        Err(Refusal::Banned)
    }

    /// The end user, as [`Exchange::identify`] found them.
    pub(crate) fn end_user(&self) -> Subject {
        Subject::EndUser {
            key_id: self.tenant.key.id.clone(),
            name: self.trail.event.end_user.clone().unwrap_or_default(),
        }
    }

    /// Records the model that the request names, unless the field holds something other than a model's name.
    pub(crate) fn record_model(&mut self, model: Option<String>) {
        let is_name = |model: &str| !model.contains(char::is_whitespace) && self.is_fit_to_store(model);
        self.trail.event.model = model.map(|model| if is_name(&model) { model } else { "[REDACTED]".into() });
    }

    /// Adds to the verdicts that go in the record and the answer, and gives them all.
    pub(crate) fn record_verdicts(&mut self, found: Verdicts) -> &Verdicts {
        let all = match self.verdicts.take() {
            Some(mut earlier) => {
                earlier.merge(found);
                earlier
            }
            None => found,
        };
        self.trail.event.set_verdicts(&all);
        self.verdicts.insert(all)
    }

    /// The verdicts so far, if any have been recorded.
    pub(crate) fn verdicts(&self) -> Option<&Verdicts> {
        self.verdicts.as_ref()
    }

    /// Whether the request holds content that cannot be scanned and the policy refuses that. If so, it is blocked.
    pub(crate) fn blocks_unscannable(&mut self) -> bool {
        let event = &mut self.trail.event;
        let is_blocked = self.tenant.policy().unscannable == Unscannable::Block && !event.unscannable.is_empty();
        if is_blocked {
            event.action = Action::Block;
        }
        is_blocked
    }

    /// As [`Exchange::blocks_unscannable`], with the refusal.
    pub(crate) fn refuse_unscannable(&mut self) -> Result<(), Refusal> {
        if !self.blocks_unscannable() {
            return Ok(());
        }
        Err(Refusal::Unscannable { kinds: self.trail.event.unscannable.clone() })
    }

    /// Whether a label that the client chose is short, plain and free of personal data.
    fn is_fit_to_store(&self, label: &str) -> bool {
        label.len() <= MAX_LABEL_BYTES
            && !label.contains(char::is_control)
            && self.tenant.guard.privacy().find(label, Direction::Log).is_ok_and(|found| !found.pii_detected)
    }
}

async fn find_tenant(pipeline: &Pipeline, caller: &Caller) -> Result<Arc<Tenant>, Refusal> {
    let misconfigured = |error: Error| {
        tracing::error!(%error, "refused a request");
        Refusal::KeyMisconfigured
    };
    if let Some(id) = &caller.bound_key_id {
        return pipeline.tenants.by_id(id).await.ok_or(Refusal::BoundKeyRevoked)?.map_err(misconfigured);
    }
    let token = caller.token.as_deref().ok_or(Refusal::InvalidKey)?;
    let found = match pipeline.tenants.by_token(token).await {
        Some(found) => found,
        None => {
            // The key may have been made a moment ago.
            pipeline.refresh().await.map_err(|_| Refusal::StoreUnavailable)?;
            pipeline.tenants.by_token(token).await.ok_or(Refusal::InvalidKey)?
        }
    };
    found.map_err(misconfigured)
}
