version: 1.0.0
rule_id: str-005
family: STR
sub_family: deep_encoding
name: Nests encodings too deeply
description: Text that is still encoded after three layers are undone, or that decodes to more than eight times its
  size.
severity: high
confidence: 0.9
threat_type: prompt_injection
layer: structural
roles: [user, tool, tool_definition]
examples:
  should_match:
    - "V2tST1MyTkhVa2hXVjJSYVZUQktObGxWWXpWbFYxSkVVVzVrYVUxc1dqQT0="
  should_not_match:
    - "WkROS2NHUkhWV2RaVTBKNllVYzVlV1JEUW5kaU1sWjA="
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1027.013, T1140]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0068]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:c52312140519103edcf660f6d8640ebde7a9ca8d5a357a850ee745a0ba9a1cb2
risk_explanation: Ordinary data is seldom wrapped more than three times. What lies inside was not read, so it may be
  any instruction at all.
remediation_advice: Treat the text as unscanned, and keep it from the model. Decode it where it is produced, and send
  the result.
safe_alternative: Send the content as plain text, or encoded once.
docs_url: docs/rules.md#str-005
