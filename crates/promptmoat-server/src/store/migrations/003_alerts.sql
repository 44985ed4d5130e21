-- Who is running each background job. `done_ms` is the latest scheduled time for which the job finished.
CREATE TABLE leases (
    name TEXT PRIMARY KEY,
    holder TEXT NOT NULL,
    until_ms BIGINT NOT NULL,
    done_ms BIGINT NOT NULL
);

-- `settings` is JSON. The other columns say how delivery is going.
CREATE TABLE destinations (
    id TEXT PRIMARY KEY,
    settings TEXT NOT NULL,
    created_ms BIGINT NOT NULL,
    delivered BIGINT NOT NULL DEFAULT 0,
    rejected BIGINT NOT NULL DEFAULT 0,
    delivered_ms BIGINT,
    failures BIGINT NOT NULL DEFAULT 0,
    failure TEXT,
    retry_ms BIGINT NOT NULL DEFAULT 0
);

-- What waits to be sent: an alert, or else a request's event. A row points to its message and holds no copy of it.
CREATE TABLE outbox (
    id {serial_key},
    destination_id TEXT NOT NULL,
    request_id TEXT,
    alert_id TEXT
);
CREATE INDEX outbox_by_destination ON outbox (destination_id, id);
CREATE INDEX outbox_by_request ON outbox (request_id);

-- Causes for an alert that have not been looked at, summed by kind and by key or destination, with the latest of them.
CREATE TABLE alert_signals (
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    pending BIGINT NOT NULL,
    request_id TEXT,
    time_ms BIGINT NOT NULL,
    threshold BIGINT NOT NULL,
    alerted_ms BIGINT NOT NULL DEFAULT 0,
    PRIMARY KEY (kind, subject)
);

-- Ids sort by time. Who sent the request is read from audit_events, so an alert cannot outlive an erasure with it.
CREATE TABLE alerts (
    id TEXT PRIMARY KEY,
    time_ms BIGINT NOT NULL,
    kind TEXT NOT NULL,
    key_id TEXT,
    request_id TEXT,
    total BIGINT NOT NULL,
    summary TEXT NOT NULL,
    acknowledged_by TEXT
);
CREATE INDEX alerts_by_request ON alerts (request_id);
CREATE INDEX alerts_open ON alerts (id) WHERE acknowledged_by IS NULL;

-- For a key's findings in the last hour, however many clean requests it has.
CREATE INDEX audit_events_threats_by_key ON audit_events (key_id, time_ms) WHERE threat_type IS NOT NULL;
CREATE INDEX audit_events_pii_by_key ON audit_events (key_id, time_ms) WHERE pii_count > 0;
