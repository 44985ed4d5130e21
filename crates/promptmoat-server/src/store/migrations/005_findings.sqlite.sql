-- The conditions on columns keep clean requests from paying for the JSON. A damaged record is left out of the index.
CREATE TRIGGER audit_findings_insert AFTER INSERT ON audit_events
WHEN (NEW.threat_type IS NOT NULL OR NEW.pii_count > 0) AND json_valid(NEW.record)
BEGIN
    INSERT INTO audit_findings (kind, name, time_ms, event_id, key_id)
    SELECT DISTINCT kind, lower(substr(name, 1, 250)), NEW.time_ms, NEW.id, NEW.key_id FROM (
        SELECT 'rule' AS kind, value AS name FROM json_each(NEW.record, '$.citadel.rule_ids')
        WHERE NEW.threat_type IS NOT NULL
        UNION ALL SELECT 'pii', key FROM json_each(NEW.record, '$.privacy_guard.input')
        UNION ALL SELECT 'pii', key FROM json_each(NEW.record, '$.privacy_guard.output')
    );
END;

CREATE TRIGGER audit_findings_delete AFTER DELETE ON audit_events
WHEN OLD.threat_type IS NOT NULL OR OLD.pii_count > 0
BEGIN
    DELETE FROM audit_findings WHERE event_id = OLD.id;
END;

INSERT OR IGNORE INTO audit_findings (kind, name, time_ms, event_id, key_id)
SELECT 'rule', lower(substr(rule.value, 1, 250)), time_ms, events.id, key_id
FROM audit_events AS events, json_each(record, '$.citadel.rule_ids') AS rule
WHERE threat_type IS NOT NULL AND json_valid(record);

INSERT OR IGNORE INTO audit_findings (kind, name, time_ms, event_id, key_id)
SELECT 'pii', lower(substr(found.key, 1, 250)), time_ms, events.id, key_id
FROM audit_events AS events
CROSS JOIN (SELECT '$.privacy_guard.input' AS path UNION ALL SELECT '$.privacy_guard.output') AS direction
CROSS JOIN json_each(record, direction.path) AS found
WHERE pii_count > 0 AND json_valid(record);
