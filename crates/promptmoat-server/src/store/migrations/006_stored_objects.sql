-- The responses, conversations and items that a provider keeps, and which keys may reach them. `id` is a keyed hash of
-- the kind and the provider's id. Two keys can have the same id, since their upstreams may differ. `access` is `owner`,
-- `deleted` or `guest`. `vault_id` is the object under which the values of this one's placeholders are kept.
CREATE TABLE stored_objects (
    id TEXT NOT NULL,
    key_id TEXT NOT NULL,
    kind TEXT NOT NULL,
    access TEXT NOT NULL,
    vault_id TEXT,
    expires_ms BIGINT NOT NULL,
    PRIMARY KEY (id, key_id)
) {clustered};
CREATE INDEX stored_objects_by_expiry ON stored_objects (expires_ms);

-- The values behind an object's reversible placeholders, encrypted. A vault has several parts if several turns or end
-- users filled it, so that no turn overwrites another's. `is_named` is 0 if `end_user` is only the client's address.
CREATE TABLE stored_vaults (
    key_id TEXT NOT NULL,
    vault_id TEXT NOT NULL,
    digest TEXT NOT NULL,
    end_user TEXT NOT NULL,
    is_named BIGINT NOT NULL,
    used_ms BIGINT NOT NULL,
    bytes BIGINT NOT NULL,
    sealed TEXT NOT NULL,
    PRIMARY KEY (key_id, vault_id, digest)
);
CREATE INDEX stored_vaults_by_use ON stored_vaults (key_id, used_ms, bytes);
CREATE INDEX stored_vaults_by_end_user ON stored_vaults (end_user);
