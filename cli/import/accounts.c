/*
 * Accounts are imported a batch to a transaction, so that the workers, which create and change the
 * same accounts, never wait long. Every step is safe to repeat.
 */
#include <stdio.h>

#include "cli/import/accounts.sql.h"
#include "cli/import/cell.h"
#include "cli/import/import.h"
#include "common/base/json.h"
#include "common/base/map.h"
#include "common/base/utf8.h"
#include "common/db/rows.h"
#include "common/rules/email.h"
#include "common/rules/phone.h"

#define ALIASES(...) ((const char *const[]){__VA_ARGS__, NULL})

enum {
    BATCH_SIZE = 2000,
    MOST_ATTEMPTS = 10,
    LONGEST_TEXT = 500, /* in characters */
};

enum {
    NAME,
    PHONE,
    EMAIL,
    MARKETING
};

static const struct sheet_column columns[] = {
    [NAME] = {"name", true,
              ALIASES("full name", "display name", "customer name", "họ và tên", "họ tên", "tên",
                      "tên khách hàng")},
    [PHONE] = {"phone", true,
               ALIASES("phone number", "mobile", "telephone", "số điện thoại", "điện thoại", "sđt",
                       "sdt")},
    [EMAIL] = {"email", false, ALIASES("email address")},
    [MARKETING] = {"marketing"},
    {0},
};

struct account {
    const char *phone, *raw_phone, *name, *email;
    enum {
        CONSENT_UNSTATED,
        CONSENT_GIVEN,
        CONSENT_REFUSED
    } consent; /* a later one prevails */
};

struct batch {
    struct arena arena;
    struct map *by_phone;
    struct account accounts[BATCH_SIZE];
    size_t count;
};

struct tally {
    size_t created, updated;
};

/* An address that is of no use must not cost the row, which may hold an opt-out. */
static const char *read_email(struct import *import, struct arena *arena,
                              const struct sheet_row *row)
{
    const char *email = row->cells[EMAIL];
    if (!email || cell_is_null(email))
        return NULL;
    if (utf8_length(email) <= LONGEST_TEXT && email_is_valid(email))
        return arena_text(arena, email);
    import_warn(import, row->line,
                arena_format(arena, "warning: email %s is not an e-mail address, and is left out",
                             cell_quote(arena, email)));
    return NULL;
}

static bool read_account(struct import *import, struct arena *arena, const struct sheet_row *row,
                         struct account *account)
{
    for (size_t i = 0; columns[i].name; i++)
        if (i != EMAIL && row->cells[i] && utf8_length(row->cells[i]) > LONGEST_TEXT)
            return import_reject(import, row->line, "%s is longer than %d characters",
                                 columns[i].name, LONGEST_TEXT);

    const char *typed = row->cells[PHONE];
    if (!typed)
        return import_reject(import, row->line, "phone is empty");
    const char *phone = phone_normalize(arena, typed, import->phone_region);
    if (!phone)
        return import_reject(import, row->line, "phone %s %s", cell_quote(arena, typed),
                             strcasestr(typed, "e+")
                                 ? "was rounded by a spreadsheet; format the column as text"
                                 : "is not a usable number");
    const char *name = cell_is_null_mark(row->cells[NAME]) ? NULL : row->cells[NAME];
    *account = (struct account){phone, arena_text(arena, typed), arena_text(arena, name),
                                read_email(import, arena, row)};

    const char *marketing = row->cells[MARKETING];
    bool consents;
    if (!marketing || cell_is_null(marketing))
        return true;
    if (!cell_boolean(arena, marketing, &consents))
        return import_reject(import, row->line, "marketing %s is neither true nor false",
                             cell_quote(arena, marketing));
    account->consent = consents ? CONSENT_GIVEN : CONSENT_REFUSED;
    return true;
}

/* A phone that comes again adds to its first row, as it would to an account that is stored. */
static void add_account(struct batch *batch, struct account account)
{
    struct account *first = map_get(batch->by_phone, bytes_of(account.phone));
    if (!first) {
        batch->accounts[batch->count] = account;
        map_put(batch->by_phone, bytes_of(account.phone), &batch->accounts[batch->count++]);
        return;
    }
    first->name = first->name ? first->name : account.name;
    first->email = first->email ? first->email : account.email;
    first->consent = MAX(first->consent, account.consent);
}

static bool read_batch(struct import *import, struct batch *batch)
{
    arena_release(&batch->arena);
    batch->by_phone = map_new(&batch->arena);
    batch->count = 0;
    const struct sheet_row *row = NULL;
    for (size_t i = 0; i < BATCH_SIZE && (row = import_read(import)); i++) {
        struct account account;
        if (read_account(import, &batch->arena, row, &account))
            add_account(batch, account);
    }
    return row || batch->count > 0;
}

