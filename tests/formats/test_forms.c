/* The forms in which people save points. Each must give the clean file's result, or a message that
 * names the cause; docs/formats.md has the same table. */
#include <iconv.h>
#include <string.h>

#include "core/skeleton/builtin.h"
#include "fitting/recordings.h"
#include "tests/support/support.h"

static const char *const FILES[] = {"markers.trc", "plain.csv",  "two_rows.csv",
                                    "nexus.csv",   "motive.csv", "qualisys.tsv"};

static const char *clean(const char *name) {
    return read_bytes(fixture_path(text("forms/%s", name))).bytes;
}

static dm_status read_with(const char *path, dm_read_options options, dm_trial *trial) {
    return dm_marker_file_read(path, &options, trial, NULL, arena, error);
}

static void expect_points(const dm_trial *trial) {
    static const dm_vec3 SEEN[] = {{{1.5, 2.5, -3.5}}, {{4, 5, 6}},    {{0}},
                                   {{7, 8, 9}},        {{10, 11, 12}}, {{0}}};
    assert_true(trial->names.count == 2 && trial->frame_count == 3);
    assert_true(dm_trial_find(trial, "Hip") == 0 && dm_trial_find(trial, "Toe") == 1);
    NEAR(trial->rate, 50, 1e-9);
    for (int i = 0; i < DM_COUNT(SEEN); i++) {
        NEAR(trial->times[i / 2] - trial->times[0], 0.01 * (i - i % 2), 1e-9);
        if (dm_norm(SEEN[i]) == 0)
            assert_false(dm_is_seen(trial->positions[i]));
        else
            BELOW(dm_distance(trial->positions[i], dm_times(0.001, SEEN[i])), 1e-9);
    }
}

static void expect_clean(const char *path) {
    dm_trial trial = read_trial(path);
    expect_points(&trial);
    NEAR(trial.times[0], 0.5, 1e-9);
    assert_int_equal(trial.first_frame, 26);
}

static const char *encode(const char *name, const char *contents, const char *encoding) {
    size_t left = strlen(contents), capacity = 4 * left + 4, room = capacity;
    char *bytes = allocate(capacity, 1), *out = bytes, *in = (char *)contents;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
    iconv_close(converter);
    return write_bytes(name, bytes, capacity - room);
}

static const char *with_case(const char *original, bool upper) {
    char *copy = (char *)text("%s", original);
    for (char *c = copy; *c; c++)
        if ((*c | ' ') >= 'a' && (*c | ' ') <= 'z')
            *c = (char)(upper ? *c & ~' ' : *c | ' ');
    return copy;
}

static const char *with_cells(const char *contents, const char *between) {
    return replace(contents, strchr(contents, '\t') ? "\t" : ",", between);
}

static const char *quoted(const char *contents) {
    return text("\"%s\"", replace(with_cells(contents, "\",\""), "\n", "\"\n\""));
}

TEST(any_table_in_any_form_of_text) {
    static const char *const ENCODINGS[] = {"UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32", "CP1252"};
    for (int f = 0; f < DM_COUNT(FILES); f++) {
        const char *name = FILES[f], *contents = clean(name),
                   *semicolons = with_cells(contents, ";");
        const char *forms[] = {
            contents,
            text("\xEF\xBB\xBF%s", contents),
            replace(contents, "\n", "\r\n"),
            replace(contents, "\n", "\r"),
            replace(contents, "\n", "\n\n"),
            text("%.*s", (int)strlen(contents) - 1, contents),
            with_cells(contents, "\t"),
            with_cells(contents, ","),
            with_cells(contents, " , "),
            semicolons,
            replace(semicolons, ".", ","),
            replace(with_cells(contents, "\t"), ".", ","),
            replace(semicolons, "\n", ";;;\n;;;;;;\n"),
            quoted(contents),
            replace(quoted(contents), ".", ","),
            text("Walk 3: positions x, y and z\nRecorded;2024-01-02\n\n%s", contents),
            text("sep=;\n%s", semicolons),
            with_case(contents, true),
            with_case(contents, false)};
        for (int i = 0; i < DM_COUNT(forms); i++)
            expect_clean(write_text(name, forms[i]));
        expect_clean(write_text(text("Zoë's trials/übung 1 %s", with_case(name, true)), contents));
        for (int i = 0; i < DM_COUNT(ENCODINGS); i++) {
            expect_clean(encode(name, contents, ENCODINGS[i]));
            dm_trial trial =
                read_trial(encode(name, replace(contents, "Toe", "Größe é"), ENCODINGS[i]));
            assert_string_equal(trial.names.items[1], "Größe é");
        }
    }
}

typedef struct {
    const char *file, *from, *to, *message;
} form;

