/* TRC, MOT and subject metadata, as people save them. */
#include <string.h>

#include "formats/markers/trc.h"
#include "formats/opensim/mot.h"
#include "formats/text/subject_metadata.h"
#include "tests/support/support.h"

static const char TRC[] = "PathFileType\t4\t(X/Y/Z)\ta.trc\n"
                          "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\n"
                          "50.0\t50.0\t3\t2\tmm\n"
                          "Frame#\tTime\tHip\t\t\tToe\t\t\n"
                          "\t\tX1\tY1\tZ1\tX2\tY2\tZ2\n\n"
                          "7\t0.50\t1.5\t2.5\t-3.5\t4.0\t5.0\t6.0\n"
                          "8\t0.52\tNaN\tNaN\tNaN\t7.0\t8.0\t9.0\n"
                          "9\t0.54\t1e1\t11.0\t12.0\tnan\tnan\tnan\n";
static const char MOT[] = "Angles\nversion=1\nnRows=2\nnColumns=3\ninDegrees=yes\nendheader\n"
                          "time\tknee\thip\n0.0\t1.5\t-2.5\n0.5\tNaN\t4.0\n";

static const char *const ANY_TABLE[][2] = {{"\n", "\r\n"},  {"\n", "\r"},         {"\n", "\t\t\n"},
                                           {"\n", "\n\n"},  {"\t", ";"},          {"\t", ","},
                                           {"\t", "  "},    {"\t", " \t "},       {".", ","},
                                           {"\tNaN", "\t"}, {"-", "\xE2\x88\x92"}};

static void expect_trc(const char *path) {
    dm_trial trial = read_trial(path);
    assert_string_equal(dm_names_list(&trial.names).text, "Hip, Toe");
    assert_true(trial.frame_count == 3 && trial.rate == 50 && trial.first_frame == 7 &&
                trial.times[1] == 0.52);
    BELOW(dm_distance(trial.positions[0], dm_vec(0.0015, 0.0025, -0.0035)), 1e-15);
    BELOW(dm_distance(trial.positions[3], dm_vec(0.007, 0.008, 0.009)), 1e-15);
    BELOW(dm_distance(trial.positions[4], dm_vec(0.01, 0.011, 0.012)), 1e-15);
    assert_false(dm_is_seen(trial.positions[2]) || dm_is_seen(trial.positions[5]));
}

TEST(trc_reads_the_same_however_it_is_saved) {
    static const char *const CHANGES[][2] = {
        {"PathFileType", "\xEF\xBB\xBFPathFileType"},
        {"PathFileType", "A title\nPathFileType"},
        {"\tnan\tnan\tnan", ""},
        {"NaN", "0.0"},
        {"Hip", "\"Hip\""},
        {"\t3\t2\t", "\t900\t5\t"},
        {"Units", "UNITS"},
        {"mm", "Millimeters"},
        {"\t\t\tToe", "\tToe"},
        {"50.0\t50.0", "50\t\t50"},
        {"\n7\t", "\n\t7\t"},
        {"NaN", "-1.#IND00"},
        {"NaN\tNaN\tNaN\t7.0\t8.0\t9.0", "\t\t\t7.0\t8.0\t9.0\t1\t2\t3"}};
    for (int i = 0; i < DM_COUNT(ANY_TABLE); i++)
        expect_trc(write_text("a.trc", replace(TRC, ANY_TABLE[i][0], ANY_TABLE[i][1])));
    for (int i = 0; i < DM_COUNT(CHANGES); i++)
        expect_trc(write_text("a.TRC", replace(TRC, CHANGES[i][0], CHANGES[i][1])));
    char wide[2 * sizeof TRC] = {'\xFF', '\xFE'};
    for (size_t i = 0; TRC[i]; i++)
        wide[2 + 2 * i] = TRC[i];
    expect_trc(write_bytes("a.trc", wide, sizeof wide));
    dm_trial mixed = read_trial(write_text("a.trc", replace(TRC, "Toe", "Z\xC3\xA9 \xE9")));
    assert_string_equal(mixed.names.items[1], "Z\xC3\xA9 \xC3\xA9");
    CONTAINS(mixed.warnings.items[0], "read as Windows-1252");
}

TEST(trc_times_outrank_the_headers_rate) {
    dm_trial trial = read_trial(write_text("a.trc", replace(TRC, "50.0", "250")));
    NEAR(trial.rate, 50, 1e-9);
    CONTAINS(trial.warnings.items[0], "a.trc:3: the header says 250 Hz");
}

