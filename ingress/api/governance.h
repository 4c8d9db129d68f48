/* Whether a person can take on an allocation. */
#pragma once

#include "common/rules/load.h"

enum governance_verdict {
    GOVERNANCE_ALLOWED,
    GOVERNANCE_NEEDS_JUSTIFICATION,
    GOVERNANCE_OVER_HARD_CAP,
};

struct governance_ruling {
    enum governance_verdict verdict;
    struct load_run
        peak; /* the heaviest of the days judged, the earliest among equals, is `first` */
};

/*
 * `person` has all their items on those days, `wanted` among them. If it takes the place of
 * `replaced`, only the days that it makes heavier are judged: an overload can always be eased.
 */
struct governance_ruling governance_judge(struct arena *arena, const struct load_person *person,
                                          const struct load_item *wanted,
                                          const struct load_item *replaced);