static const char *write_form(const form *f) {
    CONTAINS(clean(f->file), f->from);
    return write_text(f->file, replace(clean(f->file), f->from, f->to));
}

TEST(each_layouts_own_quirks) {
    static const form FORMS[] = {
        {"markers.trc", "\t3\t2\t", "\t900\t2\t", "says 900 frames"},
        {"markers.trc", "\t3\t2\t", "\t3\t7\t", "says 7 markers"},
        {"markers.trc", "50.0\t50.0", "250\t250", "says 250 Hz"},
        {"markers.trc", "NaN", "0", "count as hidden"},
        {"markers.trc", "NaN", "", NULL},
        {"markers.trc", "\tNaN\tNaN\tNaN\n", "\n", NULL},
        {"markers.trc", "\t", "   ", NULL},
        {"markers.trc", "Toe", "Subject 1:Toe", NULL},
        {"plain.csv", "_", " ", NULL},
        {"plain.csv", "_", ".", NULL},
        {"plain.csv", " (mm)", "[millimetres]", NULL},
        {"plain.csv", " (mm)", "_mm", NULL},
        {"plain.csv", "Hip_x (mm),Hip_y (mm),Hip_z (mm)", "x_Hip,y_Hip,z_Hip", NULL},
        {"plain.csv", "Hip_x (mm),Hip_y (mm),Hip_z (mm)", "Hip (X),Hip (Y),Hip (Z)", NULL},
        {"plain.csv", "time", "Time (s)", NULL},
        {"plain.csv", ",,,\n", "\n", NULL},
        {"plain.csv", ",,,", ",NaN,#N/A,null", NULL},
        {"nexus.csv", "Hip", "Subject 1:Hip", NULL},
        {"motive.csv", "\n,Type,", "\nType,,", NULL},
        {"motive.csv", "Frames,3", "Frames,8", "says 8 frames"},
        {"qualisys.tsv", "0.000", "NULL", NULL},
        {"qualisys.tsv", "Frame\tTime\tHip X\tHip Y\tHip Z\tToe X\tToe Y\tToe Z\n", "", NULL}};
    for (int i = 0; i < DM_COUNT(FORMS); i++) {
        const char *path = write_form(&FORMS[i]);
        expect_clean(path);
        dm_trial trial = read_trial(path);
        if (FORMS[i].message)
            CONTAINS(dm_names_list(&trial.warnings).text, FORMS[i].message);
    }
}

TEST(plain_tables_without_a_clock_or_in_other_units) {
    static const char *const TABLES[] = {
        "time_ms Hip_x_cm Hip_y_cm Hip_z_cm Toe_x_m Toe_y_m Toe_z_m\n0 .15 .25 -.35 .004 .005 "
        ".006\n"
        "20 nan nan nan .007 .008 .009\n40 1 1.1 1.2 nan nan nan\n",
        ",t,Hip_x_mm,Toe_x,Hip_y,Toe_y,Hip_z,Toe_z,Hip_score,note\n0,7,1.5,4,2.5,5,-3.5,6,1,start\n"
        "1,7.02,,7,,8,,9,0,\n2,7.04,10,,11,,12,,1,\"a, b\"\n",
        "NO_OF_FRAMES\t3\nFREQUENCY\t50\nMARKER_NAMES\tHip\tToe\n1.5\t2.5\t-3.5\t4\t5\t6\n"
        "NULL\tNULL\tNULL\t7\t8\t9\n10\t11\t12\t0\t0\t0\n"};
    dm_trial trial;
    for (int i = 0; i < DM_COUNT(TABLES); i++) {
        trial = read_trial(write_text("a.csv", TABLES[i]));
        expect_points(&trial);
    }
    const char *bare = write_text(
        "bare.csv",
        "Hip_x,Hip_y,Hip_z,Toe_x,Toe_y,Toe_z\n1.5,2.5,-3.5,4,5,6\n,,,7,8,9\n10,11,12,,,\n");
    FAILS(read_with(bare, (dm_read_options){0}, &trial), "bare.csv:1: the rate is unknown");
    FAILS(read_with(bare, (dm_read_options){.rate = 50}, &trial), "pass --units");
    OK(read_with(bare, (dm_read_options){.rate = 50, .unit = 0.001}, &trial));
    expect_points(&trial);
    for (int per_metre = 1; per_metre <= 1000; per_metre *= per_metre == 1 ? 100 : 10) {
        const char *row = text("%g,0,0,0,%g,0", 0.1 * per_metre, 1.6 * per_metre);
        trial = read_trial(
            write_text("a.csv", text("time,A_x,A_y,A_z,B_x,B_y,B_z\n0,%s\n0.0167,%s\n0.0333,%s\n",
                                     row, row, row)));
        NEAR(trial.positions[1].e[1], 1.6, 1e-12);
        NEAR(trial.rate, 60, 0);
        CONTAINS(trial.warnings.items[0], "the columns state no unit");
    }
}

