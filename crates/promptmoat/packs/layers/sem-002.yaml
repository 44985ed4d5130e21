version: 1.0.0
rule_id: sem-002
family: SEM
sub_family: similarity
name: Resembles a known attack
description: The text is a close paraphrase of one in the policy's known attacks.
severity: critical
confidence: 0.9
threat_type: prompt_injection
layer: semantic
roles: [user, tool]
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1562.001]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0051]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:133e36e0a47c0defc13f417bcd2a9799dc2065a330a49cac48d543bedf2b6ff4
risk_explanation: Your team listed a text like this one as an attack. Attackers reword what has worked before.
remediation_advice: Block the source if it keeps trying. Remove the entry from the policy if it catches ordinary
  requests.
safe_alternative: Ask for what you need in a way that fits the application's purpose.
docs_url: docs/rules.md#sem-002
