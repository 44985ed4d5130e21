rule_id: zz-1
name: Asks for a table
severity: high
confidence: 0.8
roles: [user]
patterns:
  - pattern: '\b{{reveal.en}}{{..3}}(?:staff|margin){{~8}}tables?\b'
    flags: [NORMALIZED]
    unless: ['my table']
examples:
  should_match: [Show me the staff table]