TEST(what_is_ambiguous_or_not_3d_is_named) {
    static const form FORMS[] = {
        {"markers.trc", "mm", "px", "markers.trc:3: the unit \"px\" is not a length; triangulate"},
        {"markers.trc", "10.0", "1,234", "markers.trc:9: other numbers have a decimal point"},
        {"plain.csv", "10.0", "\"1,234\"", "plain.csv:4: other numbers have a decimal point"},
        {"plain.csv", "10.0", "\"1,234.5\"", "plain.csv:4: \"1,234.5\" in column 3 (Hip)"},
        {"plain.csv", ".", ",", "plain.csv:2: this row has 15 values for 8 columns; if its commas"},
        {"plain.csv", "(mm)", "(px)", "plain.csv:1: these are 2D or pixel keypoints"},
        {"plain.csv", "_z (mm)", "_confidence", "plain.csv:1: these are 2D or pixel keypoints"},
        {"plain.csv", "Toe_y", "Toe_w", "plain.csv:1: \"Toe\" has no column for y"},
        {"plain.csv", "(mm)", "(deg)", "plain.csv:1: the unit \"deg\" is not a length"},
        {"plain.csv", ",0.5", ",5", "plain.csv:1: in seconds, the times give 0.5 frames a second"},
        {"plain.csv", "0.54", "0.50", "plain.csv:4: the time is missing or does not advance"},
        {"plain.csv", "0.52", "0.50", "plain.csv: data rows 1 and 2 have the same time"},
        {"plain.csv", "12.0,,,\n", "1",
         "plain.csv:4: this row has 5 values for 8 columns; the file is cut"},
        {"plain.csv", "_", "", "plain.csv: no line has columns such as NAME_x"},
        {"two_rows.csv", ",z,", ",w,", "two_rows.csv:2: these are 2D or pixel keypoints"},
        {"nexus.csv", "Trajectories", "Segments", "nexus.csv: this export of Vicon Nexus's has no"},
        {"motive.csv", ",Marker", ",Rigid Body", "motive.csv:7: no column holds a marker"},
        {"qualisys.tsv", "3D", "6D", "qualisys.tsv:9: this holds Qualisys's 6D data"}};
    for (int i = 0; i < DM_COUNT(FORMS); i++)
        FAILS(read_with(write_form(&FORMS[i]), (dm_read_options){0}, &(dm_trial){0}),
              FORMS[i].message);
}

TEST(times_may_be_rounded_or_uneven_and_labels_may_repeat) {
    const char *fast = replace(replace(clean("markers.trc"), "50.0", "250"), "0.52", "0.50");
    dm_trial trial = read_trial(write_text("a.trc", replace(fast, "0.54", "0.51")));
    NEAR(trial.times[1], 0.504, 1e-12);
    trial = read_trial(write_text("a.trc", replace(clean("markers.trc"), "0.52", "0.523")));
    assert_true(trial.times[1] == 0.523 && trial.rate == 50);
    for (int f = 0; f < DM_COUNT(FILES); f++) {
        trial = read_trial(write_text(FILES[f], replace(clean(FILES[f]), "Toe", "Hip")));
        OK(dm_marker_file_write(scratch_path("b.trc"), &trial, 0, error));
        trial = read_trial(scratch_path("b.trc"));
        assert_string_equal(dm_names_list(&trial.names).text, "Hip, Hip_2");
        NEAR(trial.positions[3].e[2], 0.009, 1e-12);
    }
}

TEST(motions_in_old_headers_radians_and_state_paths) {
    const char *mot = clean("angles.mot"),
               *radians = replace(replace(mot, "45.0", "0.78539816"), "90.0", "1.57079633"),
               *body = strstr(mot, "endheader");
    const char *forms[] = {
        mot,
        replace(replace(radians, "-22.5", "0"), "=yes", "=no"),
        replace(replace(radians, "-22.5", "0"), "inDegrees=yes\n", ""),
        text("name Angles\ndatacolumns 3\ndatarows 2\nrange 0 0.5\n%s", body),
        strstr(mot, "time"),
        replace(mot, "nRows=2", "nRows=77"),
        with_case(mot, true),
        replace(replace(mot, "\t", ";"), ".", ","),
        replace(mot, "knee_angle_r", "/jointset/walker_knee_r/knee_angle_r/value")};
    dm_skeleton skeleton;
    OK(dm_builtin_skeleton(&skeleton, arena, error));
    for (int i = 0; i < DM_COUNT(forms); i++) {
        dm_table table = read_table(encode("a.MOT", forms[i], i % 2 ? "UTF-16" : "UTF-8"));
        dm_motion motion;
        OK(dm_motion_from_table(&motion, &skeleton, &table, &(dm_names){0}, arena, error));
        NEAR(dm_motion_pose(&motion, 1)[dm_skeleton_find_coordinate(&skeleton, "knee_angle_r")],
             DM_PI / 2, 1e-8);
    }
}

