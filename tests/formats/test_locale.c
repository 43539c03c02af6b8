/* A program that uses the library may set any locale. Turkish has a decimal comma, and an I whose
 * small letter is not i. */
#include <locale.h>
#include <stdlib.h>

#include "datasets/sources/recipe.h"
#include "formats/markers/marker_file.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"
#include "formats/text/subject_metadata.h"
#include "infer/enhancer.h"
#include "tests/support/support.h"

static void read_and_write(const char *folder) {
    static const char *const POINTS[] = {"markers.trc", "motive.csv", "legs.bvh", "leg.amc"};
    static const char *const KINDS[] = {"trc", "csv", "c3d"};
    for (int i = 0; i < DM_COUNT(POINTS) * DM_COUNT(KINDS); i++) {
        dm_trial trial = read_trial(fixture_path(text("forms/%s", POINTS[i / 3])));
        OK(dm_marker_file_write(scratch_path(text("%s/%d.%s", folder, i, KINDS[i % 3])), &trial, 0,
                                error));
    }
    dm_table table = read_table(
        write_text("a.mot", "INDEGREES=YES\nENDHEADER\nTIME\tknee\n1e-1\t1.2345678901234567\n"));
    OK(dm_mot_write(scratch_path(text("%s/a.sto", folder)), &table, error));
    dm_skeleton model = read_model(fixture_path("every_joint.osim"));
    OK(dm_osim_write_scaled(scratch_path(text("%s/a.osim", folder)),
                            fixture_path("every_joint.osim"), &model, error));
    dm_enhancer enhancer;
    OK(dm_enhancer_load(fixture_path("stored/v2/bilstm.h5"), &enhancer, arena, error));
    OK(dm_enhancer_save(scratch_path(text("%s/a.h5", folder)), &enhancer, error));
    dm_person person = {0};
    OK(dm_subject_metadata_fill(fixture_path("forms"), &person, error));
    NEAR(person.height, 1.82, 0);
    regex_t *pattern;
    dm_path group;
    OK(dm_pattern_compile("^(participant[0-9]+)", &pattern, arena, error));
    assert_true(dm_pattern_group(pattern, "PARTICIPANT7.c3d", &group));
}

TEST(files_are_the_same_in_a_turkish_locale) {
    assert_int_equal(system(text("localedef -i tr_TR -f ISO-8859-9 '%s'", scratch_path("tr_TR"))),
                     0);
    read_and_write("plain");
    setenv("LOCPATH", scratch_path(""), true);
    assert_non_null(setlocale(LC_ALL, "tr_TR"));
    assert_string_equal(localeconv()->decimal_point, ",");
    read_and_write("turkish");
    setlocale(LC_ALL, "C");
    assert_int_equal(expect_same_folders("plain", "turkish"), 15);
}

int main(void) {
    RUN(CASE(files_are_the_same_in_a_turkish_locale));
}
