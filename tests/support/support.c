#include "tests/support/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/markers/marker_file.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"

static dm_arena the_arena;
static dm_error the_error;
dm_arena *const arena = &the_arena;
dm_error *const error = &the_error;
static const char *folder;

int set_up(void **state) {
    (void)state;
    return dm_temporary_folder(&folder, arena, error) != DM_OK;
}

int tear_down(void **state) {
    (void)state;
    dm_arena_free(arena);
    return 0;
}

void fail_at(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void expect_near(double value, double expected, double tolerance, const char *file, int line) {
    if (!(fabs(value - expected) <= tolerance))
        fail_at(file, line, "%.12g is not within %g of %.12g", value, tolerance, expected);
}

void expect_text(const char *whole, const char *part, const char *file, int line) {
    if (!strstr(whole, part))
        fail_at(file, line, "\"%s\" is not in \"%.900s\"", part, whole);
}

void *allocate(size_t count, size_t size) {
    void *memory = dm_arena_alloc(arena, count, size);
    if (!memory)
        abort();
    return memory;
}

const char *text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)dm_vprint(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *result = allocate(size, 1);
    va_start(arguments, format);
    dm_vprint(result, size, format, arguments);
    va_end(arguments);
    return result;
}

dm_names names_of(const char *words) {
    dm_names names = {0};
    OK(dm_names_split(&names, words, arena, error));
    return names;
}

const char *scratch_path(const char *name) {
    return text("%s/%s", folder, name);
}

const char *fixture_path(const char *name) {
    return text(FIXTURES "/%s", name);
}

