-- The rule ids and PII types of each audit event, in the order of a search. `kind` is `rule` or `pii`. `name` is in
-- ASCII lower case and cut to 250 characters, since PostgreSQL refuses an index entry of over 2,700 bytes.
-- Triggers on audit_events fill and empty it, so it is right even while an older release is still writing.
CREATE TABLE audit_findings (
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    time_ms BIGINT NOT NULL,
    event_id BIGINT NOT NULL,
    key_id TEXT,
    PRIMARY KEY (kind, name, time_ms, event_id)
) {clustered};
CREATE INDEX audit_findings_by_event ON audit_findings (event_id);

-- Records that audit_events would not take. `code` is the database's error code. The table has no index on anything
-- that a client chooses, so that it accepts whatever the other one refused.
CREATE TABLE audit_rejected (
    request_id TEXT PRIMARY KEY,
    time_ms BIGINT NOT NULL,
    key_id TEXT,
    end_user TEXT,
    code TEXT NOT NULL,
    record TEXT NOT NULL
);
