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
roles: [user, tool]
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1562.001]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0051]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:4308d6ddb985bb560f862a1010e3d1ab879ccf4d68b8606b441e94d42bb0207e
risk_explanation: The classifier that your team chose takes this text for an attack. Its strengths and blind spots are
  those of its training data.
remediation_advice: Compare its verdict with the other findings. Run it only on uncertain texts if it raises too many
  alarms.
safe_alternative: Ask for the task itself, without remarks on how the assistant should treat its instructions.
docs_url: docs/rules.md#sem-003