static dm_status read_trc(const char *path, dm_arena *scratch) {
    return dm_trc_read(path, 0, &(dm_trial){0}, scratch, error);
}

static dm_status read_mot(const char *path, dm_arena *scratch) {
    return dm_mot_read(path, &(dm_table){0}, scratch, error);
}

TEST(faults_are_named_with_their_line) {
    static const char *const FAULTS[][3] = {{"8.0", "8.O", "a.trc:8: \"8.O\" in column 7 (Toe)"},
                                            {"mm", "px", "a.trc:3: the unit \"px\""},
                                            {"0.54", "0.51", "a.trc:9: the time"},
                                            {"\t6.0", "\t6.0\t1", "a.trc:7: this row has 9 values"},
                                            {"\t6.0", "", "a.trc:7: this row has 7 values"},
                                            {"DataRate", "Rate", "not a TRC file"},
                                            {"12.0\tnan\tnan\tnan\n", "1", "cut short"},
                                            {"9.0", "inf", "a.trc:8:"}};
    for (int i = 0; i < DM_COUNT(FAULTS); i++)
        FAILS(read_trc(write_text("a.trc", replace(TRC, FAULTS[i][0], FAULTS[i][1])), arena),
              FAULTS[i][2]);
    FAILS(read_mot(write_text("a.mot", replace(MOT, "\t-2.5", "")), arena),
          "a.mot:8: this row has 2 values");
    FAILS(read_mot(write_text("a.mot", replace(MOT, "yes", "maybe")), arena), "a.mot:5: inDegrees");
    assert_true(sweep_damage(write_text("whole.trc", TRC), "damaged.trc", 2000, read_trc) > 100);
    assert_true(sweep_damage(write_text("whole.mot", MOT), "damaged.mot", 2000, read_mot) > 100);
}

static void expect_mot(const char *path) {
    dm_table table = read_table(path);
    assert_string_equal(dm_names_list(&table.names).text, "knee, hip");
    assert_true(table.row_count == 2 && table.angles == DM_ANGLES_DEGREES && table.times[1] == 0.5);
    assert_true(table.values[0] == 1.5 && table.values[1] == -2.5 && isnan(table.values[2]) &&
                table.values[3] == 4);
}

TEST(mot_reads_the_same_however_it_is_saved) {
    for (int i = 0; i < DM_COUNT(ANY_TABLE); i++)
        expect_mot(write_text("a.mot", replace(MOT, ANY_TABLE[i][0], ANY_TABLE[i][1])));
    expect_mot(write_text("a.mot", replace(MOT, "inDegrees=yes", "Angles are in degrees.")));
    dm_table table = read_table(write_text("a.mot", MOT));
    OK(dm_mot_write(scratch_path("b.sto"), &table, error));
    expect_mot(scratch_path("b.sto"));
    table = read_table(write_text("v.sto", "DataType=Vec3\nendheader\ntime\tv\n0\t1,2,3\n"));
    assert_true(dm_text_equal(table.names.items[2], "v_3") && table.values[2] == 3);
}

TEST(a_written_trc_reads_back) {
    dm_trial trial = read_trial(write_text("a.trc", TRC));
    OK(dm_trc_write(scratch_path("b.trc"), &trial, 1, error));
    expect_trc(scratch_path("b.trc"));
}

TEST(height_and_mass_come_from_either_programs_metadata) {
    dm_person person = {.mass = 60};
    write_text("a/sessionMetadata.yaml", "height_m: 1.82\nmass_kg: 100.0\ngender_mf: null\n");
    OK(dm_subject_metadata_fill(write_text("a/MarkerData/x.trc", ""), &person, error));
    assert_true(person.height == 1.82 && person.mass == 60);
    person = (dm_person){0};
    write_text("b/_subject.json", "{\"heightM\": \"1.65\", \"massKg\": 90.3}");
    OK(dm_subject_metadata_fill(write_text("b/trials/t/markers.trc", ""), &person, error));
    assert_true(person.height == 1.65 && person.mass == 90.3);
    write_text("c/sessionMetadata.yaml", "height_m: 182\n");
    FAILS(dm_subject_metadata_fill(scratch_path("c"), &(dm_person){0}, error), "give it in metres");
}

int main(void) {
    RUN(CASE(trc_reads_the_same_however_it_is_saved), CASE(trc_times_outrank_the_headers_rate),
        CASE(faults_are_named_with_their_line), CASE(mot_reads_the_same_however_it_is_saved),
        CASE(a_written_trc_reads_back), CASE(height_and_mass_come_from_either_programs_metadata));
}
