-- A damaged record has no findings, so that it cannot stop the migration.
CREATE FUNCTION audit_findings_in(event_record TEXT, has_threat BOOLEAN) RETURNS TABLE (kind TEXT, name TEXT)
LANGUAGE plpgsql IMMUTABLE ROWS 2 AS $$
DECLARE
    event JSONB;
BEGIN
    -- PostgreSQL's JSON refuses an escaped NUL, so it becomes U+FFFD, as in every other text. Escaped backslashes are
    -- respelled first, so that one before "u0000" is not taken for the start of an escape.
    event := CAST(replace(replace(event_record, E'\\\\', E'\\u005c'), E'\\u0000', '�') AS JSONB);
    RETURN QUERY
    SELECT DISTINCT found.kind, lower(substr(found.name, 1, 250) COLLATE "C") FROM (
        SELECT 'rule', jsonb_array_elements_text(event #> '{citadel,rule_ids}') WHERE has_threat
        UNION ALL SELECT 'pii', jsonb_object_keys(event #> '{privacy_guard,input}')
        UNION ALL SELECT 'pii', jsonb_object_keys(event #> '{privacy_guard,output}')
    ) AS found (kind, name);
EXCEPTION WHEN data_exception THEN
    RETURN;
END $$;

CREATE FUNCTION audit_findings_update() RETURNS TRIGGER LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        INSERT INTO audit_findings (kind, name, time_ms, event_id, key_id)
        SELECT kind, name, NEW.time_ms, NEW.id, NEW.key_id
        FROM audit_findings_in(NEW.record, NEW.threat_type IS NOT NULL);
    ELSE
        DELETE FROM audit_findings WHERE event_id = OLD.id;
    END IF;
    RETURN NULL;
END $$;

-- The conditions keep clean requests from paying for a function call.
CREATE TRIGGER audit_findings_insert AFTER INSERT ON audit_events FOR EACH ROW
WHEN (NEW.threat_type IS NOT NULL OR NEW.pii_count > 0) EXECUTE FUNCTION audit_findings_update();

CREATE TRIGGER audit_findings_delete AFTER DELETE ON audit_events FOR EACH ROW
WHEN (OLD.threat_type IS NOT NULL OR OLD.pii_count > 0) EXECUTE FUNCTION audit_findings_update();

INSERT INTO audit_findings (kind, name, time_ms, event_id, key_id)
SELECT kind, name, time_ms, id, key_id FROM audit_events, audit_findings_in(record, threat_type IS NOT NULL)
WHERE threat_type IS NOT NULL OR pii_count > 0;

ANALYZE audit_findings;
