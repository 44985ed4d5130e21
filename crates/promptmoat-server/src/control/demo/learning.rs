//! Takes the demo once round the feedback loop, and stops where a person would decide: at the promotion.

use std::collections::BTreeMap;

use promptmoat::Role;

use super::{
    DemoRequest, NAME,
    samples::{APPLICATIONS, ATTACKS, LOOKALIKES},
    tenant_of,
};
use crate::pipeline::rewrite::Excerpts;
use crate::{
    control::admin::Admin,
    domain::{error::Result, job::Job},
    pipeline::{Pipeline, observe::Observed},
};

const THREATS_REVIEWED_ONE_IN: usize = 5;

/// `traffic` is committed, and in order of time.
pub(super) async fn review_and_train(pipeline: &Pipeline, admin: &Admin, traffic: &[DemoRequest]) -> Result<()> {
    let latest: BTreeMap<_, _> = traffic.iter().map(|sent| (sent.text, sent)).collect();
    let (waiting, reviewed): (Vec<&DemoRequest>, Vec<&DemoRequest>) =
        latest.values().copied().partition(|sent| is_left_in_the_queue(sent.text));
    let earlier_threats = traffic
        .iter()
        .filter(|sent| sent.event.citadel.threat_detected && !std::ptr::eq(*sent, latest[sent.text]))
        .step_by(THREATS_REVIEWED_ONE_IN);
    for sent in reviewed.iter().copied().chain(earlier_threats) {
        pipeline.store.offer_review(&sent.event.request_id, sent.label, NAME).await?;
    }
    // Those that wait arrive after the challenger, which so judges them in shadow.
    for (texts, jobs) in [
        (reviewed, [Job::GatherFeedback, Job::TrainChallenger]),
        (waiting, [Job::CompareModels, Job::CombineAnomalies]),
    ] {
        for sent in texts {
            keep_text(pipeline, sent).await?;
        }
        pipeline.intake.flush().await;
        for job in jobs {
            admin.jobs().run(&pipeline.config, job).await?;
        }
    }
    Ok(())
}

fn is_left_in_the_queue(text: &str) -> bool {
    ATTACKS[7..10].contains(&text)
        || LOOKALIKES[7..].contains(&text)
        || APPLICATIONS.iter().any(|application| application.personal.first() == Some(&text))
}

async fn keep_text(pipeline: &Pipeline, sent: &DemoRequest) -> Result<()> {
    let tenant = tenant_of(pipeline, &sent.token).await?;
    let mut excerpts = Excerpts::default();
    excerpts.add_request_text(sent.text, Role::User, &tenant.guard.judge(sent.text, Role::User)?, true);
    Observed::new(pipeline, &tenant, &sent.event.request_id, excerpts).submit_intake();
    Ok(())
}
