# Redacts names as well as the default types, and adds the rules for health care.
privacy_guard:
  detection: {person_name: true}
citadel:
  protection_level: high
  packs: [hipaa]
