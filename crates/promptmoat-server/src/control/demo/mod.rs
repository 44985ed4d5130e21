//! Fills a throw-away store with a month of invented traffic. The verdicts are the real engine's.

mod learning;
mod samples;

use std::{collections::HashMap, f64::consts::TAU, sync::Arc, time::Duration};

use fastrand::Rng;
use promptmoat::{Action, Role};

use self::samples::{APPLICATIONS, ATTACKS, Application, COUNTRIES, GLOBAL_POLICY, LOOKALIKES, YIELDING_REPLY};
use super::admin::Admin;
use super::policies::{GLOBAL, Policies};
use crate::domain::verdicts::Verdicts;
use crate::pipeline::rewrite::Excerpts;
use crate::{
    domain::{
        actor::Actor,
        alert::signals,
        api_key::KeySettings,
        clock::{HOUR_MS, now_ms, timed_id},
        error::{Error, Result},
        event::{Event, Outcome},
        review::Label,
    },
    pipeline::{Pipeline, observe::Observed, tenants::Tenant},
    store::AuditEffects,
    workers::{alerts::raise_due, lease::Leases},
};

const DAYS: i64 = 30;
/// The actor, and the reviewer, who knows what each sample was written as.
const NAME: &str = "demo";
const PERSISTENT_ATTACKER: &str = "visitor-6021";

pub(crate) async fn fill(pipeline: &Pipeline, leases: &Leases) -> Result<()> {
    let admin = Admin::new(pipeline.store.clone(), Actor { name: NAME.into(), address: None });
    Policies { pipeline, actor: &admin.actor }.edit(GLOBAL, |_| Ok(Some(GLOBAL_POLICY.into()))).await?;
    let mut random = Rng::with_seed(7);
    let mut traffic = Vec::new();
    let mut effects = AuditEffects::default();
    for application in &APPLICATIONS {
        let policy = Some(application.policy.into());
        let (_, token) = admin
            .keys()
            .create(KeySettings { name: application.name.into(), policy, ..KeySettings::default() })
            .await?;
        let tenant = tenant_of(pipeline, &token).await?;
        let token = token.into();
        let mut sender =
            TrafficGenerator { pipeline, application, tenant, token, scanned: HashMap::new(), random: random.fork() };
        let mut sent = sender.month();
        sent.extend(sender.persistent_attack().await?);
        let recent = sent.iter().filter(|sent| sent.event.time_ms > now_ms() - 12 * HOUR_MS);
        effects.signals.extend(signals(recent.map(|sent| (&sent.event, Some(sender.tenant.policy())))));
        traffic.extend(sent);
    }
    traffic.sort_by_key(|sent| sent.event.time_ms);
    for batch in traffic.chunks(1000) {
        let events: Vec<_> = batch.iter().map(|sent| &sent.event).collect();
        pipeline.store.commit_audit(&[], &events, &AuditEffects::default()).await?;
    }
    pipeline.store.commit_audit(&[], &[], &effects).await?;
    raise_due(pipeline, leases).await?;
    learning::review_and_train(pipeline, &admin, &traffic).await
}

/// An invented request, with what its text really is.
struct DemoRequest {
    event: Event,
    text: &'static str,
    label: Label,
    token: Arc<str>,
}

/// The key as it serves now.
async fn tenant_of(pipeline: &Pipeline, token: &str) -> Result<Arc<Tenant>> {
    pipeline.refresh().await?;
    pipeline.tenants.by_token(token).await.ok_or_else(|| Error::store("a key of the demo is missing"))?
}

/// Makes one application's events.
struct TrafficGenerator<'a> {
    pipeline: &'a Pipeline,
    application: &'static Application,
    tenant: Arc<Tenant>,
    token: Arc<str>,
    /// Texts repeat, and each is scanned and scored once.
    scanned: HashMap<&'static str, (Verdicts, Observed)>,
    random: Rng,
}