static struct db_rows *as_rows(struct batch *batch)
{
    static const char *const consents[] = {
        [CONSENT_GIVEN] = "{\"marketing\": true}", [CONSENT_REFUSED] = "{\"marketing\": false}"};
    struct db_rows *rows = db_rows_new(&batch->arena);
    for (size_t i = 0; i < batch->count; i++) {
        const struct account *account = &batch->accounts[i];
        db_put_uuid(rows, "id", uuid_new());
        db_put_text(rows, "phone", account->phone);
        db_put_text(rows, "raw_phone", account->raw_phone);
        db_put_text(rows, "name", account->name);
        db_put_text(rows, "email", account->email);
        db_put_json(rows, "consent", consents[account->consent]);
    }
    return rows;
}

static const struct db_result *send_batch(const struct import *import,
                                          struct db_transaction *transaction, const char *sql,
                                          struct batch *batch)
{
    db_send(transaction, sql_prefer_account_probes, NULL);
    const struct db_result *result =
        db_send_rows(transaction, sql, as_rows(batch),
                     DB_ARGUMENTS({"tenant_id", import->tenant_id},
                                  {"is_dry_run", import->is_dry_run ? "true" : "false"}));
    db_wait(transaction);
    return result;
}

/* Two transactions: one that held new phones while it waited for accounts could deadlock. */
static bool store_once(struct import *import, struct batch *batch, struct tally *tally,
                       struct error *error)
{
    struct db_transaction *transaction = db_begin(import->pool, &batch->arena);
    size_t created =
        send_batch(import, transaction, sql_create_imported_accounts, batch)->rows_changed;
    if (!db_commit(transaction, error))
        return false;
    tally->created += created;
    if (created == batch->count)
        return true;

    transaction = db_begin(import->pool, &batch->arena);
    struct db_row counts = db_row(send_batch(import, transaction, sql_complete_accounts, batch), 0);
    if (!db_commit(transaction, error))
        return false;
    tally->updated += (size_t)db_integer(counts, "changed_count");
    return ((size_t)db_integer(counts, "found_count") == batch->count &&
            db_integer(counts, "changed_count") == db_integer(counts, "gaining_count")) ||
           fail(error, ERROR_BUSY, "workers keep changing these accounts' phones");
}

static bool store(struct import *import, struct batch *batch, struct tally *tally)
{
    struct error error;
    for (int attempt = 1; !store_once(import, batch, tally, &error); attempt++)
        if (error.kind != ERROR_BUSY || attempt == MOST_ATTEMPTS)
            return fail(&import->error, error.kind,
                        "%s; stopped near line %zu, and a second run will go on from there",
                        error.message, import->file->line_number);
    return true;
}

/* A dry run locks nothing. It notes new phones in a temporary table, to count each only once. */
static bool try_out(struct import *import, struct db_transaction *trial, struct batch *batch,
                    struct tally *tally)
{
    tally->created += send_batch(import, trial, sql_try_new_phones, batch)->rows_changed;
    struct db_row counts = db_row(send_batch(import, trial, sql_complete_accounts, batch), 0);
    tally->updated += (size_t)db_integer(counts, "gaining_count");
    return !db_failed(trial);
}

static void read_and_store(struct import *import, struct tally *tally)
{
    struct batch *batch = ARENA_NEW(import->arena, struct batch);
    struct db_transaction *trial = NULL;
    if (import->is_dry_run) {
        trial = db_begin_within(import->pool, import->arena, 0);
        db_query(trial, sql_begin_trial, NULL);
    }
    for (bool is_going = true; is_going && read_batch(import, batch);)
        is_going = trial ? try_out(import, trial, batch, tally) : store(import, batch, tally);
    arena_release(&batch->arena);
    if (trial) {
        db_rollback(trial);
        import->error = trial->error;
    }
}

static bool audit(struct import *import, struct tally tally)
{
    json_t *details =
        json_pack("{ss, sI, sI}", "file", import_file_name(import), "createdCount",
                  (json_int_t)tally.created, "updatedCount", (json_int_t)tally.updated);
    struct db_transaction *transaction = db_begin(import->pool, import->arena);
    import_audit(import, transaction, "accounts.imported", NULL,
                 json_text(import->arena, json_keep(import->arena, details)));
    return db_commit(transaction, &import->error);
}

bool import_accounts(struct import *import)
{
    struct tally tally = {0};
    if (!import_open(import, columns))
        return false;
    read_and_store(import, &tally);
    if (!import_finish_reading(import))
        return false;

    size_t accepted = import->row_count - import->rejected_count;
    printf(
        "%sRows read: %zu. Accounts created: %zu, updated: %zu, unchanged: %zu. Rejected: %zu.\n",
        import->is_dry_run ? "Dry run; nothing is stored. " : "", import->row_count, tally.created,
        tally.updated, accepted - MIN(tally.created + tally.updated, accepted),
        import->rejected_count);
    return import->is_dry_run || tally.created + tally.updated == 0 || audit(import, tally);
}
