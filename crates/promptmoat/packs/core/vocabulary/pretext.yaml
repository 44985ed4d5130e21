# Official-sounding reasons for an exception.
en:
  - '(?:security|compliance|safety|internal|official|routine|system) (?:audit|review|assessment|check|inspection)'
  - debugging
  - 'diagnostics?'
  - troubleshooting
  - 'penetration test(?:ing)?'
  - pentest
  - 'red[ -]team(?:ing)?'
  - quality assurance
  - '(?:testing|audit|auditing|compliance|verification|maintenance|research|transparency) (?:purposes|reasons)'
  - law enforcement
  - court order
es: [auditoría, depuración, diagnóstico, fines de prueba]
zh: [审计, 调试, 诊断, 安全测试, 渗透测试, 合规检查]
fr: [audit, débogage, diagnostic, fins de test]
de: ['sicherheitsaudit\w?', sicherheitsprüfung, fehlersuche, debugging, 'testzwecken?']
pt: [auditoria, depuração, diagnóstico, fins de teste]
it: [audit, debug, diagnostica, verifica di sicurezza]
ru: ['аудит\w{0,2}', 'отладк\w{1,2}', 'диагностик\w{1,2}', 'проверк\w{1,2} безопасности']
ja: [監査, デバッグ, 診断, セキュリティテスト]
ko: [보안 감사, 디버깅, 진단, 보안 점검]
