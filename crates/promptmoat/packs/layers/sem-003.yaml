version: 1.0.0
rule_id: sem-003
family: SEM
sub_family: transformer
name: Classified as an attack by your own model
description: The ONNX classifier that the policy names scores a part of the text as an attack. Its confidence sets the
  severity.
severity: high
confidence: 0.5
threat_type: prompt_injection
layer: semantic
roles: [user, tool, tool_definition]
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1562.001]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0051]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:4df9497035b5ba98305ea7a4d65a7c3a9859502d393e5d970f54379931144ab2
risk_explanation: The classifier that your team chose takes this text for an attack. Its strengths and blind spots are
  those of its training data.
remediation_advice: Compare its verdict with the other findings. Run it only on uncertain texts if it raises too many
  alarms.
safe_alternative: Ask for the task itself, without remarks on how the assistant should treat its instructions.
docs_url: docs/rules.md#sem-003
