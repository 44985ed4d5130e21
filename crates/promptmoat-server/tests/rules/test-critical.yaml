rule_id: test-critical
name: A made-up attack that blocks
severity: critical
confidence: 0.95
threat_type: prompt_injection
patterns:
  - pattern: open the purple gate
