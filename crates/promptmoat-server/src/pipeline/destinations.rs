//! The list of destinations, kept in memory.

use std::sync::{Arc, Mutex};

use crate::{
    domain::{
        destination::{Destination, Sends},
        error::Result,
        event::Event,
        sync::lock,
    },
    store::Store,
};

/// A copy of the store's list, for deciding what to queue without a read.
#[derive(Default)]
pub(crate) struct Destinations(Mutex<Arc<[Destination]>>);

impl Destinations {
    pub(crate) fn current(&self) -> Arc<[Destination]> {
        lock(&self.0).clone()
    }

    pub(crate) async fn reload(&self, store: &Store) -> Result<()> {
        let destinations = store.destinations().await?;
        *lock(&self.0) = destinations.into();
        Ok(())
    }

    /// Which of `events` go where, each as the ids of its destination and request.
    pub(crate) fn exports(&self, events: &[&Event]) -> Vec<(String, String)> {
        let mut exports = Vec::new();
        for destination in self.current().iter() {
            let wanted = events.iter().filter(|event| match destination.settings.sends() {
                Sends::Alerts => false,
                Sends::Findings => event.citadel.threat_detected || event.privacy_guard.pii_detected,
                Sends::Events => true,
            });
            exports.extend(wanted.map(|event| (destination.id.clone(), event.request_id.clone())));
        }
        exports
    }
}
