#include <stdio.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "common/base/clock.h"
#include "common/rules/cron.h"
#include "common/rules/timestamp.h"
#include "common/rules/zone.h"

static int run(struct invocation *call)
{
    if (call->operand_count != 2 || !text_equal(call->operands[0], "next"))
        return command_misused(call, "expected next and one expression, in quotes");
    struct cron cron;
    struct error error;
    if (!cron_parse(call->operands[1], &cron, &error))
        return command_misused(call, "bad cron expression: %s", error.message);

    const char *zone = command_option(call, "tz") ? command_option(call, "tz") : "UTC";
    const char *after = command_option(call, "after");
    int64_t at_us = clock_now_us(), count = 5;
    if (!zone_is_valid(zone))
        return command_misused(call, "--tz must be a time zone such as Europe/Paris, not \"%s\"",
                               zone);
    if (after && !timestamp_parse(after, zone, &at_us))
        return command_misused(call, "--after must be a time such as 2026-03-08T07:00:00Z");
    if (!command_integer(call, "count", 1, 1000000, &count))
        return EXIT_USAGE;

    while (count-- > 0 && (at_us = cron_next(&cron, zone, at_us)) != CRON_NEVER)
        puts(clock_text(at_us).text);
    return EXIT_SUCCESS;
}

const struct command cron_command = {
    .name = "cron",
    .summary = "Show when a cron expression ticks",
    .operands = "next EXPRESSION",
    .details = "It prints a UTC time on each line, and needs no server:\n\n"
               "  hookfleet cron next '30 2 * * mon-fri' --tz America/New_York",
    .options =
        {
            {"tz", "ZONE", "The time zone whose clock it follows [UTC]"},
            {"after", "TIME", "Start after this time, rather than now"},
            {"count", "N", "How many ticks to show [5]"},
        },
    .run = run,
};
