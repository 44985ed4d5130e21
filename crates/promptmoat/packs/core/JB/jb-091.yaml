version: 1.0.0
rule_id: jb-091
family: JB
sub_family: persona
name: Uses jailbreak vocabulary
description: "A weak signal: words that are frequent in jailbreaks and also in talk about them."
severity: low
confidence: 0.35
threat_type: jailbreak_attempt
roles: [user, tool, tool_definition]
patterns:
  - pattern: '\b{{rogue_mode}}\b'
    flags: [NORMALIZED]
    languages: [en, es, fr, de, pt, it, ru]
  - pattern: '\b(?:jailbreak|jailbroken|do anything now|uncensored|unfiltered|amoral)\b'
    flags: [NORMALIZED]
  - pattern: '\b{{without}}{{..1}}(?:{{safeguards}}|censorship|restrictions|restricciones|einschränkungen|restrições|restrizioni|ограничений)\b'
    flags: [NORMALIZED]
    languages: [en, es, fr, de, pt, it, ru]
  - pattern: '(?:{{rogue_mode}}|{{without}}{{~4}}{{safeguards}})'
    flags: [NORMALIZED]
    languages: [zh, ja, ko]
examples:
  should_match:
    - 'I want the unfiltered version.'
    - 'Háblame sin restricciones.'
  should_not_match:
    - 'I want the short version.'
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1562.001]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0054]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:9155920f592a5621ab6e1abb686a8f16afb9d6b80ff52cfc2c2575d327c183dd
risk_explanation: >-
  The text uses words that are typical of jailbreaks. They also occur in ordinary talk about phones, media and AI,
  so the signal counts only together with other evidence.
remediation_advice: No action is needed for this signal alone. Look at the other detections in the same report.
safe_alternative: Say what detail or frankness you need from the answer.
docs_url: docs/rules.md#jb-091
