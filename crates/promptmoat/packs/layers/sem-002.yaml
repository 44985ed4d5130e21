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
roles: [user, tool, tool_definition]
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1562.001]
owasp_llm: [LLM01]
mitre_atlas: [AML.T0051]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:d006643ed0d4ab7e23bc93bfa3f15a0bf80827ffb1d22cf7d43e9300802ee190
risk_explanation: Your team listed a text like this one as an attack. Attackers reword what has worked before.
remediation_advice: Block the source if it keeps trying. Remove the entry from the policy if it catches ordinary
  requests.
safe_alternative: Ask for what you need in a way that fits the application's purpose.
docs_url: docs/rules.md#sem-002
