#include "workers/events/rejected.h"

#include "workers/events/log.h"

void rejected_webhooks_run(struct batch *batch)
{
    struct event_log *log = event_log_open(batch);
    for (struct event *event = log->events; event < log->events + log->count; event++) {
        bool is_blocked = text_equal(json_get_text(event->job->args, "status"), EVENT_IP_BLOCKED);
        event->status = is_blocked ? EVENT_IP_BLOCKED : EVENT_AUTH_FAILED;
        event->error = json_get_text(event->job->args, "error");
    }
    event_log_ask(log);
    db_wait(batch->transaction);
    event_log_read_answers(log);
    event_log_write(log);
}