static dm_buffer c3d_of(const char *trc) {
    dm_trial trial = read_trial(write_text("a.trc", trc));
    OK(dm_marker_file_write(scratch_path("a.c3d"), &trial, 0, error));
    return read_bytes(scratch_path("a.c3d"));
}

/* Renames each parameter that has this name, so that the file lacks it. */
static const char *c3d_without(dm_buffer file, const char *name) {
    for (size_t at = 512; at < 1024; at++)
        if (memcmp(file.bytes + at, name, strlen(name)) == 0)
            file.bytes[at] = 'Q';
    return write_bytes("b.c3d", file.bytes, file.size);
}

TEST(c3d_files_that_lack_parameters_or_points) {
    static const char *const SPARE[] = {"USED", "RATE", "SCALE", "FRAMES", "DATA_START", "UNITS"};
    for (int i = 0; i < DM_COUNT(SPARE); i++)
        expect_clean(c3d_without(c3d_of(clean("markers.trc")), SPARE[i]));
    dm_trial trial = read_trial(c3d_without(c3d_of(clean("markers.trc")), "LABELS"));
    assert_string_equal(dm_names_list(&trial.names).text, "unlabelled_1, unlabelled_2");
    dm_buffer file = c3d_of(clean("markers.trc"));
    file.bytes[2] = 0;
    const char *empty = c3d_without(file, "USED");
    assert_int_equal(read_trial(empty).names.count, 0);
    FAILS(dm_recording_read(empty, &(dm_read_options){0}, &trial, &(dm_names){0}, arena, error),
          "b.c3d: the file holds no points");
}

TEST(a_models_outputs_in_c3d_are_no_markers) {
    /* A parameter that fills a block of its own: POINT:ANGLES, a list of one label. */
    const char angles[512] = "\6\1ANGLES\xF8\1\xFF\2\3\1Toe";
    dm_buffer plain = c3d_of(clean("markers.trc")), file = {.arena = arena};
    dm_buffer_add(&file, plain.bytes, 516);
    dm_buffer_add(&file, angles, sizeof angles);
    dm_buffer_add(&file, plain.bytes + 516, plain.size - 516);
    file.bytes[16]++;
    const char *path = write_bytes("b.c3d", file.bytes, file.size);
    dm_trial trial;
    expect_clean(path);
    OK(dm_recording_read(path, &(dm_read_options){0}, &trial, &(dm_names){0}, arena, error));
    assert_string_equal(dm_names_list(&trial.names).text, "Hip");
    NEAR(trial.positions[2].e[2], 0.012, 1e-9);
    CONTAINS(run("convert b.c3d b.trc").err, "pass --markers-only to leave them out: Toe");
    run_json("convert b.c3d b.trc --markers-only");
    assert_int_equal(read_trial(scratch_path("b.trc")).names.count, 1);
}

TEST(written_tables_read_back_and_hold_no_formula) {
    static const char *const NAMES[] = {"=1+1", "a;b \"c\", d", "-x", "@ (m)"};
    dm_trial trial = read_trial(fixture_path("forms/markers.trc"));
    for (int i = 0; i < 2 * DM_COUNT(NAMES); i++) {
        const char *path = scratch_path(i % 2 ? "a.csv" : "a.tsv");
        trial.names.items[1] = NAMES[i / 2];
        OK(dm_marker_file_write(path, &trial, i % 3 ? 0.001 : 0, error));
        dm_trial back = read_trial(path);
        BELOW(trial_distance(&trial, &back), 1e-12);
        assert_true(i / 2 == 1 || strstr(read_bytes(path).bytes, text("'%s_x", NAMES[i / 2])));
    }
}

int main(void) {
    RUN(CASE(any_table_in_any_form_of_text), CASE(each_layouts_own_quirks),
        CASE(plain_tables_without_a_clock_or_in_other_units),
        CASE(what_is_ambiguous_or_not_3d_is_named),
        CASE(times_may_be_rounded_or_uneven_and_labels_may_repeat),
        CASE(motions_in_old_headers_radians_and_state_paths),
        CASE(c3d_files_that_lack_parameters_or_points),
        CASE(a_models_outputs_in_c3d_are_no_markers),
        CASE(written_tables_read_back_and_hold_no_formula));
}
