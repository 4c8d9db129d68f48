DELETE FROM hookfleet.topics WHERE split_part(name, '.', 1) IN ('change', 'record_type', 'entity');
DROP TABLE hookfleet.entities, hookfleet.record_type_snapshots, hookfleet.patch_ops,
    hookfleet.change_targets, hookfleet.changes, hookfleet.record_type_versions,
    hookfleet.record_types, hookfleet.projects;
DROP FUNCTION hookfleet.refuse_to_alter_snapshot, hookfleet.keep_record_type_version,
    hookfleet.record_type_fields, hookfleet.share_record_types, hookfleet.lock_record_types;
