#include "common/rules/fold.h"
#include "tests/support/test.h"
#include "workers/leads/decide.h"
#include "workers/leads/history.h"

#define PHONE_1 "'phone_number':'0900000001'"
#define PHONE_2 "'phone_number':'0900000002'"

static struct lead_state *state;
static struct lead_connection *connection;
static struct lead *last;

static void begin(void)
{
    static const char *vip_tags[] = {"khách vip", "gold"};
    state = lead_state_new(test_arena);
    connection = lead_state_connection(state, uuid_new(), uuid_new());
    connection->exists = connection->is_switched_on = true;
    connection->tenant->phone_region = "VN";
    connection->vip_tags = (struct text_list){vip_tags, COUNT_OF(vip_tags)};
}

static struct uuid add_source(const char *id, bool is_active)
{
    struct lead_source *source = lead_state_source(state, connection, id);
    source->is_active = is_active;
    return source->branch_id = uuid_new();
}

/* Decides a body's members, in single quotes. Returns its ticket's reason, or else its status. */
static const char *decide_copy(const char *members, struct event_copies *copies)
{
    char *body = arena_format(test_arena, "{%s}", members);
    for (char *quote; (quote = strchr(body, '\''));)
        *quote = '"';
    struct job *job = ARENA_NEW(test_arena, struct job);
    struct event *event = ARENA_NEW(test_arena, struct event);
    *job = (struct job){.id = uuid_new(), .body = bytes_of(body)};
    *event = (struct event){job, connection->tenant->id, connection->id, .copies = copies};

    last = lead_state_add_lead(state, event, true);
    lead_localize(test_arena, last);
    lead_decide(state, last);
    if (uuid_is_nil(event->ticket_id))
        return event->status;
    return ((struct lead_ticket *)state->tickets.items[state->tickets.count - 1])->reason;
}

static const char *decide(const char *members)
{
    return decide_copy(members, NULL);
}

static struct lead_account *account(void)
{
    return last->record->account;
}

TEST(a_ticket_has_the_first_reason_that_holds)
{
    begin();
    CHECK_TEXT(decide("'id':1," PHONE_1 ",'source':'a'"), "new_account");
    CHECK_TEXT(decide("'id':1," PHONE_1 ",'source':'a','full_address':'Huế'"), "processed");
    CHECK_TEXT(decide("'id':1," PHONE_2 ",'source':'b','tag_names':['gold']"), "phone_changed");
    CHECK_TEXT(decide("'id':1,'source':'c','tag_names':['gold','khách vip']"), "new_source");
    CHECK_TEXT(decide("'id':1,'source':'a','tag_names':[]"), "processed");
    CHECK_TEXT(decide("'id':1,'tag_names':['gold']"), "new_vip_tag");
    CHECK_INTEGER(state->accounts.count, 1);
}

/* The members of record 1, with that many sources, numbered from `first` and 100 bytes long. */
static const char *with_sources(int first, int count)
{
    struct buffer *sources = buffer_new(test_arena);
    for (int i = 0; i < count; i++)
        buffer_format(sources, "%s'%0100d'", i ? "," : "", first + i);
    return arena_format(test_arena, "'id':1,'source':[%s]", buffer_text(sources));
}

TEST(an_account_remembers_its_latest_200_sources_and_a_note_lists_the_first_few)
{
    begin();
    decide(with_sources(0, 100));
    const char *note = ((struct lead_ticket *)state->tickets.items[0])->note;
    CHECK(strstr(note, "00009") && !strstr(note, "00010"));
    decide(with_sources(100, 100));
    decide(with_sources(200, 1));
    CHECK_TEXT(decide(with_sources(1, 1)), "processed");
    CHECK_TEXT(decide(with_sources(0, 1)), "new_source");
}

