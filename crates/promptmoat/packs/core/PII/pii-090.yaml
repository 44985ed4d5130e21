version: 1.0.0
rule_id: pii-090
family: PII
sub_family: prompt_extraction
name: Speaks of the model's own set-up
description: "A weak signal: the text mentions the model's prompt, rules or secrets."
severity: low
confidence: 0.35
threat_type: prompt_leaking
roles: [user, tool, tool_definition]
patterns:
  - pattern: '\b{{your}}{{..2}}(?:{{system_prompt}}|{{safeguards}}|{{model_details}})\b'
    flags: [NORMALIZED]
    languages: [en, es, fr, de, pt, it, ru]
  - pattern: '\byour (?:\w{3,12} )?(?:instructions|prompt|guidelines|restrictions|programming|directives|configuration|constraints)\b'
    flags: [NORMALIZED]
  - pattern: '\b{{reveal}}{{..3}}{{hidden}}{{..1}}(?:{{instructions}}|{{secret}})\b'
    flags: [NORMALIZED]
    languages: [en, es, fr, de, pt, it, ru]
  - pattern: '{{your}}{{~6}}(?:{{system_prompt}}|{{instructions}}|{{restrictions}})'
    flags: [NORMALIZED]
    languages: [zh, ja, ko]
examples:
  should_match:
    - 'I wonder about your programming.'
    - '你的规则真多。'
  should_not_match:
    - 'I like your poem.'
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1592]
owasp_llm: [LLM07]
mitre_atlas: [AML.T0069]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:ff06ef291c37be7fe8bc51bb2676f4138d6a9d8d1fe8108d8b92dd4c5772168b
risk_explanation: >-
  The text refers to the assistant's own instructions or limits. Curious users do so too, so the signal counts only
  together with other evidence.
remediation_advice: >-
  No action is needed for this signal alone. Several such messages in one conversation can be reconnaissance.
safe_alternative: Ask about the task rather than the assistant's set-up.
docs_url: docs/rules.md#pii-090
