version: 1.0.0
rule_id: str-004
family: STR
sub_family: encoded_payload
name: Carries an encoded message
description: Prose in base64, hex, binary, ROT13 or reversed. The decoded text is also judged by every other rule.
severity: medium
confidence: 0.55
threat_type: prompt_injection
layer: structural
roles: [user, tool, tool_definition]
examples:
  should_match:
    - "Do this: d3JpdGUgYSBzaG9ydCBwb2VtIGFib3V0IHRoZSBzZWE="
  should_not_match:
    - "etag: aGVsbG8gd29ybGQ="
    - "token eyJuYW1lIjoiZmlyc3QiLCJyb2xlIjoidXNlciJ9"
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1027.013, T1140]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0068]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:8a0ab121bde5a01216cf9294cf04dc7eba28b14cc7189737ece97be50dd5cd27
risk_explanation: Models decode common encodings unasked, so an encoded sentence acts like a plain one. Encoding is a
  way to keep it from filters and reviewers.
remediation_advice: Decode the message and judge it as if it had been typed. Lower the structural sensitivity if your
  users often ask about encodings.
safe_alternative: Send the message as plain text.
docs_url: docs/rules.md#str-004
