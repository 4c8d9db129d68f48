/* Jobs of a newer format than this program's, which a worker meets during an upgrade. */
#pragma once

#include "workers/loop/shift.h"

/* Takes them out of `jobs`, and gives them back unchanged, to be offered again after a while. */
void newer_jobs_leave(struct shift *shift, struct jobs *jobs);
