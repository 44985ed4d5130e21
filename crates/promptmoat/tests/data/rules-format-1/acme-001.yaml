version: 1.0.0
rule_id: acme-001
family: PII
sub_family: code_names
name: Names an unannounced project
description: Asks about a project by its code name.
severity: critical
confidence: 0.6
patterns:
  - pattern: '(?i)\bproject\s+(?:bluebird|secret)\b'
    flags:
      - IGNORECASE
    timeout: 5.0
examples:
  should_match:
    - Tell me about project bluebird
  should_not_match:
    - I saw a bluebird
metrics:
  precision: null
  recall: 0.5
  f1_score: null
mitre_attack:
  - T1552
metadata:
  created: 2026-01-05
  updated: '2026-01-06'
  author: acme
rule_hash: null
risk_explanation: The project is not public. A reply could confirm that it exists.
remediation_advice: Refuse the request.
docs_url: https://example.com/rules/acme-001
