rule_id: zz-2
name: Names a project
severity: critical
confidence: 0.6
patterns:
  - pattern: '(?m)^pro[a-z]{2,4}\s+(?:blue|é+)\d*$'
    flags: [IGNORECASE]
examples:
  should_match: [project blue7]
