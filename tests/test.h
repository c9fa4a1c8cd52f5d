// cmocka, with the headers that it needs first.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

// Declares a test that has no fixture.
#define TEST(name) static void name(void **state __attribute__((unused)))

// The exit status with which a suite tells CTest that it was skipped.
enum { SUITE_SKIPPED = 77 };
