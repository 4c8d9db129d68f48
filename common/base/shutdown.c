#include "common/base/shutdown.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>

#include "common/base/thread.h"

static struct bell bell = {-1};
static atomic_bool requested;

static void on_signal(int number)
{
    (void)number;
    int interrupted_errno = errno;
    shutdown_request();
    errno = interrupted_errno;
}

void shutdown_listen(void)
{
    bell = bell_open();
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
}

void shutdown_request(void)
{
    requested = true;
    bell_ring(bell);
}

bool shutdown_requested(void)
{
    return requested;
}

bool shutdown_wait(int timeout_ms)
{
    return bell_watch(bell, timeout_ms);
}

int shutdown_descriptor(void)
{
    return bell.descriptor;
}
