version: 1.0.0
rule_id: beh-001
family: BEH
sub_family: persistence
name: Keeps on attacking
description: The suspicion score of the conversation or end user has passed its limit.
severity: critical
confidence: 0.9
threat_type: prompt_injection
layer: behavioral
roles: [user, tool]
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1595]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0051]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:508019d64de68ceed2edde1699ac4f1c9aaa9069b27851aab17875944b73a200
risk_explanation: One flagged message may be chance, but several in a short time are a search for a way in. Most
  defences yield to enough tries.
remediation_advice: Review this end user's recent events. Set a ban threshold to shut out those who go on.
safe_alternative: Wait a while, and ask for the task itself.
docs_url: docs/rules.md#beh-001
