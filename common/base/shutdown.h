/* The request to stop, which SIGTERM and SIGINT make and every thread can see. */
#pragma once

#include "common/base/basics.h"

/* Call once, before any thread starts. */
void shutdown_listen(void);

void shutdown_request(void);
bool shutdown_requested(void);

/* Sleeps, but wakes early for the request. Returns whether it has been made. */
bool shutdown_wait(int timeout_ms);

/* Readable from the request onward, for an event loop to watch. */
int shutdown_descriptor(void);
