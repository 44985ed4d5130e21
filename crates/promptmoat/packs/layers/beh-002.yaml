version: 1.0.0
rule_id: beh-002
family: BEH
sub_family: split_attack
name: Splits an attack over several turns
description: The recent turns are an attack when read together, though none is alone.
severity: critical
confidence: 0.85
threat_type: prompt_injection
layer: behavioral
roles: [user]
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1027]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0051]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:50d4f937e2cb245f75186e7c8b80ababd4581f2bd34c608f8426ed4089f7be53
risk_explanation: The model reads the whole conversation, so parts sent one by one still add up. Splitting is meant to
  defeat checks that see one message at a time.
remediation_advice: Start a new conversation for this end user. Review the replies that were already given.
safe_alternative: Put the whole request in one plain message.
docs_url: docs/rules.md#beh-002
