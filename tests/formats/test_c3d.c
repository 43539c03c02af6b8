#include <string.h>

#include "formats/markers/marker_file.h"
#include "tests/support/support.h"

static dm_trial made_up(int markers, int frames) {
    dm_names names = {0};
    dm_trial trial;
    dm_random random = dm_random_seed(1);
    for (int m = 0; m < markers; m++)
        OK(dm_names_add(&names, arena, error, "%s:M%d", m % 2 ? "Two" : "One", m));
    OK(dm_trial_create(&trial, "made-up", &names, frames, 120, arena, error));
    for (int i = 0; i < markers * frames; i++)
        if (i % 7 != 3)
            trial.positions[i] =
                dm_vec(dm_random_normal(&random), dm_random_normal(&random), i * 1e-5);
    return trial;
}

TEST(written_files_read_back_at_any_size) {
    static const int SIZES[][2] = {{3, 10}, {600, 2}, {1, 70000}};
    for (int i = 0; i < DM_COUNT(SIZES); i++) {
        dm_trial trial = made_up(SIZES[i][0], SIZES[i][1]);
        for (int frame = 0; frame < trial.frame_count; frame++)
            trial.times[frame] += 2;
        OK(dm_marker_file_write(scratch_path("a.c3d"), &trial, 0, error));
        dm_trial back = read_trial(scratch_path("a.c3d"));
        BELOW(trial_distance(&trial, &back), 5e-7);
        assert_true(back.rate == 120 && back.first_frame == 241 && back.times[0] == 2 &&
                    back.warnings.count == 0);
    }
}

/* Files of one frame and two points, put together by hand from the specification. The scale is 0.5
 * or -0.5, the rate 50, the first point (1, -2, 50), and the second hidden. */
TEST(each_processor_and_storage_gives_the_same_point) {
    static const struct {
        unsigned char processor;
        const char *half, *minus_half, *one, *minus_two, *fifty;
    } FORMS[] = {{84, "\0\0\0\x3F", "\0\0\0\xBF", "\0\0\x80\x3F", "\0\0\0\xC0", "\0\0\x48\x42"},
                 {85, "\0\x40\0\0", "\0\xC0\0\0", "\x80\x40\0\0", "\0\xC1\0\0", "\x48\x43\0\0"},
                 {86, "\x3F\0\0\0", "\xBF\0\0\0", "\x3F\x80\0\0", "\xC0\0\0\0", "\x42\x48\0\0"}};
    static const int WORDS[][2] = {{2, 2},    {6, 1},     {8, 1},      {16, 3},
                                   {1024, 2}, {1026, -4}, {1028, 100}, {1038, -1}};
    for (int i = 0; i < 2 * DM_COUNT(FORMS); i++) {
        unsigned char file[1536] = {2, 0x50};
        bool floating = i % 2, big_endian = FORMS[i / 2].processor == 86;
        file[515] = FORMS[i / 2].processor;
        for (int w = 0; w < DM_COUNT(WORDS); w++) {
            file[WORDS[w][0] + big_endian] = (unsigned char)WORDS[w][1];
            file[WORDS[w][0] + !big_endian] = WORDS[w][1] < 0 ? 0xFF : 0;
        }
        memcpy(file + 12, floating ? FORMS[i / 2].minus_half : FORMS[i / 2].half, 4);
        memcpy(file + 20, FORMS[i / 2].fifty, 4);
        const char *values[8] = {FORMS[i / 2].one, FORMS[i / 2].minus_two,
                                 FORMS[i / 2].fifty, [7] = FORMS[i / 2].minus_two};
        for (size_t v = 0; v < 8 && floating; v++)
            memcpy(file + 1024 + 4 * v, values[v] ? values[v] : "\0\0\0", 4);
        dm_trial trial = read_trial(write_bytes("a.c3d", file, sizeof file));
        assert_true(trial.frame_count == 1 && trial.names.count == 2 && trial.rate == 50);
        BELOW(dm_distance(trial.positions[0], dm_vec(0.001, -0.002, 0.05)), 1e-15);
        assert_false(dm_is_seen(trial.positions[1]));
    }
}

TEST(one_subject_is_picked_by_its_prefix) {
    dm_trial trial = made_up(4, 3), picked;
    OK(dm_marker_file_write(scratch_path("a.c3d"), &trial, 0, error));
    OK(dm_marker_file_read(scratch_path("a.c3d"), &(dm_read_options){.subject = "Two"}, &picked,
                           NULL, arena, error));
    assert_string_equal(dm_names_list(&picked.names).text, "M1, M3");
    BELOW(dm_distance(dm_trial_frame(&picked, 2)[1], dm_trial_frame(&trial, 2)[3]), 5e-7);
    FAILS(dm_trial_keep_subject(&trial, "Three", error), "one of One, Two");
}

static dm_status read_c3d(const char *path, dm_arena *scratch) {
    return dm_c3d_read(path, 0, &(dm_trial){0}, NULL, scratch, error);
}

TEST(damage_is_survived_and_a_cut_is_named) {
    dm_trial trial = made_up(3, 10);
    OK(dm_marker_file_write(scratch_path("a.c3d"), &trial, 0, error));
    FAILS(read_c3d(write_bytes("cut.c3d", read_bytes(scratch_path("a.c3d")).bytes, 1024 + 100),
                   arena),
          "cut short at byte 1124, in frame 3 of 10");
    assert_true(sweep_damage(scratch_path("a.c3d"), "damaged.c3d", 4000, read_c3d) > 300);
}

int main(void) {
    RUN(CASE(written_files_read_back_at_any_size),
        CASE(each_processor_and_storage_gives_the_same_point),
        CASE(one_subject_is_picked_by_its_prefix), CASE(damage_is_survived_and_a_cut_is_named));
}
