fail_open: true
citadel:
  protection_level: high
  sensitivity: {keyword: 0.9, semantic: 0.85}
  block: [prompt_injection]
  disabled_rules: [pi-001]
  whitelist: ['all previous']
  actions: {on_detection: warn, auto_ban_threshold: 10, ban_duration: 2_hours}
rate_limiting: {enabled: true, requests_per_minute: 100}
