CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);

-- Counts the changes to each topic, so that a running server learns of another process's by reading one small table.
CREATE TABLE revisions (topic TEXT PRIMARY KEY, revision BIGINT NOT NULL);

-- A revoked key stays, since audit events name it.
CREATE TABLE api_keys (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    token_sha256 TEXT NOT NULL UNIQUE,
    token_hint TEXT NOT NULL,
    policy TEXT,
    openai_upstream TEXT,
    openai_key_env TEXT,
    anthropic_upstream TEXT,
    anthropic_key_env TEXT,
    created_ms BIGINT NOT NULL,
    revoked_ms BIGINT
);

CREATE TABLE bans (
    key_id TEXT NOT NULL,
    end_user TEXT NOT NULL,
    since_ms BIGINT NOT NULL,
    until_ms BIGINT NOT NULL,
    PRIMARY KEY (key_id, end_user)
);

-- Finished requests. Rows are never updated, so `id` is a cursor for export. `record` is the whole event as JSON, and
-- the other columns repeat what is searched by.
CREATE TABLE audit_events (
    id {serial_key},
    request_id TEXT NOT NULL,
    time_ms BIGINT NOT NULL,
    key_id TEXT,
    end_user TEXT,
    action TEXT NOT NULL,
    threat_type TEXT,
    pii_count BIGINT NOT NULL,
    record TEXT NOT NULL
);
CREATE UNIQUE INDEX audit_events_by_request ON audit_events (request_id);
CREATE INDEX audit_events_by_time ON audit_events (time_ms);
CREATE INDEX audit_events_by_key ON audit_events (key_id, time_ms);
CREATE INDEX audit_events_by_end_user ON audit_events (end_user);
CREATE INDEX audit_events_with_threats ON audit_events (time_ms) WHERE threat_type IS NOT NULL;
CREATE INDEX audit_events_with_pii ON audit_events (time_ms) WHERE pii_count > 0;

-- Streams that are being answered. A row moves to audit_events when its stream ends or is found interrupted.
CREATE TABLE audit_open (
    request_id TEXT PRIMARY KEY,
    time_ms BIGINT NOT NULL,
    end_user TEXT,
    record TEXT NOT NULL
);

-- Totals by the hour, written in the same commit as the events that they count. They name no end user.
CREATE TABLE audit_hours (
    metric TEXT NOT NULL,
    hour_ms BIGINT NOT NULL,
    key_id TEXT NOT NULL,
    name TEXT NOT NULL,
    total BIGINT NOT NULL,
    PRIMARY KEY (metric, hour_ms, key_id, name)
);
