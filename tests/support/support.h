/* What the tests share. Each test gets a fresh arena and an empty folder. */
#ifndef DM_TESTS_SUPPORT_H
#define DM_TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "core/base/random.h"
#include "core/nn/kernels.h"
#include "core/skeleton/motion.h"
#include "formats/text/json.h"

extern dm_arena *const arena;
extern dm_error *const error;

int set_up(void **state);
int tear_down(void **state);

#define TEST(name) static void name(__attribute__((unused)) void **state)
#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
#define RUN(...)                                                                                   \
    const struct CMUnitTest cases[] = {__VA_ARGS__};                                               \
    return cmocka_run_group_tests(cases, NULL, NULL)

_Noreturn void fail_at(const char *file, int line, const char *format, ...) DM_PRINTF(3, 4);
void expect_near(double value, double expected, double tolerance, const char *file, int line);
void expect_text(const char *whole, const char *part, const char *file, int line);

#define OK(call) ((call) == DM_OK ? (void)0 : fail_at(__FILE__, __LINE__, "%s", error->message))
#define CONTAINS(text, part) expect_text(text, part, __FILE__, __LINE__)
#define FAILS(call, part) CONTAINS((call) == DM_OK ? "it did not fail" : error->message, part)
#define NEAR(value, expected, tolerance) expect_near(value, expected, tolerance, __FILE__, __LINE__)
#define BELOW(size, limit) expect_near(size, 0, limit, __FILE__, __LINE__)

void *allocate(size_t count, size_t size);
const char *text(const char *format, ...) DM_PRINTF(1, 2);
dm_names names_of(const char *words);

const char *scratch_path(const char *name);
const char *fixture_path(const char *name);
const char *write_bytes(const char *name, const void *bytes, size_t size);
const char *write_text(const char *name, const char *contents);
dm_buffer read_bytes(const char *path);
bool same_bytes(const char *a, const char *b);
int expect_same_folders(const char *a,
                        const char *b); /* in the test's; returns their files' number */
const char *replace(const char *original, const char *from, const char *to); /* everywhere */

dm_trial read_trial(const char *path);
dm_table read_table(const char *path);
dm_skeleton read_model(const char *path);

/* A column's value at a time, on the straight line between two rows. */
double table_at(const dm_table *table, const char *column, double time);

/* Fails unless they have the same names, frames and gaps. Returns the largest distance. */
double trial_distance(const dm_trial *a, const dm_trial *b);

/* Subject 0 is for the test and 1 for validation. Each has three clips; the squat has no arms. */
void write_made_up_corpus(const char *folder, int subjects, double seconds);
const char *made_up_corpus(const char *name, int subjects,
                           double seconds); /* in the test's folder */

/* The trial without its names: shuffled in each frame, among `strays` points, and with about 5% of
 * the samples hidden in runs. Those are hidden in `trial` too. */
dm_trial make_cloud(dm_trial *trial, int strays, dm_random random);

/* The share of the truth's samples and of the labels given that are the same. */
double share_right(const dm_trial *labelled, const dm_trial *truth, int first, int end);

/* Writes the motion with seeded joint axes and orders of rotation, after one added frame. */
const char *write_bvh(const char *name, const dm_skeleton *skeleton, const dm_motion *motion,
                      double unit, dm_random random);

/* The reference data. Without it the program exits as skipped, or as failed if
 * DENSEMARK_REQUIRE_DATA is set. */
void require_data(void);
const char *data_path(const char *name);

typedef struct {
    int status;
    const char *out, *err;
} outcome;

/* Runs the program in the test's folder, with the blank-separated words as arguments. */
outcome run(const char *format, ...) DM_PRINTF(1, 2);

/* The same, but the program is killed as soon as `ready` returns true. */
outcome run_until(bool (*ready)(void), const char *words);

/* The same, with 200 MB of memory and 10 s of processor time; or where no file may pass 4 kB. */
outcome run_capped(const char *words);
outcome run_on_full_disk(const char *words);

/* The same, with a file of the test's as standard input. */
outcome run_fed(const char *name, const char *words);

/* The same, under mpirun. */
outcome run_ranks(int count, const char *words);

/* The --json summary of a call that must succeed. */
json_t *run_json(const char *format, ...) DM_PRINTF(1, 2);

/* The number at a path such as "enhancers/0/rmse_mm". */
double number_at(const json_t *root, const char *path);

/* This processor's kernel sets and, last, the AVX-512 sets under emulation. */
enum { MOST_TESTED_SETS = DM_MOST_KERNEL_SETS + 2 };
int all_kernels(const dm_kernels *sets[MOST_TESTED_SETS]);
const char *kernels_label(const dm_kernels *kernels);

/* Reads many truncations of a file, and `changes` copies with a few bytes changed. The reader may
 * accept or refuse each, but a refusal must name the file. Returns the number of refusals. */
int sweep_damage(const char *path, const char *name, int changes,
                 dm_status (*read)(const char *, dm_arena *));

#endif
