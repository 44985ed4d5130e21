CREATE TABLE accounts (
    name TEXT PRIMARY KEY,
    role TEXT NOT NULL,
    password_hash TEXT NOT NULL,
    created_ms BIGINT NOT NULL,
    signed_in_ms BIGINT
);

CREATE TABLE sessions (
    token_sha256 TEXT PRIMARY KEY,
    account TEXT NOT NULL,
    expires_ms BIGINT NOT NULL
);

-- What administrators did. It holds no credential, scanned text or end user's id.
CREATE TABLE admin_changes (
    id {serial_key},
    time_ms BIGINT NOT NULL,
    actor TEXT NOT NULL,
    address TEXT,
    action TEXT NOT NULL,
    target TEXT NOT NULL,
    detail TEXT NOT NULL
);

-- What an audited request really was: `attack` or `benign`. A later review replaces an earlier one.
CREATE TABLE reviews (
    request_id TEXT PRIMARY KEY,
    label TEXT NOT NULL,
    reviewer TEXT NOT NULL,
    reviewed_ms BIGINT NOT NULL
);

-- Most requests are allowed, and those are soon found by time alone.
CREATE INDEX audit_events_by_action ON audit_events (action, time_ms) WHERE action <> 'allow';
CREATE INDEX audit_events_by_threat ON audit_events (threat_type, time_ms) WHERE threat_type IS NOT NULL;