/* Not through dm_file_write, whose wait for the disk would slow the sweeps. */
const char *write_bytes(const char *name, const void *bytes, size_t size) {
    const char *path = scratch_path(name);
    if (!dm_is_folder(dm_path_parent(path).text))
        OK(dm_file_write(path, "", 0, error));
    FILE *file = fopen(path, "wb");
    assert_true(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
    return path;
}

const char *write_text(const char *name, const char *contents) {
    return write_bytes(name, contents, strlen(contents));
}

dm_buffer read_bytes(const char *path) {
    dm_buffer contents = {.arena = arena};
    OK(dm_file_read(path, &contents, error));
    return contents;
}

bool same_bytes(const char *a, const char *b) {
    dm_buffer first = read_bytes(a), second = read_bytes(b);
    return first.size == second.size && memcmp(first.bytes, second.bytes, first.size) == 0;
}

const char *replace(const char *original, const char *from, const char *to) {
    dm_buffer result = {.arena = arena};
    CONTAINS(original, from);
    for (const char *at; (at = strstr(original, from)); original = at + strlen(from))
        dm_buffer_print(&result, "%.*s%s", (int)(at - original), original, to);
    dm_buffer_print(&result, "%s", original);
    return result.bytes;
}

dm_trial read_trial(const char *path) {
    dm_trial trial;
    OK(dm_marker_file_read(path, &(dm_read_options){0}, &trial, NULL, arena, error));
    return trial;
}

dm_skeleton read_model(const char *path) {
    dm_skeleton model;
    OK(dm_osim_read(path, &model, &(dm_names){0}, arena, error));
    return model;
}

double table_at(const dm_table *table, const char *column, double time) {
    ptrdiff_t index = dm_names_find(&table->names, column), row = 1;
    if (index < 0)
        fail_at(__FILE__, __LINE__, "%s has no column %s", table->path, column);
    while (row + 1 < table->row_count && table->times[row] < time)
        row++;
    const double *after = table->values + row * table->names.count + index;
    double share = (table->times[row] - time) / (table->times[row] - table->times[row - 1]);
    return *after + share * (after[-table->names.count] - *after);
}

dm_table read_table(const char *path) {
    dm_table table;
    OK(dm_mot_read(path, &table, arena, error));
    return table;
}

double trial_distance(const dm_trial *a, const dm_trial *b) {
    double largest = 0;
    assert_int_equal(a->frame_count, b->frame_count);
    assert_int_equal(a->names.count, b->names.count);
    for (int m = 0; m < a->names.count; m++)
        assert_string_equal(a->names.items[m], b->names.items[m]);
    for (size_t i = 0; i < (size_t)a->frame_count * a->names.count; i++) {
        assert_int_equal(dm_is_seen(a->positions[i]), dm_is_seen(b->positions[i]));
        largest = fmax(largest, dm_distance(a->positions[i], b->positions[i]));
    }
    return largest;
}

void require_data(void) {
    enum { SKIPPED = 77 };
    const char *data = getenv("DENSEMARK_DATA");
    if (data && dm_is_folder(dm_path_join(data, "opensim").text))
        return;
    puts("skipped: DENSEMARK_DATA does not name a folder with the reference data");
    exit(getenv("DENSEMARK_REQUIRE_DATA") ? EXIT_FAILURE : SKIPPED);
}

const char *data_path(const char *name) {
    const char *data = getenv("DENSEMARK_DATA");
    dm_path real;
    OK(dm_real_path(data ? data : "", &real, error));
    return text("%s/%s", real.text, name);
}

double number_at(const json_t *root, const char *path) {
    dm_names keys = names_of(strchr(path, '/') ? replace(path, "/", " ") : path);
    for (int i = 0; i < keys.count; i++)
        root = json_is_array(root) ? json_array_get(root, strtoul(keys.items[i], NULL, 10))
                                   : json_object_get(root, keys.items[i]);
    if (!json_is_number(root))
        fail_at(__FILE__, __LINE__, "there is no number at %s", path);
    return json_number_value(root);
}

int expect_same_folders(const char *a, const char *b) {
    dm_names files = {0}, others = {0};
    OK(dm_folder_list(scratch_path(a), DM_ANY_DEPTH, &files, arena, error));
    OK(dm_folder_list(scratch_path(b), DM_ANY_DEPTH, &others, arena, error));
    assert_int_equal(files.count, others.count);
    for (int i = 0; i < files.count; i++)
        if (!same_bytes(files.items[i], others.items[i]))
            fail_at(__FILE__, __LINE__, "%s differs from %s", files.items[i], others.items[i]);
    return files.count;
}

extern const dm_kernels emulated_avx512, emulated_avx512_bf16;

int all_kernels(const dm_kernels *sets[MOST_TESTED_SETS]) {
    int count = dm_kernels_available(sets);
    sets[count++] = &emulated_avx512;
    sets[count++] = &emulated_avx512_bf16;
    return count;
}

const char *kernels_label(const dm_kernels *kernels) {
    return text("%s %s%s", kernels->name, dm_precision_name(kernels),
                kernels == &emulated_avx512 || kernels == &emulated_avx512_bf16 ? " on SIMDe" : "");
}

int sweep_damage(const char *path, const char *name, int changes,
                 dm_status (*read)(const char *, dm_arena *)) {
    enum { MOST_CUTS = 400 };
    dm_buffer original = read_bytes(path);
    dm_random random = dm_random_seed(1);
    char *copy = allocate(original.size, 1);
    int cuts = dm_min((int)original.size, MOST_CUTS), refusals = 0;
    for (int i = 0; i < cuts + changes; i++) {
        DM_SCRATCH(scratch);
        memcpy(copy, original.bytes, original.size);
        for (int n = 0; i >= cuts && n <= i % 3; n++)
            copy[dm_random_below(&random, (int)original.size)] =
                (char)(i % 2 ? dm_random_below(&random, 256)
                             : "0123456789-.e \t\n"[dm_random_below(&random, 16)]);
        if (read(write_bytes(name, copy, i < cuts ? original.size * i / cuts : original.size),
                 &scratch) != DM_OK) {
            CONTAINS(error->message, name);
            refusals++;
        }
    }
    return refusals;
}
