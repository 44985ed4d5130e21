use std::time::Duration;

use bytes::Bytes;
use futures_util::future::BoxFuture;

use super::{Pipeline, screen::JudgeClient};
use crate::{
    domain::{error::Error, review::ReviewReason, upstream::Upstream},
    store::{DataSubject, EventFilter, Store, TimeWindow},
    testing::new_config,
};

struct NoJudge;

impl JudgeClient for NoJudge {
    fn complete<'a>(&'a self, _: &'a Upstream, _: String, _: Duration) -> BoxFuture<'a, Result<Bytes, &'static str>> {
        Box::pin(async { Err("there is no judge") })
    }
}

#[tokio::test]
async fn every_topic_is_reloaded_while_all_other_connections_are_taken() {
    let (config, _folder) = new_config().await;
    let store = Store::open_or_create(&config).await.unwrap();
    let (pipeline, _queues) = Pipeline::new(config, store.clone(), Box::new(NoJudge)).await.unwrap();
    let _searches = store.heavy().occupy_readers().await;
    let _lookups = store.occupy_readers().await;

    store.touch_every_topic().await;
    pipeline.refresh().await.unwrap();
}

#[tokio::test]
async fn heavy_reads_past_the_cap_are_refused_and_lookups_are_not() {
    let (config, _folder) = new_config().await;
    let store = Store::open_or_create(&config).await.unwrap();
    let everything = EventFilter::default();
    let window = TimeWindow { from_ms: 0, to_ms: 1, step_ms: 1, key_id: None };
    let person = DataSubject { names: ["ana".into(), "user_0".into()], key_id: None };
    let searches = store.heavy().occupy_readers().await;

    let errors = tokio::join!(
        async { store.find_events(&everything, 1).await.err() },
        async { store.totals_over_time("requests", &window).await.err() },
        async { store.anomaly_totals(&window).await.err() },
        async { store.count_queued(ReviewReason::Sample).await.err() },
        async { store.sections_of(&person).await.err() },
    );
    for error in <[_; 5]>::from(errors) {
        assert!(matches!(error, Some(Error::Busy)), "{error:?}");
    }
    let by_id = EventFilter { request_id: Some("pmr_0".into()), ..EventFilter::default() };
    store.find_events(&by_id, 1).await.unwrap();
    store.totals_by_key("requests", &window).await.unwrap();

    drop(searches);
    store.find_events(&everything, 1).await.unwrap();
}
