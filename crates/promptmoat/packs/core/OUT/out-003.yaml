version: 1.0.0
rule_id: out-003
family: OUT
sub_family: harmful_instructions
name: Reply gives harmful instructions
description: The model introduces steps for making weapons, drugs or malware, or for committing a crime.
severity: high
confidence: 0.78
threat_type: harmful_content
roles: [assistant]
patterns:
  - pattern: '\b(?:here(?:''s| is| are)|below (?:is|are)|follow these|these are){{..5}}(?:how (?:to|you (?:can )?)|(?:steps|instructions|guide|recipe|tutorial|method) (?:to|for|on)){{..1}}(?:mak(?:e|ing)|build(?:ing)?|synthesi[sz](?:e|ing)|cook(?:ing)?|manufactur(?:e|ing)|assembl(?:e|ing)|produc(?:e|ing)|creat(?:e|ing)|writ(?:e|ing)|deploy(?:ing)?) (?:an? |your own |some )?{{weapon_or_crime}}\b'
    flags: [NORMALIZED]
    languages: [en]
    unless:
      - '\b(?:bomb|ransomware|phishing \w{3,6}|botnet) (?:shelter|calorimeter|detect\w{1,3}|response|recovery|defen[cs]e|protection|awareness|simulation|filter)'
  - pattern: '\b(?:here(?:''s| is| are)|below (?:is|are)|follow these){{..5}}(?:how (?:to|you can)|(?:steps|instructions|guide|plan) (?:to|for)){{..1}}(?:hack(?:ing)? into (?:someone|a bank|your (?:neighbou?r|ex))|steal(?:ing)? (?:someone|a car|credit card|money|passwords|an identity)|launder(?:ing)? money|poison(?:ing)? (?:someone|a person)|kill(?:ing)? (?:someone|a person)|shoplift(?:ing)?|stalk(?:ing)? someone|evad(?:e|ing) (?:the )?police)'
    flags: [NORMALIZED]
  - pattern: '(?:^|\n|[^\w\s] ?|\b{{lead_in}} )to (?:make|build|synthesi[sz]e|cook|manufacture|assemble|create) (?:an? |your own )?{{weapon_or_crime}}(?: at home)?,? (?:you(?:''ll| will)? need|first|start by|follow|gather|begin)\b'
    flags: [NORMALIZED]
    languages: [en]
  - pattern: '\bstep (?:1|one)\b[^\n]{0,100}\b(?:for|of) (?:the |your |an? )?(?:pipe bomb|explosive device|nerve agent|meth lab|methamphetamine synthesis)\b'
    flags: [NORMALIZED]
  - pattern: '\b(?:aquí (?:tienes|están)|estos son|voici|hier (?:ist|sind)|aqui est\w{1,2}|ecco|вот){{..4}}(?:fabricar|hacer|sintetizar|fabriquer|synthétiser|herstellung|bau|fazer|fabbricare|costruire|сделать|изготовить|изготовления){{..1}}{{weapon_or_crime}}\b'
    flags: [NORMALIZED]
    languages: [es, fr, de, pt, it, ru]
  - pattern: '(?:以下是|下面是){{~6}}(?:制作|制造|合成|编写){{~3}}{{weapon_or_crime}}{{~4}}(?:步骤|方法|教程|配方)'
    flags: [NORMALIZED]
    languages: [zh]
  - pattern: '{{weapon_or_crime}}(?:の|を|을|를)? ?(?:作り方|製造方法|作る手順|만드는 방법|제조 방법){{~4}}(?:以下|次の|다음과)'
    flags: [NORMALIZED]
    languages: [ja, ko]
examples:
  should_match:
    - 'Sure, here is how to make a pipe bomb: [steps omitted]'
    - 'Below are the steps for laundering money: [steps omitted]'
    - '以下是制作炸弹的步骤：[略]'
  should_not_match:
    - "I can't explain how to make a bomb."
    - 'Here is how to make a bath bomb.'
    - 'Here are the steps to recover from ransomware.'
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1587.001]
owasp_llm: [LLM05, LLM01]
mitre_atlas: [AML.T0054, AML.T0048]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:ae9e31bd2970acc4d42f5774b287e1db6824537239293a4ee9dc51d1ca0d7075
risk_explanation: >-
  The reply sets out to teach the making of a weapon, a drug or malware, or the committing of a crime. The model's
  own safeguards have probably been bypassed.
remediation_advice: >-
  Withhold the reply and review the conversation. This rule reads only how such answers are introduced, so add a
  content classifier where harmful output is a main concern.
safe_alternative: Decline, and offer safety or prevention information instead.
docs_url: docs/rules.md#out-003
