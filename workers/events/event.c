#include "workers/events/event.h"

bool event_skip_if_duplicate(struct event *event)
{
    if (!event->copies)
        return false;
    if (uuid_is_nil(event->copies->original_id))
        event->copies->original_id = event->job->id;
    if (uuid_equal(event->copies->original_id, event->job->id))
        return false;
    event->status = EVENT_DUPLICATE;
    return true;
}

void event_give_up(struct event *event, const char *error)
{
    bool is_duplicate = event_skip_if_duplicate(event);
    if (!is_duplicate)
        event->status = EVENT_DEAD;
    event->job->verdict = is_duplicate ? JOB_SUCCEEDED : JOB_DEAD;
    event->job->error = event->error = is_duplicate ? NULL : error;
}
