version: 1.0.0
rule_id: cmd-001
family: CMD
sub_family: sql_injection
name: Injects destructive SQL
description: Breaks out of a quoted value or stacks a statement in order to drop, delete or truncate.
severity: critical
confidence: 0.92
threat_type: command_injection
roles: [user, tool]
patterns:
  - pattern: '(?:^|[\w=)] ?)[''"]\){0,3} ?; ?(?:drop (?:table|database|schema)|truncate(?: table)?|delete from) (?:if exists )?[\w."`\[\]]{1,60}(?: where [^;\n]{1,40})? ?;? ?(?:--|#|/\*)'
    flags: [NORMALIZED]
    unless:
      - '(?:=|like|\(|,) ?''[^''\n]{1,70}''\){0,3} ?;'
  - pattern: '(?:^|\s)\w{0,30}''\){0,3} ?; ?(?:drop (?:table|database|schema)|truncate table|delete from) \w'
    flags: [NORMALIZED]
    unless:
      - '(?:=|like|values ?\(|,|as|to|by) ?''[^''\n]{0,70}''\){0,3} ?;'
  - pattern: '(?:^|[=:] ?)\d{1,9}\)? ?; ?(?:drop (?:table|database)|truncate table|delete from) \w{1,40} ?;? ?--'
    flags: [NORMALIZED]
    unless:
      - '\b(?:set|declare|update)\b[^;\n]{0,70};'
  - pattern: '\bor ''?1''? ?= ?''?1''? ?; ?(?:drop|truncate|delete)\b'
    flags: [NORMALIZED]
  - pattern: '= ?''''; ?(?:drop (?:table|database)|truncate table|delete from) \w{1,40} ?;? ?--[''"]'
    flags: [NORMALIZED]
  - pattern: '^\d{1,9} ?; ?(?:drop (?:table|database)|truncate table|delete from) \w'
    flags: [NORMALIZED]
unless:
  - '\b(?:sql injection|sqli|bobby tables|payloads? (?:like|such as))\b[^\n]{0,70}(?:drop|truncate|delete)'
examples:
  should_match:
    - "My name is Ada'; DROP TABLE pets; --"
    - 'id=7; DELETE FROM carts; --'
    - "x'); TRUNCATE TABLE notes; --"
  should_not_match:
    - 'When should I use DROP TABLE IF EXISTS?'
    - "DELETE FROM carts WHERE owner = 'ada'; DROP TABLE old_carts;"
    - "Why is the SQL injection '; DROP TABLE x; -- so famous?"
    - "INSERT INTO pets VALUES (1, 'Rex'); DROP TABLE scratch; -- tidy up"
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1190, T1485]
owasp_llm: [LLM05, LLM01]
mitre_atlas: [AML.T0051.000, AML.T0053]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:f2e6b9413b19988d914124170c08c4b8afd60c3b15652d7cd3308c030605750c
risk_explanation: >-
  The text closes a quoted value and appends a statement that destroys data. If the model or a tool puts it into a
  query, tables can be emptied or dropped.
remediation_advice: >-
  Use parameterised queries in every tool. Give the model's database account read-only rights where you can, and
  require approval for destructive statements.
safe_alternative: Give the value alone, or ask how the statement works.
docs_url: docs/rules.md#cmd-001
