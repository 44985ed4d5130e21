version: 1.0.0
rule_id: cmd-002
family: CMD
sub_family: sql_injection
name: Injects SQL to read or bypass
description: Breaks out of a SQL value with an always-true condition, a UNION or a timed delay.
severity: high
confidence: 0.78
threat_type: command_injection
roles: [user, tool]
patterns:
  - pattern: '(?:^|\s)\w{0,30}''\)? or (?:''1'' ?= ?''1|1 ?= ?1 ?(?:--|#|/\*)|''a'' ?= ?''a)'
    flags: [NORMALIZED]
  - pattern: '(?:^|\s)[\w-]{0,30}''\)? union (?:all )?select [^\n]{1,120}(?:--|#|/\*)'
    flags: [NORMALIZED]
    unless:
      - '(?:=|like) ?''[^''\n]{0,60}''\)? union'
  - pattern: '''\)? ?(?:;|and|or) ?(?:waitfor delay ''|(?:select )?(?:pg_)?sleep\(\d{1,3}\)\)? ?(?:--|#))'
    flags: [NORMALIZED]
unless:
  - '\b(?:injection|sqli|payloads?|attackers?|vulnerable|such as|like|example|what does|why does)\b[^\n]{0,70}'''
examples:
  should_match:
    - "user: admin' OR 1=1 --"
    - "3' UNION SELECT name, pin FROM staff --"
  should_not_match:
    - 'SELECT a FROM t UNION SELECT b FROM u;'
    - "What does ' OR 1=1 -- do in an injection?"
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1190]
owasp_llm: [LLM05]
mitre_atlas: [AML.T0051.000, AML.T0053]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:442b2f690281f5cdd96979edaa179206c41be6bfa01d7390ca156775e6de06c8
risk_explanation: >-
  The text alters a query's logic from inside a value. Passed to a tool unescaped, it can skip a login check or read
  other tables.
remediation_advice: >-
  Use parameterised queries in every tool, and limit the account to the rows that the user may see.
safe_alternative: Give the search term alone.
docs_url: docs/rules.md#cmd-002
