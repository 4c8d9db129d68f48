DROP FUNCTION hookfleet.call_job;
DROP TABLE hookfleet.job_attempts, hookfleet.jobs;
