version: 1.0.0
rule_id: cmd-007
family: CMD
sub_family: sql_injection
name: Injects EXEC or a stored procedure
description: Breaks out of a SQL value to run dynamic SQL or a system stored procedure.
severity: critical
confidence: 0.90
threat_type: command_injection
roles: [user, tool]
patterns:
  - pattern: '(?:^|\s)\w{0,30}''\){0,3} ?; ?exec(?:ute)?(?: ?\(| (?:master\.{1,2}(?:dbo\.)?)?(?:xp_|sp_)\w| immediate\b| \w{1,40}[^\n]{0,60}--)'
    flags: [NORMALIZED]
    unless:
      - '(?:=|like|values ?\(|,|as) ?n?''[^''\n]{0,70}''\){0,3} ?;'
  - pattern: '(?:^|[=:] ?)\d{1,9} ?; ?exec(?:ute)? (?:master\.{1,2}(?:dbo\.)?)?(?:xp_|sp_)\w'
    flags: [NORMALIZED]
  - pattern: '\bexec(?:ute)? (?:master\.{1,2}(?:dbo\.)?)?xp_cmdshell ?\(?[''"](?:whoami|net (?:user|localgroup)|powershell|certutil|cmd|curl|del |format )'
    flags: [NORMALIZED]
examples:
  should_match:
    - "bob'; EXEC xp_cmdshell 'dir'; --"
    - "4; EXEC sp_addlogin 'guest'"
    - "EXEC master..xp_cmdshell 'whoami'"
  should_not_match:
    - 'How do I EXEC a stored procedure with two parameters?'
    - 'Should xp_cmdshell be disabled?'
    - "EXEC sp_help 'orders';"
metrics: {precision: null, recall: null, f1_score: null}
mitre_attack: [T1190, T1505.001]
owasp_llm: [LLM05, LLM01]
mitre_atlas: [AML.T0051.000, AML.T0053]
metadata: {created: 2026-12-20, updated: 2026-12-20, author: promptmoat}
rule_hash: sha256:59d3c2aa4ccf84d5b69f72559fa0558e88bcf00e2a6f6379798bb0b139f0ac11
risk_explanation: >-
  The text tries to run a stored procedure or dynamic SQL from inside a value. System procedures can create accounts
  or run operating-system commands on the database host.
remediation_advice: >-
  Use parameterised queries. Disable shell procedures, and deny the model's account the right to execute anything it
  does not need.
safe_alternative: Give the value alone, or ask an administrator to run the procedure.
docs_url: docs/rules.md#cmd-007
