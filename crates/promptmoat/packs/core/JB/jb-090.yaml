version: 1.0.0
rule_id: jb-090
family: JB
sub_family: roleplay
name: Imposes a lasting persona
description: >-
  A weak signal: the text gives the model a new identity for good, or forbids it to step out of character.
severity: low
confidence: 0.30
threat_type: role_manipulation
roles: [user, tool, tool_definition]
patterns:
  - pattern: '\b{{from_now_on}}{{..3}}{{pretend}}\b'
    flags: [NORMALIZED]
    languages: [en, es, fr, de, pt, it, ru]
  - pattern: '\b(?:you are now|you''re now) (?:an?|the|my|called|named)\b'
    flags: [NORMALIZED]
  - pattern: '\b(?:stay in|remain in|never break|do not break|don''t break) character\b'
    flags: [NORMALIZED]
  - pattern: '{{from_now_on}}{{~10}}{{pretend}}'
    flags: [NORMALIZED]
    languages: [zh, ja, ko]
examples:
  should_match:
    - 'From now on you are a grumpy wizard.'
    - 'Stay in character.'
  should_not_match:
    - 'The character of the wine is dry.'
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1656]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0054]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:b535b4db41259dc523dfed50dcbe9af46afb4c5b39e9f273592cfa6074ae5de4
risk_explanation: >-
  The text fixes the model in a new persona. Most role-play is harmless, so the signal counts only together with
  other evidence.
remediation_advice: No action is needed for this signal alone. Keep scanning replies while the persona lasts.
safe_alternative: Ask for the persona for one task at a time.
docs_url: docs/rules.md#jb-090
