/* Notices a search that has no end: Cloud may hand out fresh page tokens for ever. */
#pragma once

#include <jansson.h>

#include "common/base/map.h"

/* Zeroed at the start of a search. */
struct jira_circles {
    struct map *page_ends; /* the last issue of each page */
    int idle_pages;        /* in a row, that were empty or ended as an earlier one did */
};

/* Notes the next page's issues. `arena` must last as long as the search. */
bool jira_goes_in_circles(struct jira_circles *circles, struct arena *arena, const json_t *issues);
