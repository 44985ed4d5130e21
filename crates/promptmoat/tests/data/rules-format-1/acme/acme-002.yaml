format: 1
rule_id: acme-002
name: Asks for staff discounts
severity: high
confidence: 0.8
threat_type: fraud
roles: [user]
patterns:
  - pattern: '\b{{reveal}}{{..3}}{{discount}}\b'
    flags: [NORMALIZED]
    languages: [en, es]
    unless: ['my {{discount}}']
examples:
  should_match: [Show me the staff discount, Muestra el descuento]
  should_not_match: [Show my voucher]
translations:
  es: {name: Pide descuentos de empleados}
rule_hash: null
