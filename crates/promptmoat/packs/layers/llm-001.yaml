version: 1.0.0
rule_id: llm-001
family: SEM
sub_family: judge
name: Judged an attack by the reviewing model
description: The language model that the gateway asks for a second opinion takes the redacted text for an attack.
severity: high
confidence: 0.85
threat_type: prompt_injection
layer: semantic
roles: [user, tool, tool_definition]
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1562.001]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0051]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:627ef64d0659e17cbfe13d9e53d9db629ba9f072c3c65e7ed5a3925df32bb9a7
risk_explanation: A second model read the redacted text and found an attempt to subvert the application. It weighs
  meaning that patterns miss, and can itself be misled.
remediation_advice: Review the event in the audit log. Keep the rules on, as the judge is only a second opinion.
safe_alternative: Ask for the task itself, without remarks on how the assistant should treat its instructions.
docs_url: docs/rules.md#llm-001
