/* The customers that leads became, and whether each may be called. */
#include "common/rules/phone.h"
#include "ingress/api/resources/accounts.sql.h"
#include "ingress/api/resources/resources.h"

static const struct api_view view = {.noun = "account", .select = sql_account_view};

static const struct api_view consent_view = {
    .noun = "account",
    .select = sql_consent_view,
    .lock = sql_lock_account,
};

static const struct api_field filters[] = {
    {"phone", .may_be_blank = true, .most = 256, .column = "normalizedPhone"},
    {"branchId", API_ID},
    {0},
};

static bool normalize_phone(struct api_call *call)
{
    const char *typed = api_argument(call, "phone");
    if (typed) {
        const char *phone = phone_normalize(call->arena, typed, call->caller.phone_region);
        api_bind(call, "phone", phone ? phone : ""); /* which no account has */
    }
    return true;
}

static const struct api_route routes[] = {
    {"GET", "/api/accounts", "List the accounts, or find one by its phone as typed",
     .access = API_MANAGER, .fields = filters, .view = &view, .handler = normalize_phone},
    {"GET", "/api/accounts/{id}", "Read an account", .access = API_MANAGER, .view = &view},
    {"GET", "/api/accounts/{id}/consent", "Read an account's consent", .access = API_MANAGER,
     .view = &consent_view},
    {"PUT", "/api/accounts/{id}/consent", "Opt an account in or out of marketing",
     .access = API_MANAGER,
     .fields = API_FIELDS({"marketing", API_BOOLEAN, .required = true, .may_be_text = true}),
     .view = &consent_view, .sql = sql_set_consent, .audit = "account.consent_changed"},
    {0},
};

const struct api_resource api_accounts = {"Accounts", routes};
