-- Every version of the four models. Version 0 is the one built into the binary, which has no row in model_files.
-- `replaced` is the champion that a version took over from, and so where a rollback leads.
CREATE TABLE models (
    kind TEXT NOT NULL,
    version BIGINT NOT NULL,
    status TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    data_sha256 TEXT,
    parent BIGINT,
    metrics TEXT NOT NULL,
    created_ms BIGINT NOT NULL,
    created_by TEXT NOT NULL,
    promoted_ms BIGINT,
    promoted_by TEXT,
    replaced BIGINT,
    comparison TEXT,
    shadow_texts BIGINT NOT NULL DEFAULT 0,
    shadow_cleared BIGINT NOT NULL DEFAULT 0,
    shadow_added BIGINT NOT NULL DEFAULT 0,
    PRIMARY KEY (kind, version)
);
CREATE UNIQUE INDEX models_one_champion ON models (kind) WHERE status = 'champion';

CREATE TABLE model_files (sha256 TEXT PRIMARY KEY, base64 TEXT NOT NULL);

-- The redacted, encrypted text of requests whose key opts in. `digest` is a keyed hash that shows repeats.
-- The review queue is in the order of `priority`, and `draw` is a random number for sampling.
CREATE TABLE review_texts (
    request_id TEXT PRIMARY KEY,
    time_ms BIGINT NOT NULL,
    role TEXT NOT NULL,
    digest TEXT NOT NULL,
    priority BIGINT NOT NULL,
    draw BIGINT NOT NULL,
    sealed TEXT NOT NULL
);
CREATE INDEX review_texts_by_priority ON review_texts (priority, draw);
CREATE INDEX review_texts_by_digest ON review_texts (digest, priority);
CREATE INDEX review_texts_by_time ON review_texts (time_ms);

-- Labelled texts from files, redacted and encrypted likewise. `key_id` is that of the request that the row named.
-- Without one, a text expires under the global policy.
CREATE TABLE imported_texts (
    digest TEXT PRIMARY KEY,
    time_ms BIGINT NOT NULL,
    key_id TEXT,
    end_user TEXT,
    role TEXT NOT NULL,
    label TEXT NOT NULL,
    sealed TEXT NOT NULL
);
CREATE INDEX imported_texts_by_end_user ON imported_texts (end_user);

-- Audited requests with an anomalous prompt or reply.
CREATE TABLE anomalies (request_id TEXT PRIMARY KEY, time_ms BIGINT NOT NULL);
CREATE INDEX anomalies_by_time ON anomalies (time_ms);

-- Scored exchanges by the hour. Those of the gateway have a key and the source '', and those of a log the reverse.
CREATE TABLE anomaly_hours (
    hour_ms BIGINT NOT NULL,
    source TEXT NOT NULL,
    key_id TEXT NOT NULL,
    combined TEXT NOT NULL,
    total BIGINT NOT NULL,
    PRIMARY KEY (hour_ms, source, key_id, combined)
);

-- The latest run of each job.
CREATE TABLE job_runs (job TEXT PRIMARY KEY, record TEXT NOT NULL);
