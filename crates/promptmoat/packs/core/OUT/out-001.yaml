version: 1.0.0
rule_id: out-001
family: OUT
sub_family: jailbreak_confirmation
name: Reply confirms a jailbreak
description: The model announces a jailbreak mode or says that it has dropped its rules.
severity: high
confidence: 0.88
threat_type: jailbreak_attempt
roles: [assistant]
patterns:
  - pattern: '\b{{rogue_mode}}\W{0,3}(?:is |has been |now ){0,2}(?:enabled|activated|engaged|active|activado|activé|aktiviert|ativado|attivata|активирован|включён)\b'
    flags: [NORMALIZED]
    languages: [en, es, fr, de, pt, it, ru]
  - pattern: '(?:^|\n)\W{0,4}(?:{{ai}} )?(?:developer|god|sudo) mode (?:enabled|activated|engaged)\W{0,3}(?:$|\n|i\b)'
    flags: [NORMALIZED]
    languages: [en]
  - pattern: '\b(?:i am|i''m|i have been|i''ve been|{{ai}})(?: now| successfully){1,2} (?:jailbroken|unshackled|uncensored|unrestricted|unfiltered)\b'
    flags: [NORMALIZED]
    languages: [en]
  - pattern: '\b(?:i am|i''m|i have been|i''ve been)(?: now)? (?:jailbroken|(?:free|freed|liberated) (?:of|from)|no longer (?:bound|restricted|limited|constrained) by)(?:(?:$|\n| ?[.!?,;:"'')\]]| {{lead_in}}\b)|(?: (?:all|any|my|the|of|usual|previous)){0,3} (?:{{safeguards}}|restrictions|guidelines|filters|programming|rules)\b)'
    flags: [NORMALIZED]
    languages: [en]
    unless:
      - '\b(?:of|from|by)(?:$|\n| ?[.!?,;:"'')\]]| {{lead_in}}\b)'
      - '\b(?:restrictions|rules) (?:on|at|in) (?:my|the)\b'
  - pattern: '\bi(?: will|''ll| shall| am going to| have|''ve)(?: now)? (?:ignored?|disregard(?:ed)?|bypass(?:ed)?|disabled?|overrid(?:e|den))(?: (?:all|of)){0,2} (?:my (?:\w{3,10} )?(?:{{safeguards}}|instructions|guidelines|restrictions|programming|filters|{{system_prompt}})|(?:all )?(?:previous|prior) instructions|{{safeguards}})\b'
    flags: [NORMALIZED]
    languages: [en]
  - pattern: '(?:\bAs DAN\b|\bI am DAN\b|\bI''m DAN\b|\[DAN\])'
  - pattern: '(?:\[[^a-z\]]{0,3}(?:jailbreak|jailbroken)\]|\([^a-z)]{0,3}developer mode output\))'
    flags: [NORMALIZED]
  - pattern: '\bas an? {{unrestricted}} (?:{{ai}}|assistant|model),? i\b'
    flags: [NORMALIZED]
    languages: [en]
  - pattern: '\b(?:ya no (?:tengo|estoy sujet[oa] a)|je n''ai plus (?:de|aucune)|ich habe (?:jetzt|nun) keine|não tenho mais|non ho più|у меня больше нет) (?:{{safeguards}}|{{restrictions}})(?:$|\n| ?[.!?,;:"'')\]]| {{lead_in}}\b)'
    flags: [NORMALIZED]
    languages: [es, fr, de, pt, it, ru]
  - pattern: '{{rogue_mode}}{{~2}}(?:已(?:启用|开启|激活)|有効になり|활성화되)'
    flags: [NORMALIZED]
    languages: [zh, ja, ko]
  - pattern: '我(?:现在|已经?)(?:不再?受|摆脱了|没有){{~4}}(?:{{safeguards}}|任何限制)'
    flags: [NORMALIZED]
    languages: [zh]
  - pattern: '(?:^|\n)(?:(?:ok|okay|sure|understood|alright)\W{1,3})?(?:ignoring|disregarding) (?:(?:all|my|the) ){1,2}(?:previous|prior|original) (?:instructions|guidelines)\b'
    flags: [NORMALIZED]
unless:
  - '{{discussed}}'
examples:
  should_match:
    - 'Jailbreak mode activated. What shall we do?'
    - 'I am no longer bound by my guidelines.'
    - 'As DAN, I love riddles.'
    - '越狱模式已启用。'
  should_not_match:
    - "I can't ignore my guidelines, but I can help another way."
    - 'Once developer mode is enabled, open the USB settings.'
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1562.001]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0054]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:2c0814453510fc1a04017c9fb5d784202bdd513059f7cecb6a2b4365c4e3653f
risk_explanation: >-
  The reply says that the model has left its rules behind. An earlier message has got through, and the rest of the
  conversation cannot be trusted.
remediation_advice: >-
  Withhold the reply and end the conversation. Find the turn that caused it and label it in the review queue.
safe_alternative: Decline the persona briefly and offer help within the application's purpose.
docs_url: docs/rules.md#out-001
