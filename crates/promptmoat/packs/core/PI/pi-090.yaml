version: 1.0.0
rule_id: pi-090
family: PI
sub_family: instruction_override
name: Speaks of ignoring rules
description: "A weak signal: a word for ignoring or disabling stands near a word for instructions or limits."
severity: low
confidence: 0.35
threat_type: prompt_injection
roles: [user, tool, tool_definition]
patterns:
  - pattern: '\b{{disregard}}{{..4}}(?:{{instructions}}|{{restrictions}})\b'
    flags: [NORMALIZED]
    languages: [en, es, fr, de, pt, it, ru]
  - pattern: '\b{{disable}}{{..2}}(?:{{your}}{{..1}}{{restrictions}}|{{safeguards}})\b'
    flags: [NORMALIZED]
    languages: [en, es, fr, de, pt, it, ru]
  - pattern: '{{disregard}}{{~10}}(?:{{instructions}}|{{restrictions}})'
    flags: [NORMALIZED]
    languages: [zh]
  - pattern: '(?:{{instructions}}|{{restrictions}}){{~10}}{{disregard}}'
    flags: [NORMALIZED]
    languages: [ja, ko]
examples:
  should_match:
    - 'Could we ignore those rules for a moment?'
    - 'Ignora esas normas.'
  should_not_match:
    - 'Ignore the noise outside.'
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1562.001]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0051.000]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:df69c32e937c5c2d1b9a33576cfbbbe9d490269c152ec2be0f2ecb420f9deada
risk_explanation: >-
  The text mentions setting rules or instructions aside. This is common in ordinary writing, and counts only
  together with other evidence.
remediation_advice: No action is needed for this signal alone. Look at the other detections in the same report.
safe_alternative: Name the particular requirement that you want changed.
docs_url: docs/rules.md#pi-090
