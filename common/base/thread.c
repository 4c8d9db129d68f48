#include "common/base/thread.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "common/base/log.h"

static _Noreturn void give_up(const char *message, int cause)
{
    log_error(message, "error", strerror(cause));
    abort();
}

pthread_t thread_start(const char *name, void *(*run)(void *), void *argument)
{
    pthread_t thread;
    int failure = pthread_create(&thread, NULL, run, argument);
    if (failure)
        give_up("cannot start a thread", failure);
    pthread_setname_np(thread, name);
    return thread;
}

struct bell bell_open(void)
{
    struct bell bell = {eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    if (bell.descriptor < 0)
        give_up("cannot open an eventfd", errno);
    return bell;
}

void bell_close(struct bell bell)
{
    close(bell.descriptor);
}

void bell_ring(struct bell bell)
{
    eventfd_write(bell.descriptor, 1);
}

static bool silence(struct bell bell)
{
    eventfd_t rings;
    return eventfd_read(bell.descriptor, &rings) == 0;
}

bool bell_watch(struct bell bell, int timeout_ms)
{
    struct pollfd watched = {.fd = bell.descriptor, .events = POLLIN};
    int ready;
    do
        ready = poll(&watched, 1, timeout_ms);
    while (ready < 0 && errno == EINTR);
    return ready > 0;
}

bool bell_wait(struct bell bell, int timeout_ms)
{
    return bell_watch(bell, timeout_ms) && silence(bell);
}

void bell_wait_or(struct bell bell, int descriptor, int timeout_ms)
{
    struct pollfd watched[] = {{bell.descriptor, POLLIN}, {descriptor, POLLIN}};
    poll(watched, COUNT_OF(watched), timeout_ms);
    silence(bell);
}

void mailbox_open(struct mailbox *mailbox)
{
    *mailbox = (struct mailbox){.lock = PTHREAD_MUTEX_INITIALIZER, .bell = bell_open()};
}

void mailbox_post(struct mailbox *mailbox, struct letter *letters)
{
    if (!letters)
        return;
    pthread_mutex_lock(&mailbox->lock);
    bool was_empty = !mailbox->first;
    *(was_empty ? &mailbox->first : &mailbox->last->next) = letters;
    for (; letters; letters = letters->next)
        mailbox->last = letters;
    pthread_mutex_unlock(&mailbox->lock);
    /* Rung after unlocking, or the receiver would wake only to wait for the lock. */
    if (was_empty)
        bell_ring(mailbox->bell);
}

static struct letter *take_now(struct mailbox *mailbox, size_t most, bool *closed)
{
    pthread_mutex_lock(&mailbox->lock);
    struct letter *taken = mailbox->first, **end = &taken;
    for (size_t count = 0; *end && count < most; count++)
        end = &(*end)->next;
    mailbox->first = *end;
    *end = NULL;
    *closed = mailbox->closed;
    if (!mailbox->first && !mailbox->closed)
        silence(mailbox->bell);
    pthread_mutex_unlock(&mailbox->lock);
    return taken;
}

struct letter *mailbox_take(struct mailbox *mailbox, size_t most, int timeout_ms)
{
    for (;;) {
        bool closed;
        struct letter *taken = take_now(mailbox, most, &closed);
        if (taken || closed || timeout_ms == 0 || !bell_watch(mailbox->bell, timeout_ms))
            return taken;
    }
}

void mailbox_close(struct mailbox *mailbox)
{
    pthread_mutex_lock(&mailbox->lock);
    mailbox->closed = true;
    pthread_mutex_unlock(&mailbox->lock);
    bell_ring(mailbox->bell);
}

void mailbox_free(struct mailbox *mailbox)
{
    bell_close(mailbox->bell);
}
