#include "ingress/directory.h"

#include <poll.h>
#include <stdlib.h>

#include "common/base/map.h"
#include "common/db/schema.h"
#include "common/settings.h"
#include "ingress/directory.sql.h"

enum {
    REFRESH_EVERY_MS = 500,
    BREATHER_MS = 1, /* keeps a flood of bad tokens from becoming a flood of queries */
};

struct snapshot {
    struct arena arena;
    struct uuid version;
    struct map *by_id, *by_token_hash, *by_nango_id;
};

struct directory {
    /* The refresh. While the crew has it, these belong to the crew. */
    struct chore refresh;
    struct uuid known_version;
    struct snapshot *fresh; /* NULL if nothing changed */
    bool refreshed, failing;

    struct crew *crew;
    struct event *timer;
    struct snapshot *snapshot;
    bool is_current;
    struct chore *covered; /* asked before the running refresh began */
    struct chore *waiting; /* asked since */
};

static void free_snapshot(struct snapshot *snapshot)
{
    if (snapshot)
        arena_release(&snapshot->arena);
    free(snapshot);
}

/* An entry that cannot be read stays as a network that holds nobody. */
static struct networks read_allowlist(struct arena *arena, const json_t *entries)
{
    size_t count = json_array_size(entries);
    struct networks allowlist = {ARENA_ARRAY(arena, struct network, count), count};
    for (size_t i = 0; i < count; i++) {
        const char *entry = json_string_value(json_array_get(entries, i));
        if (!entry || !network_parse(bytes_of(entry), &allowlist.items[i]))
            allowlist.items[i] = (struct network){.prefix_bits = 128};
    }
    return allowlist;
}

static struct bytes nango_key(struct arena *arena, const char *provider_key, const char *nango_id)
{
    return bytes_of(arena_format(arena, "%s\n%s", provider_key, nango_id));
}

static void add_connection(struct snapshot *snapshot, struct db_row row)
{
    struct arena *arena = &snapshot->arena;
    struct error ignored;
    struct known_connection *connection = ARENA_NEW(arena, struct known_connection);
    *connection = (struct known_connection){
        .id = arena_text(arena, db_text(row, "id")),
        .tenant_id = arena_text(arena, db_text(row, "tenant_id")),
        .tenant = arena_text(arena, db_text(row, "slug")),
        .integration = arena_text(arena, db_text(row, "integration")),
        .nango_provider_key = arena_text(arena, db_text(row, "nango_provider_key")),
        .takes_webhooks = db_boolean(row, "takes_webhooks"),
        .config = json_parse(arena, bytes_of(db_text(row, "config")), &ignored),
        .secrets = json_parse(arena, bytes_of(db_text(row, "secrets")), &ignored),
    };
    connection->allowlist =
        read_allowlist(arena, json_object_get(connection->config, "ipAllowlist"));

    map_put(snapshot->by_id, bytes_of(connection->id), connection);
    struct bytes token_hash = db_bytes(arena, row, "token_hash");
    if (token_hash.data)
        map_put(snapshot->by_token_hash, token_hash, connection);
    const char *nango_id = db_text(row, "nango_id");
    if (nango_id && connection->nango_provider_key)
        map_put(snapshot->by_nango_id, nango_key(arena, connection->nango_provider_key, nango_id),
                connection);
}

static struct snapshot *make_snapshot(struct uuid version, const struct db_result *rows)
{
    struct snapshot *snapshot = must_allocate(sizeof *snapshot);
    snapshot->version = version;
    snapshot->by_id = map_new(&snapshot->arena);
    snapshot->by_token_hash = map_new(&snapshot->arena);
    snapshot->by_nango_id = map_new(&snapshot->arena);
    for (size_t i = 0; i < rows->row_count; i++)
        add_connection(snapshot, db_row(rows, i));
    return snapshot;
}

static bool load(struct directory *directory, struct db_pool *pool, struct error *error)
{
    if (!schema_watch(pool, error))
        return false;

    /* The version is read first, so a change in between only causes one more load. */
    struct arena arena = {0};
    struct db_transaction *transaction = db_begin_within(pool, &arena, settings.store_timeout_ms);
    struct uuid version =
        db_uuid(db_row(db_query(transaction, sql_read_directory_version, NULL), 0), "version");
    bool changed = uuid_is_nil(version) || !uuid_equal(version, directory->known_version);
    struct db_result *rows = changed ? db_send(transaction, sql_read_directory, NULL) : NULL;
    bool loaded = db_commit(transaction, error);
    if (loaded && changed)
        directory->fresh = make_snapshot(version, rows);
    arena_release(&arena);
    return loaded;
}