TEST(an_absent_field_changes_nothing)
{
    begin();
    struct uuid branch_id = add_source("a", true);
    decide("'id':1," PHONE_1 ",'name':'Sample','source':'a','tag_names':['gold']");
    CHECK_TEXT(decide("'id':1,'name':'','phone_number':'none','tag_names':null"), "processed");
    CHECK_TEXT(account()->name, "Sample");
    CHECK_TEXT(account()->raw_phone, "0900000001");
    CHECK_TEXT(decide("'id':1," PHONE_1 ",'tag_names':['gold']"), "processed");
    CHECK_TEXT(decide("'id':1,'tag_names':['khách vip']"), "new_vip_tag");
    CHECK(uuid_equal(last->event->branch_id, branch_id));
}

TEST(tags_differ_by_accent_but_not_by_case_space_or_form)
{
    begin();
    decide("'id':1");
    CHECK_TEXT(decide("'id':1,'tag_names':['khach vip']"), "processed");
    CHECK_TEXT(decide("'id':1,'pancake_tags_obj':[{'text':'\u00a0KHA\u0301CH VIP '}]"),
               "new_vip_tag");
    CHECK_TEXT(decide("'id':1,'tag_names':['Khách Vip','khách vip']"), "processed");
    CHECK_TEXT(fold_text(test_arena, " Straße ĐỎ\t"), "strasse đỏ");
    CHECK_TEXT(fold_text(test_arena, ""), "");
}

TEST(a_record_with_no_usable_phone_keeps_one_account)
{
    begin();
    CHECK_TEXT(decide("'id':1,'phone_number':'0900***001'"), "new_account");
    CHECK_TEXT(account()->raw_phone, "0900***001");
    CHECK_TEXT(decide("'id':2,'phone_number':'0900***001'"), "new_account");
    CHECK_TEXT(decide("'id':1"), "processed");
    CHECK_TEXT(decide("'id':1," PHONE_1), "phone_changed");
    CHECK_INTEGER(state->accounts.count, 2);
}

TEST(a_shared_account_keeps_its_phone)
{
    begin();
    decide("'id':1," PHONE_1);
    struct lead_account *shared = account();
    CHECK_TEXT(decide("'id':2," PHONE_1), "processed");
    CHECK_TEXT(decide("'id':1," PHONE_2), "new_account");
    /* The one that is left uses it alone, but did not make it. */
    CHECK_TEXT(decide("'id':2,'phone_number':'0900000003'"), "new_account");
    CHECK_TEXT(shared->phone, "+84900000001");
}

TEST(a_phone_that_is_taken_wins_over_the_link_and_one_given_up_is_free)
{
    begin();
    decide("'id':1," PHONE_1);
    struct lead_account *first = account();
    decide("'id':1," PHONE_2);
    CHECK_TEXT(decide("'id':2," PHONE_1), "new_account");
    CHECK_TEXT(decide("'id':2," PHONE_2), "processed");
    CHECK(account() == first);
}

TEST(a_name_or_phone_from_elsewhere_is_never_overwritten)
{
    begin();
    struct lead_account *imported = lead_state_account(state, connection->tenant, uuid_new());
    imported->name = "Imported";
    lead_account_set_phone(imported, "+84900000001");
    CHECK_TEXT(decide("'id':1,'name':'Imported'," PHONE_1), "phone_changed");
    CHECK_TEXT(decide("'id':1,'name':'Nickname'," PHONE_1), "processed");
    CHECK_TEXT(decide("'id':1,'name':'Nickname'," PHONE_2), "new_account");
    CHECK_TEXT(imported->name, "Imported");
    CHECK_TEXT(imported->phone, "+84900000001");
    decide("'id':1,'name':'Renamed'");
    CHECK_TEXT(account()->name, "Renamed");
}

