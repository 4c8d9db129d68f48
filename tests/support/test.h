/*
 * CUnit without its registration chores. A file is a program, and needs only its tests:
 *
 *     TEST(adds_up)
 *     {
 *         CHECK_INTEGER(1 + 1, 2);
 *     }
 *
 * The program runs them all, or those that its arguments name.
 */
#pragma once

#include <CUnit/CUnit.h>

#include "common/base/arena.h"

/* Released after each test. */
extern struct arena *const test_arena;

#define TEST(name)                                                                                 \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        test_register(#name, name);                                                                \
    }                                                                                              \
    static void name(void)

#define CHECK(condition) CU_ASSERT(condition)
#define CHECK_TEXT(actual, expected) test_check_text(actual, expected, __FILE__, __LINE__)
#define CHECK_INTEGER(actual, expected)                                                            \
    test_check_integer((int64_t)(actual), (int64_t)(expected), __FILE__, __LINE__)

/* Like CHECK, but the test ends if it fails. */
#define REQUIRE(condition)                                                                         \
    do {                                                                                           \
        if (!CU_assertImplementation(!!(condition), __LINE__, #condition, __FILE__, "", false))    \
            test_abandon();                                                                        \
    } while (0)

/* For property tests: 0 to `bound` - 1. Each test gets the same sequence, chosen by $SEED. */
size_t test_random(size_t bound);

void test_register(const char *name, void (*run)(void));
void test_check_text(const char *actual, const char *expected, const char *file, unsigned line);
void test_check_integer(int64_t actual, int64_t expected, const char *file, unsigned line);
_Noreturn void test_abandon(void);
