# Redacts every type, and keeps records for 30 days.
privacy_guard:
  detect: all
  action: redact
data_retention: 30_days
