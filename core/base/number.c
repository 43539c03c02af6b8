#include "core/base/number.h"

#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static const double POWERS_OF_TEN[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
enum { EXACT_DIGITS = 15 }; /* every integer of this many digits is a double */

static locale_t c_locale;

static void make_c_locale(void) {
    c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

dm_locale dm_locale_enter(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_c_locale);
    return uselocale(c_locale);
}

void dm_locale_leave(const dm_locale *previous) {
    uselocale(*previous);
}

int dm_vprint(char *text, size_t capacity, const char *format, va_list arguments) {
    DM_IN_C_LOCALE(previous);
    return vsnprintf(text, capacity, format, arguments);
}

int dm_print(char *text, size_t capacity, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = dm_vprint(text, capacity, format, arguments);
    va_end(arguments);
    return length;
}

/* Short plain decimals are one exact integer over one exact power of ten, so a single division
 * rounds them correctly (Clinger 1990). All else goes to strtod. */
const char *dm_scan_number(const char *text, double *value) {
    const char *start = text + (*text == '-' || *text == '+'), *at = start;
    uint64_t integer = 0; /* it wraps harmlessly where there are too many digits */
    ptrdiff_t decimals = 0;
    for (; *at >= '0' && *at <= '9'; at++)
        integer = 10 * integer + (uint64_t)(*at - '0');
    ptrdiff_t digits = at - start;
    if (*at == '.')
        for (at++; *at >= '0' && *at <= '9'; at++, decimals++)
            integer = 10 * integer + (uint64_t)(*at - '0');
    digits += decimals;
    if (digits > 0 && digits <= EXACT_DIGITS && *at != 'e' && *at != 'E') {
        *value = (*text == '-' ? -1.0 : 1.0) * ((double)integer / POWERS_OF_TEN[decimals]);
        return at;
    }
    char *end = NULL;
    DM_IN_C_LOCALE(previous);
    *value = strtod(text, &end);
    return end == text ? NULL : end;
}

bool dm_parse_number(const char *text, double *value) {
    const char *end = dm_scan_number(text, value);
    while (end && (*end == ' ' || *end == '\t' || *end == '\n' || *end == '\r'))
        end++;
    return end && *end == '\0';
}

int dm_print_fixed(char text[DM_NUMBER_CAPACITY], double value, int decimals) {
    double scaled = fabs(value) * POWERS_OF_TEN[decimals];
    if (!(scaled < 1e18))
        return dm_print_exact(text, value);
    uint64_t integer = (uint64_t)(scaled + 0.5);
    int length = 0;
    if (value < 0 && integer != 0)
        text[length++] = '-';
    for (; decimals > 0 && integer % 10 == 0; decimals--)
        integer /= 10;
    char reversed[DM_NUMBER_CAPACITY];
    int count = 0;
    for (; integer != 0 || count <= decimals; integer /= 10)
        reversed[count++] = (char)('0' + integer % 10);
    while (count > 0) {
        if (count == decimals)
            text[length++] = '.';
        text[length++] = reversed[--count];
    }
    text[length] = '\0';
    return length;
}

int dm_print_exact(char text[DM_NUMBER_CAPACITY], double value) {
    if (isnan(value))
        return dm_print(text, DM_NUMBER_CAPACITY, "NaN");
    for (int digits = EXACT_DIGITS;; digits++) {
        int length = dm_print(text, DM_NUMBER_CAPACITY, "%.*g", digits, value);
        double back = 0;
        if (digits == 17 || (dm_parse_number(text, &back) && back == value))
            return length;
    }
}
