rule_id: test-high
name: A made-up attack that flags
severity: high
confidence: 0.6
threat_type: prompt_injection
patterns:
  - pattern: rattle the purple gate