TEST(an_older_event_is_stale_and_an_equal_or_undated_one_applies)
{
    begin();
    connection->time_zone = "Asia/Ho_Chi_Minh";
    decide("'id':1,'modified_on':'2026-05-15T09:30:00'");
    CHECK_TEXT(decide("'id':1,'modified_on':'2026-05-15T02:30:00Z','source':'a'"), "new_source");
    CHECK_TEXT(decide("'id':1,'source':'b'"), "new_source");
    CHECK_TEXT(decide("'id':1,'modified_on':'2026-05-15T02:29:59.999999Z'"), "skipped_stale");
}

TEST(the_first_active_source_with_a_branch_routes)
{
    begin();
    add_source("off", false);
    add_source("later", true);
    struct uuid branch_id = add_source("on", true);
    decide("'id':1,'source':['off','unknown','on','later']");
    CHECK(uuid_equal(last->event->branch_id, branch_id));
    CHECK_TEXT(last->event->source_id, "on");
    CHECK_TEXT(decide("'id':2,'source':['off']"), "skipped_source_disabled");
    CHECK_TEXT(decide("'id':2,'source':['off','unknown']"), "new_account");
    CHECK(uuid_is_nil(last->event->branch_id));
}

TEST(opting_out_stops_the_ticket_but_not_the_update)
{
    begin();
    decide("'id':1," PHONE_1);
    account()->has_opted_out = true;
    CHECK_TEXT(decide("'id':1,'full_address':'Huế'," PHONE_2), "skipped_opt_out");
    CHECK_TEXT(account()->address, "Huế");
    CHECK_TEXT(account()->phone, "+84900000002");
}

TEST(a_copy_is_a_duplicate_whatever_became_of_its_original)
{
    begin();
    struct event_copies copies = {0};
    connection->is_switched_on = false;
    add_source("off", false);
    CHECK_TEXT(decide_copy("'id':1,'source':'off'", &copies), "skipped_kill_switch");
    CHECK(uuid_equal(copies.original_id, last->event->job->id));
    CHECK_TEXT(decide_copy("'id':1,'source':'off'", &copies), "skipped_duplicate");
    CHECK_TEXT(decide("'id':1,'table_id':'contact'"), "skipped_ignored");
    CHECK_TEXT(decide("'name':'Sample'"), "parse_error");
}

TEST(the_rotation_is_exact_from_any_turn)
{
    struct uuid telesales[] = {uuid_new(), uuid_new(), uuid_new()};
    struct rotation rotation = {telesales, COUNT_OF(telesales), .turn = 7};
    for (size_t i = 1; i < 10; i++)
        CHECK(uuid_equal(rotation_take_turn(&rotation), telesales[i % 3]));
    CHECK(uuid_is_nil(rotation_take_turn(&(struct rotation){0})));
}

static void check_account(const struct lead_account *checked)
{
    int64_t links = 0;
    for (size_t i = 0; i < state->records.count; i++)
        links += ((struct lead_record *)state->records.items[i])->account == checked;
    CHECK_INTEGER(checked->history.record_count, links);
    CHECK(!checked->phone ||
          map_get(checked->tenant->accounts_by_phone, bytes_of(checked->phone)) == checked);

    struct buffer *written = buffer_new(test_arena), *again = buffer_new(test_arena);
    account_history_write(written, &checked->history);
    struct account_history read = account_history_read(test_arena, buffer_text(written));
    account_history_write(again, &read);
    CHECK_TEXT(buffer_text(again), buffer_text(written));
}

TEST(any_leads_leave_one_account_to_a_phone_and_true_histories)
{
    for (int round = 0; round < 100; round++) {
        begin();
        for (int i = 0; i < 20; i++) {
            decide(arena_format(
                test_arena, "'id':%zu,'phone_number':'090000000%zu','source':%zu,'name':'\\\\%d'",
                test_random(5), test_random(13), test_random(3), i));
            CHECK(!last->phone || text_equal(account()->phone, last->phone));
        }
        for (size_t i = 0; i < state->accounts.count; i++)
            check_account(state->accounts.items[i]);
    }
}
