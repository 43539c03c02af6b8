/* Numbers to and from text, whatever the process's locale. */
#ifndef DM_CORE_BASE_NUMBER_H
#define DM_CORE_BASE_NUMBER_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#include "core/base/error.h"

/* Also compiles a function for AVX2, chosen at run time. The results are the same to the bit. */
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__)
#define DM_WIDE_IF_POSSIBLE __attribute__((target_clones("avx2", "default")))
#else
#define DM_WIDE_IF_POSSIBLE
#endif

/* Holds this thread in the C locale until the scope ends. */
#define DM_IN_C_LOCALE(name)                                                                       \
    dm_locale name __attribute__((cleanup(dm_locale_leave), unused)) = dm_locale_enter()
typedef void *dm_locale;
dm_locale dm_locale_enter(void);
void dm_locale_leave(const dm_locale *previous);

/* vsnprintf and snprintf in the C locale. */
int dm_vprint(char *text, size_t capacity, const char *format, va_list arguments) DM_PRINTF(3, 0);
int dm_print(char *text, size_t capacity, const char *format, ...) DM_PRINTF(3, 4);

/* Reads the decimal number, "nan" or "inf" that starts `text`. Returns its end, or NULL. */
const char *dm_scan_number(const char *text, double *value);

/* True if all of `text`, apart from blanks around it, is one number. */
bool dm_parse_number(const char *text, double *value);

enum { DM_NUMBER_CAPACITY = 40 };

/* Writes `value` rounded to `decimals` (at most 12) places without trailing zeros, and returns the
 * length. Many times faster than printf, which matters for tables. */
int dm_print_fixed(char text[DM_NUMBER_CAPACITY], double value, int decimals);

/* Writes the shortest text that reads back as exactly `value`, and returns the length. */
int dm_print_exact(char text[DM_NUMBER_CAPACITY], double value);

static inline int dm_min(int a, int b) {
    return a < b ? a : b;
}

static inline int dm_max(int a, int b) {
    return a > b ? a : b;
}

static inline double dm_clamp(double value, double low, double high) {
    return value < low ? low : value > high ? high : value;
}

#endif