static void work(struct chore *chore, struct db_pool *pool, struct redis *redis)
{
    (void)redis;
    struct directory *directory = (struct directory *)chore;
    struct error error;
    poll(NULL, 0, BREATHER_MS);
    directory->refreshed = log_changes(&directory->failing, "reading connections",
                                       load(directory, pool, &error), &error);
}

static void begin_refresh(struct directory *directory)
{
    if (crew_load(directory->crew))
        return;
    directory->covered = directory->waiting;
    directory->waiting = NULL;
    crew_give(directory->crew, &directory->refresh);
}

/* The list has the latest first, and webhooks should keep their order. */
static void resume_all(struct chore *latest)
{
    struct chore *earliest = NULL, *next;
    for (; latest; latest = next) {
        next = chore_next(latest);
        latest->letter.next = (struct letter *)earliest;
        earliest = latest;
    }
    for (; earliest; earliest = next) {
        next = chore_next(earliest);
        earliest->resume(earliest);
    }
}

static void end_refresh(struct chore *chore)
{
    struct directory *directory = (struct directory *)chore;
    if (directory->fresh) {
        free_snapshot(directory->snapshot);
        directory->snapshot = directory->fresh;
        directory->known_version = directory->fresh->version;
        directory->fresh = NULL;
    }
    directory->is_current = directory->refreshed;

    /* After a failure, those who asked later need not sit through another. */
    struct chore *covered = directory->covered, *also = NULL;
    directory->covered = NULL;
    if (!directory->is_current) {
        also = directory->waiting;
        directory->waiting = NULL;
    }
    if (directory->waiting)
        begin_refresh(directory);
    resume_all(covered);
    resume_all(also);
}

static void on_timer(int unused, short what, void *directory)
{
    (void)unused, (void)what;
    begin_refresh(directory);
}

const struct known_connection *directory_find_nango(const struct directory *directory,
                                                    struct arena *arena, const char *provider_key,
                                                    const char *nango_id)
{
    const struct snapshot *snapshot = directory->snapshot;
    return snapshot ? map_get(snapshot->by_nango_id, nango_key(arena, provider_key, nango_id))
                    : NULL;
}

void directory_refresh(struct directory *directory, struct chore *chore)
{
    chore->letter.next = (struct letter *)directory->waiting;
    directory->waiting = chore;
    begin_refresh(directory);
}

struct directory *directory_start(struct event_base *base)
{
    static const struct crew_plan plan = {
        .name = "directory", .thread_count = 1, .chores_at_once = 1, .work = work};
    struct directory *directory = must_allocate(sizeof *directory);
    directory->refresh.resume = end_refresh;
    directory->crew = crew_start(base, &plan);
    directory->timer = must(event_new(base, -1, EV_PERSIST, on_timer, directory));
    event_add(directory->timer, &(struct timeval){.tv_usec = REFRESH_EVERY_MS * 1000L});
    begin_refresh(directory);
    return directory;
}

void directory_stop(struct directory *directory)
{
    event_free(directory->timer);
    crew_stop(directory->crew);
    free_snapshot(directory->snapshot);
    free(directory);
}

const struct known_connection *directory_find_id(const struct directory *directory, const char *id)
{
    return directory->snapshot ? map_get(directory->snapshot->by_id, bytes_of(id)) : NULL;
}

const struct known_connection *directory_find_token(const struct directory *directory,
                                                    const char *token)
{
    /* What the time of this look-up could give away is a hash, which is of no use. */
    struct digest hash = crypto_sha256(bytes_of(token));
    struct bytes key = {(const char *)hash.bytes, sizeof hash.bytes};
    return directory->snapshot ? map_get(directory->snapshot->by_token_hash, key) : NULL;
}

bool directory_is_current(const struct directory *directory)
{
    return directory->is_current;
}

bool directory_is_loaded(const struct directory *directory)
{
    return directory->snapshot != NULL;
}
