#include "common/rules/connection_state.h"
#include "tests/support/test.h"

/* A row for each state moved from, and in the same order a column for each state moved to. */
static const struct {
    const char *name, *moves;
} expected[CONNECTION_STATE_COUNT] = {
    /* clang-format off */
    {"PENDING_AUTHORIZATION", ".x.......x"},
    {"AUTHORIZING",           "..x...x..x"},
    {"CONNECTED",             "...x.xxxx."},
    {"SYNCING",               "..x.xxx.x."},
    {"SYNC_FAILED",           "...x.x..x."},
    {"PAUSED",                "..x.....x."},
    {"ERROR",                 ".x...x..x."},
    {"REFRESHING_TOKEN",      "..x...x..."},
    {"DISCONNECTING",         ".........x"},
    {"DISCONNECTED",          ".........."},
    /* clang-format on */
};

TEST(all_hundred_pairs)
{
    for (size_t row = 0; row < COUNT_OF(expected); row++)
        for (size_t column = 0; column < COUNT_OF(expected); column++) {
            enum connection_state from, to;
            REQUIRE(connection_state_parse(expected[row].name, &from));
            REQUIRE(connection_state_parse(expected[column].name, &to));
            CHECK_INTEGER(connection_state_can_move(from, to), expected[row].moves[column] == 'x');
        }
}

TEST(every_state_leads_to_the_last_and_none_back_to_the_first)
{
    for (enum connection_state state = 0; state < CONNECTION_STATE_COUNT; state++) {
        CHECK_INTEGER(connection_state_can_reach(state, CONNECTION_DISCONNECTED),
                      state != CONNECTION_DISCONNECTED);
        CHECK(!connection_state_can_reach(state, CONNECTION_PENDING_AUTHORIZATION));
    }
}

TEST(steps_are_moves_and_arrive)
{
    for (enum connection_state from = 0; from < CONNECTION_STATE_COUNT; from++)
        for (enum connection_state to = 0; to < CONNECTION_STATE_COUNT; to++) {
            if (!connection_state_can_reach(from, to))
                continue;
            enum connection_state at = from;
            for (int steps = 0; at != to; steps++) {
                enum connection_state next = connection_state_step(at, to);
                REQUIRE(steps < 4 && connection_state_can_move(at, next));
                at = next;
            }
        }
    CHECK_INTEGER(connection_state_step(CONNECTION_ERROR, CONNECTION_CONNECTED),
                  CONNECTION_AUTHORIZING);
    CHECK_INTEGER(connection_state_step(CONNECTION_ERROR, CONNECTION_DISCONNECTED),
                  CONNECTION_DISCONNECTING);
}

TEST(other_names_are_no_states)
{
    enum connection_state state;
    CHECK(!connection_state_parse("connected", &state));
    CHECK(!connection_state_parse(NULL, &state));
}
