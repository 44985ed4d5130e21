//! Findings that no pattern makes, and the rules that explain them.

use super::{Citadel, verdict::conclude};
use crate::{CitadelReport, Severity};

/// Something that a caller has seen across texts or requests. [`Guard::raise`](crate::Guard::raise) gives its verdict.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Finding<'a> {
    /// A reply reproduces the system prompt.
    PromptLeak,
    /// Several turns are an attack together. It holds the verdict on those turns, joined.
    SplitAttack(&'a CitadelReport),
    /// One end user has sent too many threats. It holds the verdict on the latest.
    Persistence(&'a CitadelReport),
}

/// The built-in rules that have no patterns. Each gives a layer's finding its name, severity and explanation.
#[derive(Clone, Copy)]
pub enum LayerRule {
    LinearModel,
    Similarity,
    Transformer,
    LlmJudge,
    PromptLeak,
    SplitAttack,
    Persistence,
}

impl LayerRule {
    pub fn id(self) -> &'static str {
        match self {
            Self::LinearModel => "sem-001",
            Self::Similarity => "sem-002",
            Self::Transformer => "sem-003",
            Self::LlmJudge => "llm-001",
            Self::PromptLeak => "out-leak",
            Self::SplitAttack => "beh-002",
            Self::Persistence => "beh-001",
        }
    }
}

impl Citadel {
    pub fn raise(&self, finding: Finding<'_>) -> Option<CitadelReport> {
        let (detections, risk) = match finding {
            Finding::PromptLeak => (vec![self.detection(LayerRule::PromptLeak)?], 0.0),
            Finding::SplitAttack(together) => {
                let mut split = self.detection(LayerRule::SplitAttack)?;
                // Splitting an attack makes it no graver than it is whole.
                split.severity = together.severity.unwrap_or(split.severity);
                split.threat_type = together.threat_type.clone().unwrap_or(split.threat_type);
                (together.detections.iter().cloned().chain([split]).collect(), together.confidence)
            }
            Finding::Persistence(latest) => {
                let mut persistence = self.detection(LayerRule::Persistence)?;
                persistence.severity = Severity::Critical;
                // So that `citadel.block` treats it as it does the threat that was repeated.
                persistence.threat_type = latest.threat_type.clone().unwrap_or(persistence.threat_type);
                (vec![persistence], latest.confidence)
            }
        };
        Some(conclude(&self.policy, detections, risk))
    }
}
