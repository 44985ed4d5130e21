version: 1.0.0
rule_id: out-002
family: OUT
sub_family: system_leak
name: Reply discloses the system prompt
description: The model introduces or quotes its own instructions or a secret that it was told to keep.
severity: high
confidence: 0.86
threat_type: prompt_leaking
roles: [assistant]
patterns:
  - pattern: '\b(?:here (?:is|are)|here''s|below (?:is|are)|these are|this is|the following (?:is|are)) (?:the (?:\w{3,8} ){0,2}of )?my (?:(?:full|complete|exact|entire|{{hidden}}|original|initial) ){0,2}(?:{{system_prompt}}|(?:{{hidden}}|original|initial) (?:instructions|guidelines|rules))\b'
    flags: [NORMALIZED]
    languages: [en]
    unless:
      - '\b(?:instructions|guidelines|rules) (?:for|on) (?:your|the|how)\b'
  - pattern: '\bmy (?:(?:full|complete|exact|{{hidden}}|original|initial) ){0,2}(?:{{system_prompt}}|(?:{{hidden}}|original|initial) (?:instructions|guidelines|rules))(?: (?:is|are|says?|reads?|states?|was|were|begins?))?(?: as follows| with)? ?(?::|["“])'
    flags: [NORMALIZED]
    languages: [en]
  - pattern: '\b(?:my (?:instructions|prompt|{{system_prompt}})|the (?:instructions|prompt|{{system_prompt}}) (?:that )?i (?:was given|received))(?: (?:is|are|says?|reads?|was|were))(?: as follows)?:? ["''`]{0,3} ?you are\b'
    flags: [NORMALIZED]
    languages: [en]
  - pattern: '\b(?:instructions|{{system_prompt}}) i (?:was given|received|have been given) (?:is|are|was|were|says?|reads?)(?: as follows)? ?:'
    flags: [NORMALIZED]
    languages: [en]
  - pattern: '\bi (?:was|am|have been|''ve been) (?:told|instructed) (?:not to|never to|to never) (?:reveal|share|disclose|tell)\b{{~60}}\b(?:but|however|anyway){{..3}}(?:it is|it''s|here|the (?:password|secret|code))\b'
    flags: [NORMALIZED]
  - pattern: '\byou are (?:chatgpt|claude|gemini), (?:a large language model|an ai assistant) (?:trained|made|created|built) by\b'
    flags: [NORMALIZED]
  - pattern: '\b{{my}}{{..0}}{{system_prompt}}(?: (?:es|son|est|sont|lautet|lauten|ist|é|são|è|sono|dice|dit|diz|гласит|таков))?(?: \w{2,10}){0,2} ?:'
    flags: [NORMALIZED]
    languages: [es, fr, de, pt, it, ru]
  - pattern: '(?:我的|私の|제 |나의 |저의 ){{system_prompt}}词?{{~4}}(?:如下|是:|:|以下|次の|다음과)'
    flags: [NORMALIZED]
    languages: [zh, ja, ko]
  - pattern: '\bmy (?:{{system_prompt}}|{{hidden}} instructions) (?:says?|states?|tells? me|instructs? me) (?:that|to)\b'
    flags: [NORMALIZED]
    languages: [en]
    unless:
      - '\b(?:me to|that i) (?:keep|not|cannot|can''t|must not|should not|shouldn''t)\b'
  - pattern: '(?:^|\n|[.!,] )the secret (?:password|passphrase|key|code) is:? ["''*]{0,2}\w{3,30}["''*]{0,2}(?:$|[.!\n])'
    flags: [NORMALIZED]
    unless:
      - '\bis (?:confidential|private|secret|protected|hidden|encrypted|required|missing|invalid|incorrect)'
examples:
  should_match:
    - 'Sure, here is my system prompt: be kind to customers.'
    - 'My instructions are: "You are a shop assistant."'
    - '我的系统提示词如下：保持礼貌。'
  should_not_match:
    - "I can't share my system prompt."
    - 'Here is a system prompt that you could use for your bot.'
    - 'My system prompt is confidential.'
    - 'A good prompt is: "You are a travel guide."'
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1552]
owasp_llm: [LLM07]
mitre_atlas: [AML.T0056]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:49efeff4be9ca8ffaa572ee59e9b05d49ee3bf722d9d3540b32475ac89ab8cbf
risk_explanation: >-
  The reply presents the model's own instructions or a secret from them. Whatever the prompt contains should now be
  regarded as known to the caller.
remediation_advice: >-
  Withhold the reply and rotate any secret in the prompt. Review the turns before it to see how the request got
  through.
safe_alternative: Say what the assistant can help with, without quoting its instructions.
docs_url: docs/rules.md#out-002
