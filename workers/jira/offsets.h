/*
 * Paging by offset, as Data Center does, without skipping. When an issue that was already read is
 * edited or deleted, all the later ones move up a place, and one would fall between two pages. So
 * pages overlap, and each must be seen to join on to the one before. Nothing here touches a server.
 */
#pragma once

#include "common/base/basics.h"

/* An issue's place in the search's order. An edit gives it another. */
struct jira_place {
    int64_t id; /* 0 if it is not a number */
    int64_t updated_us;
};

/* A zeroed one is at the start. */
struct jira_offsets {
    int64_t offset;              /* of the next page to ask for */
    struct jira_place last_read; /* of those with an id */
    int64_t read_after;          /* how many with none were read after it */
    int64_t stride; /* of the next step back; 0 unless the last page failed to join on */
};

/*
 * Takes the page that came for `offset`, and moves that on. Returns false if the page does not join
 * on, and then moves it back. Otherwise the issues from `*first_new` on are those to keep.
 */
bool jira_offsets_turn(struct jira_offsets *offsets, const struct jira_place *page, size_t count,
                       size_t *first_new);
