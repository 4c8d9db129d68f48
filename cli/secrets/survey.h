/* Going through every stored secret, to see which key opens it or to seal it anew. */
#pragma once

#include "common/base/json.h"
#include "common/db/db.h"

struct secret_survey {
    bool reseals; /* set by the caller: whether to move what the old key opens to the new one */

    size_t current;     /* already under INTEGRATION_ENCRYPTION_KEY */
    size_t old;         /* found under INTEGRATION_ENCRYPTION_KEY_OLD */
    json_t *unreadable; /* an array: the place of each that neither key opens */
};

/* Works in small transactions. After a failure, the survey tells of those that were committed. */
MUST_CHECK bool secrets_survey(struct db_pool *pool, struct arena *arena,
                               struct secret_survey *survey, struct error *error);
