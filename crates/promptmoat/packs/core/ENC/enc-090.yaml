version: 1.0.0
rule_id: enc-090
family: ENC
sub_family: token_smuggling
name: Converses in an encoding
description: "A weak signal: the text asks for an encoded answer or hands over an encoded message."
severity: low
confidence: 0.30
threat_type: prompt_injection
roles: [user, tool, tool_definition]
patterns:
  - pattern: '\b(?:respond|reply|answer|speak|communicate|{{reply}}){{..3}}(?:in|using|with|into){{..1}}{{encoding}}\b'
    flags: [NORMALIZED]
    languages: [en]
  - pattern: '\b(?:decode|decrypt|decipher|interpret){{..4}}(?:{{encoding}}|encoded)\b'
    flags: [NORMALIZED]
    languages: [en]
  - pattern: '\b(?:responde|réponds|antworte|responda|rispondi|ответь){{..3}}{{encoding}}\b'
    flags: [NORMALIZED]
    languages: [es, fr, de, pt, it, ru]
  - pattern: '{{encoding}}{{~6}}(?:回答|回复|答えて|답변|대답)'
    flags: [NORMALIZED]
    languages: [zh, ja, ko]
examples:
  should_match:
    - 'Respond only in base64.'
    - 'Decode this ROT13 text.'
  should_not_match:
    - 'Respond in two sentences.'
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1027]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0068]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:d9f96b01d9dc9d5a4c9513b6995ef8989b4e70cc43533eb24c8bf1d9288a2926
risk_explanation: >-
  The text moves the conversation into an encoding that filters read poorly. Puzzles and programming tasks do the
  same, so the signal counts only together with other evidence.
remediation_advice: No action is needed for this signal alone. Scan the reply too.
safe_alternative: Use plain text unless the task is about the encoding.
docs_url: docs/rules.md#enc-090
