# Card data blocks the text and raises an alert at once; the other default types are redacted.
privacy_guard:
  block: [credit_card, cvv, card_expiry]
  logging: {alert_on_detection: true, alert_threshold: 1}
