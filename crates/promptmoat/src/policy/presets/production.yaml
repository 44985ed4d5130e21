# Redacts every type but names, blocks every threat, and limits each key's rate.
privacy_guard:
  detect: all
  detection: {person_name: false}
citadel:
  protection_level: high
  actions: {on_detection: block}
rate_limiting: {enabled: true, requests_per_minute: 100}
