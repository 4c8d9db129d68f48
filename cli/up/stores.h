/* The private Postgres and Redis. Each listens on loopback only, and has a password. */
#pragma once

#include "cli/up/folder.h"
#include "cli/up/supervisor.h"

struct store {
    const char *name;     /* of its folder and its log */
    const char *variable; /* the setting that holds its URL */
    const char *user, *url_path;
    const char *scheme;

    /* Sets up the folder and fills in how to run the server. */
    bool (*prepare)(const struct folder *folder, int port, const char *password,
                    struct service *service, struct error *error);

    /* Whether the server that the settings name answers, be it private or not. */
    bool (*answers)(struct error *error);
};

extern const struct store postgres_store, redis_store;

/* Whether the store's URL is unset, or is the private server's own, as the env file gives it. */
bool store_is_private(const struct store *store, const struct folder *folder);

/* Starts the private server and puts its URL into the settings, or else checks the one given. */
MUST_CHECK bool store_open(const struct store *store, struct folder *folder,
                           struct supervisor *supervisor, struct error *error);
