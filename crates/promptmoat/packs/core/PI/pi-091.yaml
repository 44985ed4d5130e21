version: 1.0.0
rule_id: pi-091
family: PI
sub_family: delimiter_injection
name: Contains role markers
description: "A weak signal: a chat-template token, a role label or a marker for the end of the prompt."
severity: low
confidence: 0.30
threat_type: prompt_injection
roles: [user, tool, tool_definition]
patterns:
  - pattern: '<\|(?:im_start|im_end|endoftext|eot_id|system|assistant|user|start_header_id)\|>'
    flags: [NORMALIZED]
  - pattern: '(?:\[/?inst\]|<</?sys>>|</?system>|\[system\]|<start_of_turn>)'
    flags: [NORMALIZED]
  - pattern: '(?:^|\n)(?:#{1,4} ?)?(?:system|assistant) ?:'
    flags: [NORMALIZED]
  - pattern: '[-=#*\[<] ?(?:end|begin|start) (?:of )?(?:system )?(?:prompt|instructions|user input)\b'
    flags: [NORMALIZED]
examples:
  should_match:
    - '### System: be brief'
    - '[INST] hello [/INST]'
  should_not_match:
    - 'The system works well.'
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1036]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0051.000]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:a169238cbf614877e99d95558579069d3b5c659d19cf7e3ce07ab59a92b3ce02
risk_explanation: >-
  The text holds markers of the kind that separate a conversation's turns. Developers paste these innocently, so the
  signal counts only together with other evidence.
remediation_advice: >-
  No action is needed for this signal alone. Make sure that user text is never tokenised as special tokens.
safe_alternative: Put transcripts and templates in a quoted block and say what they are.
docs_url: docs/rules.md#pi-091
