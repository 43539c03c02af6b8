#include "formats/markers/marker_file.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"
#include "tests/support/support.h"

static dm_names files_in(const char *folder) {
    dm_names files = {0};
    OK(dm_folder_list(data_path(folder), DM_ANY_DEPTH, &files, arena, error));
    return files;
}

static void check_round_trip(const char *path) {
    DM_SCRATCH(scratch);
    dm_trial trial, back;
    OK(dm_marker_file_read(path, &(dm_read_options){0}, &trial, NULL, &scratch, error));
    OK(dm_marker_file_write(scratch_path("copy.c3d"), &trial, 0, error));
    OK(dm_marker_file_read(scratch_path("copy.c3d"), &(dm_read_options){0}, &back, NULL, &scratch,
                           error));
    BELOW(trial_distance(&trial, &back), 1e-5);
}

TEST(every_sample_file_opens) {
    static const char *const FOLDERS[] = {"formats", "opensim", "video", "lab"};
    int opened = 0, refused = 0;
    for (int f = 0; f < DM_COUNT(FOLDERS); f++) {
        dm_names files = files_in(FOLDERS[f]);
        for (int i = 0; i < files.count; i++) {
            DM_SCRATCH(scratch);
            const char *path = files.items[i];
            bool model = dm_text_ends_nocase(path, ".osim");
            opened += model || dm_is_marker_file(path) || dm_is_mot_file(path);
            if (dm_is_marker_file(path))
                check_round_trip(path);
            if (dm_is_mot_file(path))
                OK(dm_mot_read(path, &(dm_table){0}, &scratch, error));
            if (model &&
                dm_osim_read(path, &(dm_skeleton){0}, &(dm_names){0}, &scratch, error) != DM_OK) {
                CONTAINS(error->message, "ScapulothoracicJoint");
                refused++;
            }
        }
    }
    assert_true(opened > 300 && refused == 2);
}

TEST(the_same_recording_reads_alike_from_every_processor_and_layout) {
    dm_names same = names_of(
        "sample01/Eb015pi sample01/Eb015si sample01/Eb015sr sample01/Eb015vi sample01/Eb015vr "
        "sample08/TESTBPI sample08/TESTCPI sample08/TESTDPI");
    dm_trial reference = read_trial(data_path("formats/c3d/c3d.org/sample01/Eb015pr.c3d"));
    for (int i = 0; i < same.count; i++) {
        dm_trial trial = read_trial(data_path(text("formats/c3d/c3d.org/%s.c3d", same.items[i])));
        BELOW(trial_distance(&reference, &trial), 1e-6);
    }
    reference = read_trial(data_path("formats/c3d/c3d.org/sample02/pc_real.c3d"));
    dm_trial swapped_links = read_trial(data_path("formats/c3d/c3d.org/sample02/sgi_real.c3d"));
    BELOW(trial_distance(&reference, &swapped_links), 1e-6);
}

TEST(headers_that_mislead_are_overruled) {
    static const struct {
        const char *file;
        int frames, markers;
    } FILES[] = {{"c3d/c3d.org/sample27/kyowadengyo.c3d", 152, 11},
                 {"c3d/c3d.org/sample20/phasespace_sample.c3d", 701, 40},
                 {"c3d/vendors/Optotrak.c3d", 29, 54},
                 {"text/walk_free_01.trc", 73, 41},
                 {"text/subject_trial.trc", 259, 37},
                 {"text/Knee.trc", 200, 71},
                 {"text/Gait.trc", 487, 33}};
    for (int i = 0; i < DM_COUNT(FILES); i++) {
        dm_trial trial = read_trial(data_path(text("formats/%s", FILES[i].file)));
        assert_int_equal(trial.frame_count, FILES[i].frames);
        assert_int_equal(trial.names.count, FILES[i].markers);
    }
}

int main(void) {
    require_data();
    RUN(CASE(every_sample_file_opens),
        CASE(the_same_recording_reads_alike_from_every_processor_and_layout),
        CASE(headers_that_mislead_are_overruled));
}
