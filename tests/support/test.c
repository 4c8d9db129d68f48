#include "tests/support/test.h"

#include <CUnit/Basic.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>

#include "common/settings.h"

static struct arena arena;
struct arena *const test_arena = &arena;

static CU_pSuite suite;
static unsigned short random_state[3];

static void before_each(void)
{
    const char *seed = getenv("SEED");
    random_state[0] = random_state[1] = 1;
    random_state[2] = seed ? (unsigned short)strtoul(seed, NULL, 10) : 0;

    struct error error;
    if (!settings_load(0, &error)) {
        fprintf(stderr, "%s\n", error.message);
        exit(EXIT_FAILURE);
    }
}

static void after_each(void)
{
    arena_release(&arena);
}

size_t test_random(size_t bound)
{
    return (size_t)nrand48(random_state) % bound;
}

void test_register(const char *name, void (*run)(void))
{
    if (!suite && CU_initialize_registry() == CUE_SUCCESS)
        suite = CU_add_suite_with_setup_and_teardown("tests", NULL, NULL, before_each, after_each);
    must(CU_add_test(suite, name, run));
}

void test_check_text(const char *actual, const char *expected, const char *file, unsigned line)
{
    const char *complaint =
        arena_format(&arena, "got \"%s\", expected \"%s\"", actual ? actual : "(null)",
                     expected ? expected : "(null)");
    CU_assertImplementation(text_equal(actual, expected), line, complaint, file, "", false);
}

void test_check_integer(int64_t actual, int64_t expected, const char *file, unsigned line)
{
    const char *complaint =
        arena_format(&arena, "got %" PRId64 ", expected %" PRId64, actual, expected);
    CU_assertImplementation(actual == expected, line, complaint, file, "", false);
}

void test_abandon(void)
{
    CU_FAIL_FATAL("the test cannot go on");
    abort();
}

static bool is_named(const char *name, char **names)
{
    while (*names && !text_equal(*names, name))
        names++;
    return *names != NULL;
}

int main(int argc, char **argv)
{
    signal(SIGPIPE, SIG_IGN);
    for (CU_pTest test = suite->pTest; test && argc > 1; test = test->pNext)
        CU_set_test_active(test, is_named(test->pName, argv + 1));
    CU_set_fail_on_inactive(false);
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    bool passed = CU_get_number_of_tests_run() > 0 && CU_get_number_of_failure_records() == 0;
    CU_cleanup_registry();
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
