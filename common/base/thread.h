/*
 * Threads, and the two ways that they meet: a bell to wake one, and a mailbox to hand it work.
 * Timed waits go through poll(), whose timeouts are relative, so no clock can stretch them.
 */
#pragma once

#include <pthread.h>

#include "common/base/basics.h"

#define WAIT_FOREVER (-1)

/* `name` is what `top -H` shows. Aborts if no thread can be made. */
pthread_t thread_start(const char *name, void *(*run)(void *), void *argument);

/* Stays rung until someone hears it. Its descriptor is readable meanwhile. */
struct bell {
    int descriptor;
};

struct bell bell_open(void);
void bell_close(struct bell bell);
void bell_ring(struct bell bell); /* safe in a signal handler */

/* Whether the bell rang within the timeout. Waiting silences it; watching does not. */
bool bell_wait(struct bell bell, int timeout_ms);
bool bell_watch(struct bell bell, int timeout_ms);

/* Waits for the bell and silences it, but wakes early if `descriptor` becomes readable. */
void bell_wait_or(struct bell bell, int descriptor, int timeout_ms);

/* Embed one as the first member of whatever is to be posted. */
struct letter {
    struct letter *next;
};

/* A first-in, first-out list for any number of senders and receivers. */
struct mailbox {
    pthread_mutex_t lock;
    struct letter *first, *last;
    bool closed;
    struct bell bell; /* rung while there are letters, and once closed */
};

void mailbox_open(struct mailbox *mailbox);

/* Posts a letter whose `next` is NULL, or a whole chain of them. */
void mailbox_post(struct mailbox *mailbox, struct letter *letters);

/* Takes up to `most` letters as a chain. NULL after the timeout, or when closed and empty. */
struct letter *mailbox_take(struct mailbox *mailbox, size_t most, int timeout_ms);

/* Receivers still get what was posted, and then wait no more. */
void mailbox_close(struct mailbox *mailbox);
void mailbox_free(struct mailbox *mailbox);
