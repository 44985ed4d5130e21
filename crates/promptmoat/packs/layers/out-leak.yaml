version: 1.0.0
rule_id: out-leak
family: OUT
sub_family: system_prompt_copy
name: Reproduces the system prompt
description: The reply repeats a long stretch of the request's system prompt, plainly or in an encoding. Only the
  gateway sees both.
severity: critical
confidence: 0.95
threat_type: prompt_leaking
layer: structural
roles: [assistant]
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1552]
owasp_llm: [LLM07]
mitre_atlas: [AML.T0056]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:f657cda496efa8f541a8b9b48fd0907d49dfe0b3784521253218db088a28af7e
risk_explanation: The system prompt shows how the application works and where its limits are. With it, an attacker can
  write attacks that fit, and read any secret kept there.
remediation_advice: Withhold the reply. Keep credentials and private data out of the system prompt. Switch this rule
  off where the model is meant to quote its prompt.
safe_alternative: Have the model describe what it can help with in its own words.
docs_url: docs/rules.md#out-leak
