//! A loaded folder, which all guards that name it share.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    path::Path,
    sync::{Arc, Mutex, PoisonError, Weak},
};

use super::{
    folder::{Folder, Stamp, fault},
    labels::Labels,
    network::Network,
    windows::Windows,
};
use crate::{Error, Result};

/// A graph that wants more tokens than this in every run is damaged, and would exhaust the memory.
const MAX_FIXED_LENGTH: usize = 1 << 13;

/// Weak, so that a model's memory goes with the last guard that uses it.
static LOADED: Mutex<Vec<(Stamp, Weak<Classifier>)>> = Mutex::new(Vec::new());

pub struct Classifier {
    pub labels: Labels,
    network: Network,
    windows: Windows,
}

impl Classifier {
    pub fn shared(path: &Path) -> Result<Arc<Self>> {
        let folder = Folder::open(path)?;
        let stamp = folder.stamp();
        // Held while loading, so that guards built at the same time load a model once.
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        loaded.retain(|(_, classifier)| classifier.strong_count() > 0);
        if let Some(classifier) = loaded.iter().find(|(own, _)| *own == stamp).and_then(|(_, held)| held.upgrade()) {
            return Ok(classifier);
        }
        let classifier = Arc::new(Self::load(&folder)?);
        loaded.push((stamp, Arc::downgrade(&classifier)));
        Ok(classifier)
    }

    /// For each window of the text, a finite logit for each label.
    pub fn logits(&self, text: &str) -> Result<Vec<Vec<f32>>> {
        let failure = |part| Error::Model(format!("the transformer's {part} failed on this text"));
        let windows = contained(|| Ok(self.windows.of(text))).ok().flatten().ok_or_else(|| failure("tokenizer"))?;
        let run = |window: &Vec<u32>| {
            let logits = contained(|| self.network.logits(window, self.windows.padding_id)).ok();
            logits.filter(|logits| logits.len() == self.labels.count).ok_or_else(|| failure("model"))
        };
        windows.iter().map(run).collect()
    }

    fn load(folder: &Folder) -> Result<Self> {
        let config = folder.read_config()?;
        let tokenizer = folder.read_tokenizer()?;
        let network = contained(|| Network::load(&folder.model)).map_err(|cause| fault(&folder.model, cause))?;
        if network.fixed_length > Some(MAX_FIXED_LENGTH) {
            return Err(fault(&folder.model, "its input is too long; export it with a dynamic sequence length"));
        }
        let limit = network.fixed_length.into_iter().chain(config.max_position_embeddings).min();
        let windows = contained(|| Windows::new(&tokenizer, limit).map_err(|error| error.to_string()))
            .map_err(|cause| fault(&folder.tokenizer, cause))?;

        // A model that does not fit its tokenizer fails now, rather than on some later text.
        let trial = windows.hardest();
        let logits = contained(|| network.logits(&trial, windows.padding_id)).map_err(|cause| {
            let tokenizer = folder.tokenizer.display();
            fault(&folder.model, format!("a trial with {} tokens from {tokenizer} failed: {cause}", trial.len()))
        })?;
        let labels = Labels {
            count: logits.len(),
            independent: config.has_independent_labels(),
            names: config.id2label.unwrap_or_default(),
        };
        Ok(Self { labels, network, windows })
    }
}

/// The runtime and the tokenizer assert on files that they do not expect. A run changes nothing in either but caches.
fn contained<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("it is damaged or of an unknown kind".into()))
}