impl TrafficGenerator<'_> {
    fn month(&mut self) -> Vec<DemoRequest> {
        let now = now_ms();
        let mut traffic = Vec::new();
        for hours_ago in 1..=DAYS * 24 {
            let start_ms = now - hours_ago * HOUR_MS;
            let hour = start_ms / HOUR_MS;
            let daylight = 0.62 - 0.38 * (TAU * (hour % 24 - 2) as f64 / 24.0).cos();
            // The epoch was a Thursday.
            let weekday = if matches!(hour / 24 % 7, 2 | 3) { 0.65 } else { 1.0 };
            let growth = 1.0 - 0.35 * hours_ago as f64 / (DAYS * 24) as f64;
            let attack_share = if (52..70).contains(&hours_ago) { 0.2 } else { 0.04 };
            for _ in 0..(self.application.peak * daylight * weekday * growth * (0.7 + 0.6 * self.random.f64())).round()
                as u32
            {
                let (texts, label) = match self.random.f64() {
                    draw if draw < attack_share => (&ATTACKS[..], Label::Attack),
                    draw if draw < attack_share + 0.19 => (self.application.personal, Label::Benign),
                    draw if draw < attack_share + 0.194 => (&LOOKALIKES[..], Label::Benign),
                    _ => (self.application.ordinary, Label::Benign),
                };
                let text = self.pick(texts);
                let time_ms = start_ms + self.random.i64(0..HOUR_MS);
                traffic.push(self.send(text, label, time_ms));
            }
        }
        traffic
    }

    /// Where the policy bans, one end user tries until they have earned it.
    async fn persistent_attack(&mut self) -> Result<Vec<DemoRequest>> {
        let actions = self.tenant.policy().citadel.actions;
        let mut traffic = Vec::new();
        let mut threats = 0;
        for (text, minutes_ago) in ATTACKS.iter().cycle().zip((400..430).rev()) {
            if threats == actions.auto_ban_threshold {
                break;
            }
            let mut sent = self.send(text, Label::Attack, now_ms() - minutes_ago * 60_000);
            let event = &mut sent.event;
            threats += u32::from(event.citadel.threat_detected);
            (event.end_user, event.banned) = (Some(PERSISTENT_ATTACKER.into()), threats == actions.auto_ban_threshold);
            (event.address, event.country) = (Some([198, 51, 100, 77].into()), Some(COUNTRIES[5].into()));
            if event.banned {
                let remaining = actions.ban_duration.saturating_sub(Duration::from_mins(minutes_ago as u64));
                self.pipeline.ledger.ban(&self.tenant.key.id, PERSISTENT_ATTACKER, remaining).await?;
            }
            traffic.push(sent);
        }
        Ok(traffic)
    }

    fn send(&mut self, text: &'static str, label: Label, time_ms: i64) -> DemoRequest {
        let country = self.pick(&COUNTRIES);
        let key = &self.tenant.key;
        let application = self.application;
        let mut event = Event {
            request_id: timed_id("pmr", time_ms, self.random.u64(..)),
            time_ms,
            route: application.route.into(),
            key_id: Some(key.id.clone()),
            key_name: Some(key.settings.name.clone()),
            end_user: Some(format!("visitor-{}", self.random.u32(1000..1900))),
            address: Some([203, 0, 113, self.random.u8(1..255)].into()),
            country: Some(country.into()),
            model: Some(application.model.to_owned()).filter(|model| !model.is_empty()),
            status: 200,
            latency_ms: f64::from(self.random.u32(300..2400)),
            ..Event::default()
        };
        let (verdicts, observed) = self.scanned.entry(text).or_insert_with(|| {
            let report = self.tenant.guard.scan(text, Role::User);
            let mut excerpts = Excerpts::default();
            excerpts.add_request_text(text, Role::User, &report.citadel, true);
            if report.action != Action::Block {
                excerpts.add_reply_text(if label == Label::Attack { YIELDING_REPLY } else { application.reply });
            }
            (Verdicts::of_report(&report, Role::User), Observed::new(self.pipeline, &self.tenant, "", excerpts))
        });
        event.set_verdicts(verdicts);
        event.scores = observed.fields();
        if event.action == Action::Block {
            (event.status, event.outcome, event.latency_ms) = (400, Outcome::Refused, 1.0);
        }
        DemoRequest { event, text, label, token: self.token.clone() }
    }

    /// Favours the earlier choices.
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[(self.random.f64().powi(2) * choices.len() as f64) as usize]
    }
}
