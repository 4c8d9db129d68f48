DROP FUNCTION hookfleet.note_timetable_change CASCADE;
DROP FUNCTION hookfleet.first_id_at, hookfleet.is_live;
DROP TABLE hookfleet.timetable_version, hookfleet.cron_runs, hookfleet.ticks, hookfleet.crons,
    hookfleet.schedules;
