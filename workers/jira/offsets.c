#include "workers/jira/offsets.h"

enum {
    OVERLAP_SHARE = 20 /* one issue in this many is asked for again */
};

/* Whether all that stands before the page has been read. */
static bool joins_on(const struct jira_offsets *offsets, const struct jira_place *page,
                     size_t count, size_t *first_new)
{
    struct jira_place last = offsets->last_read;
    for (*first_new = count; *first_new > 0; --*first_new)
        if (page[*first_new - 1].id == last.id &&
            page[*first_new - 1].updated_us == last.updated_us)
            return true;
    /* It may have been the last one itself that moved. */
    return offsets->offset == 0 ||
           (count > 0 && page[0].updated_us && page[0].updated_us < last.updated_us);
}

bool jira_offsets_turn(struct jira_offsets *offsets, const struct jira_place *page, size_t count,
                       size_t *first_new)
{
    *first_new = 0;
    bool overlaps = offsets->last_read.id || offsets->last_read.updated_us;
    if (overlaps && !joins_on(offsets, page, count, first_new)) {
        offsets->stride = offsets->stride ? 2 * offsets->stride : MAX((int64_t)count / 2, 1);
        offsets->offset = MAX(offsets->offset - offsets->stride, 0);
        return false;
    }
    /* A page of one issue leaves no room for an overlap. */
    size_t overlap = count > 1 ? MAX(count / OVERLAP_SHARE, 1) : 0;
    *offsets = (struct jira_offsets){offsets->offset + (int64_t)(count - overlap),
                                     overlap ? page[count - 1] : (struct jira_place){0}};
    return true;
}
