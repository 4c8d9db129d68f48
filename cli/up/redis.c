#include <signal.h>

#include "cli/up/stores.h"
#include "common/redis/client.h"
#include "common/settings.h"

static bool answers(struct error *error)
{
    struct arena arena = {0};
    struct redis *redis = redis_new(&settings.redis);
    bool answered = redis_run(redis, redis_command(&arena, NULL, REDIS_WORDS("PING")), error);
    redis_free(redis);
    arena_release(&arena);
    return answered;
}

/* The settings come on standard input, where no other user can read the password. */
static bool prepare(const struct folder *folder, int port, const char *password,
                    struct service *service, struct error *error)
{
    service->child.words = CHILD_WORDS(folder->arena, "redis-server", "-");
    service->child.input = arena_format(folder->arena,
                                        "bind 127.0.0.1\n"
                                        "port %d\n"
                                        "requirepass %s\n"
                                        "dir " CHILD_HOME "\n"
                                        "appendonly yes\n"
                                        "appendfsync always\n"
                                        "save \"\"\n"
                                        "maxmemory-policy noeviction\n",
                                        port, password);
    service->child.orphan_signal = SIGKILL;
    service->stop_signal = SIGTERM;
    return folder_make(folder, "redis", error);
}

const struct store redis_store = {
    .name = "redis",
    .variable = "REDIS_URL",
    .scheme = "redis",
    .user = "default",
    .url_path = "",
    .prepare = prepare,
    .answers = answers,
};
