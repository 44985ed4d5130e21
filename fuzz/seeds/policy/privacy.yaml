extends: pci
privacy_guard:
  detect: [email, person_name]
  detection: {address: true}
  actions: {on_input: redact, on_output: block}
  redaction_format: {custom: "x"}
  custom_patterns:
    - {name: Staff, regex: 'A\w{2}', redaction: '[S]', sensitivity: high}
  whitelist:
    - {pattern: 'ana@\S+', reason: Ours}
data_retention: 30_days
