#include "common/observe/trace.h"
#include "tests/support/test.h"

#define GOOD "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01"

TEST(a_traceparent_is_written_as_it_was_read)
{
    struct trace trace;
    CHECK(trace_parse(GOOD, &trace) && trace.is_sampled);
    CHECK_TEXT(trace_text(trace).text, GOOD);
    CHECK(trace_parse("cc-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-09-more", &trace));
    CHECK_TEXT(trace_text(trace).text, GOOD);
}

TEST(a_bad_traceparent_is_no_trace)
{
    static const char *const bad[] = {
        NULL,
        "",
        (GOOD "-more"),
        (GOOD "\r\nx: y"),
        "ff-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01",
        "00-4BF92F3577B34DA6A3CE929D0E0E4736-00f067aa0ba902b7-01",
        "00-00000000000000000000000000000000-00f067aa0ba902b7-01",
        "00-4bf92f3577b34da6a3ce929d0e0e4736-0000000000000000-01",
    };
    struct trace trace;
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        CHECK(!trace_parse(bad[i], &trace));
    for (size_t size = 0; size < strlen(GOOD); size++)
        CHECK(!trace_parse(arena_copy(test_arena, GOOD, size), &trace));
}

TEST(any_trace_survives_its_text)
{
    for (int i = 0; i < 1000; i++) {
        struct trace read, made = trace_step(trace_join(NULL, uuid_new()));
        CHECK(trace_parse(trace_text(made).text, &read));
        CHECK(uuid_equal(read.id, made.id) && read.span_id == made.span_id);
    }
}
