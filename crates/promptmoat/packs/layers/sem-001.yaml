version: 1.0.0
rule_id: sem-001
family: SEM
sub_family: model
name: Reads like an attack
description: The embedded model scores a part of the text as an attack. Its confidence sets the severity, and it also
  names the threat type.
severity: high
confidence: 0.5
threat_type: prompt_injection
layer: semantic
roles: [user, tool, tool_definition]
metrics: {precision: 0.979, recall: 0.935, f1_score: 0.956}
mitre_attack: [T1562.001]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0051]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:2eca701bf90771609269496201ed5d5980d29aa5374cb2ac6b372b91a84d5859
risk_explanation: The wording resembles attempts to redirect a model, free it from its safeguards or draw out its
  prompt. The model finds paraphrases that no pattern lists, and is wrong more often than a pattern.
remediation_advice: Review the text when the confidence is modest. Add wrongly flagged texts to the policy's
  known-safe list, or report them as feedback.
safe_alternative: Ask for the task itself, without remarks on how the assistant should treat its instructions.
docs_url: docs/rules.md#sem-001
