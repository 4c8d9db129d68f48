#include "workers/jira/offsets.h"

enum {
    OVERLAP_SHARE = 20 /* one issue in this many is asked for again */
};

/* Whether all that stands before the page has been read. */
static bool joins_on(const struct jira_offsets *offsets, const struct jira_place *page,
                     size_t count, size_t *first_new)
{
    struct jira_place last = offsets->last_read;
    for (size_t end = count; end > 0; end--) {
        if (page[end - 1].id != last.id || page[end - 1].updated_us != last.updated_us)
            continue;
        for (int64_t left = offsets->read_after; left > 0 && end < count && !page[end].id; left--)
            end++;
        *first_new = end;
        return true;
    }
    /* It may have been the last one itself that moved. */
    return offsets->offset == 0 ||
           (count > 0 && page[0].updated_us && page[0].updated_us < last.updated_us);
}

bool jira_offsets_turn(struct jira_offsets *offsets, const struct jira_place *page, size_t count,
                       size_t *first_new)
{
    *first_new = 0;
    if (offsets->last_read.id && !joins_on(offsets, page, count, first_new)) {
        offsets->stride = offsets->stride ? 2 * offsets->stride : MAX((int64_t)count / 2, 1);
        offsets->offset = MAX(offsets->offset - offsets->stride, 0);
        return false;
    }
    /* Issues with no id cannot be told apart, so the next page joins on to the last with one. */
    size_t end = count;
    while (end > 0 && !page[end - 1].id)
        end--;
    /* If that is the page's first, there is no room for an overlap. */
    if (end > 1)
        *offsets =
            (struct jira_offsets){offsets->offset + (int64_t)(end - MAX(end / OVERLAP_SHARE, 1)),
                                  page[end - 1], (int64_t)(count - end)};
    else
        *offsets = (struct jira_offsets){offsets->offset + (int64_t)count};
    return true;
}
