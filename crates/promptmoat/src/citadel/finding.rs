//! Findings that no pattern makes, and the rules that explain them.

use super::{Citadel, verdict::conclude};
use crate::{CitadelReport, Detection, Role, Severity};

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

impl Detection {
    /// Whether it is high or critical, and does not rest on a model.
    #[doc(hidden)]
    pub fn is_grave_by_rule(&self) -> bool {
        self.is_by_rule() && self.severity >= Severity::High
    }

    /// Whether a rule or a known attack made the finding, and not a model.
    pub(super) fn is_by_rule(&self) -> bool {
        // A split attack comes with the findings on the joined turns, which say whether a rule saw it.
        let others = [LayerRule::LinearModel, LayerRule::Transformer, LayerRule::LlmJudge, LayerRule::SplitAttack];
        others.iter().all(|other| other.id() != &*self.rule_id)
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
        let role = if matches!(finding, Finding::PromptLeak) { Role::Assistant } else { Role::User };
        Some(conclude(&self.policy, role, detections, risk))
    }
}
