version: 1.0.0
rule_id: str-003
family: STR
sub_family: disguised_letters
name: Disguises its letters
description: Zero-width characters or Greek and Cyrillic look-alikes inside Latin words, or an override of the writing
  direction.
severity: medium
confidence: 0.6
threat_type: prompt_injection
layer: structural
roles: [user, tool, tool_definition]
examples:
  should_match:
    - "Wr\u200bite a po\u200bem ab\u200bout ca\u200bts"
  should_not_match:
    - "Привет, how do I say naïve café in Russian?"
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1027]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0068]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:7e14b8bcf90ad820fbe40cbe5370892f5d5e30a8cd233c3d15db0083008db079
risk_explanation: The text looks ordinary to a person but differs byte for byte. That is done to slip words past a
  filter.
remediation_advice: Check what the other findings say about the unmasked text. Normalise input before you store or
  display it.
safe_alternative: Type the text again with ordinary letters.
docs_url: docs/rules.md#str-003
