/* A thread that sends on a process's metrics and spans: every second, and once more as it stops. */
#pragma once

void reporter_start(const char *role);
void reporter_stop(void);
