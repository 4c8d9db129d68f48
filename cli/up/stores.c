#include "cli/up/stores.h"

#include <stdlib.h>

#include "cli/up/environment.h"
#include "cli/up/ports.h"

static const char *memory_name(const struct store *store, const struct folder *folder,
                               const char *what)
{
    return arena_format(folder->arena, "%s_%s", store->name, what);
}

bool store_is_private(const struct store *store, const struct folder *folder)
{
    const char *url = getenv(store->variable);
    const char *password = folder_recall(folder, memory_name(store, folder, "password"));
    return !url || !*url || (password && strstr(url, password));
}

bool store_open(const struct store *store, struct folder *folder, struct supervisor *supervisor,
                struct error *error)
{
    if (!store_is_private(store, folder))
        return store->answers(error);

    const char *password = folder_secret(folder, memory_name(store, folder, "password"), error);
    int port = password ? port_choose(folder, memory_name(store, folder, "port"), error) : 0;
    if (!port)
        return false;
    const char *url = arena_format(folder->arena, "%s://%s:%s@127.0.0.1:%d%s", store->scheme,
                                   store->user, password, port, store->url_path);
    struct service service = {
        .child.name = store->name,
        .child.log_path = arena_format(folder->arena, "%s/logs/%s.log", folder->path, store->name),
        .child.home = folder_path(folder, store->name),
        .child.bare_environment = true,
        .is_ready = store->answers,
    };
    return environment_set(store->variable, url, error) &&
           store->prepare(folder, port, password, &service, error) &&
           supervisor_start(supervisor, &service, error);
}
