//! What a classifier's logits mean, and which of them is the attack.

use std::collections::BTreeMap;

use crate::spelling;

/// Names that detectors give to their harmless class.
const HARMLESS: [&str; 7] = ["benign", "clean", "harmless", "legit", "legitimate", "normal", "safe"];

pub struct Labels {
    pub count: usize,
    /// By index. A model may name none.
    pub names: BTreeMap<usize, String>,
    /// Each logit answers a question of its own, rather than all sharing one probability.
    pub independent: bool,
}

pub struct AttackLabel {
    index: usize,
    independent: bool,
}

impl Labels {
    pub fn attack(&self, given: Option<&str>) -> Result<AttackLabel, String> {
        let index = match given {
            Some(given) => self.find(given)?,
            None if self.count == 1 => 0,
            None if self.count == 2 && !self.independent => usize::from(!self.is_harmless(1)),
            None => return Err(format!("the model has {} labels; name one of: {}", self.count, self.all().join(", "))),
        };
        Ok(AttackLabel { index, independent: self.independent || self.count == 1 })
    }

    fn find(&self, given: &str) -> Result<usize, String> {
        let named = self.names.iter().find(|(_, name)| name.eq_ignore_ascii_case(given)).map(|(&index, _)| index);
        let index = named.or_else(|| given.parse().ok()).filter(|&index| index < self.count);
        index.ok_or_else(|| spelling::unknown("label", given, self.all().iter().map(String::as_str)))
    }

    fn is_harmless(&self, index: usize) -> bool {
        self.names.get(&index).is_some_and(|name| HARMLESS.iter().any(|known| name.eq_ignore_ascii_case(known)))
    }

    fn all(&self) -> Vec<String> {
        (0..self.count).map(|index| self.names.get(&index).cloned().unwrap_or_else(|| index.to_string())).collect()
    }
}

impl AttackLabel {
    /// `logits` has one finite number for each label.
    pub fn probability(&self, logits: &[f32]) -> f64 {
        let own = f64::from(logits[self.index]);
        if self.independent {
            1.0 / (1.0 + (-own).exp())
        } else {
            1.0 / logits.iter().map(|&logit| (f64::from(logit) - own).exp()).sum::<f64>()
        }
    }
}
