#include <archive.h>
#include <archive_entry.h>

#include "datasets/corpus.h"
#include "datasets/sources/discovery.h"
#include "datasets/synthetic.h"
#include "formats/markers/marker_file.h"
#include "tests/support/support.h"

/* The subjects of these empty files, as "ID:FILES ...". */
static const char *subjects_of(const char *top, const char *files) {
    dm_names names = names_of(files);
    dm_discovery found = {.unpacked = scratch_path("unpacked")};
    const char *result = "", *folder = scratch_path(top);
    for (int i = 0; i < names.count; i++)
        write_text(text("%s/%s", top, names.items[i]), "");
    OK(dm_discover(&(dm_names){&folder, 1}, NULL, &found, arena, error));
    for (int i = 0; i < found.count; i++)
        result = text("%s%s%s:%d", result, i ? " " : "", found.sources[i].id,
                      found.sources[i].recordings.count);
    return result;
}

TEST(files_are_grouped_by_folder_name_and_recipe) {
    assert_string_equal(subjects_of("a", "ann/static/x.c3d ann/y.C3D bob/trials/t/markers.trc"),
                        "a/ann:2 a/bob:1");
    assert_string_equal(subjects_of("b", "S01_walk.bvh S01_run.bvh S02_walk.bvh"),
                        "b/S01:2 b/S02:1");
    assert_string_equal(subjects_of("c", "subject1/s1.c3d subject1/s2.c3d"), "c/subject1:2");
    assert_string_equal(
        subjects_of("HDM05", "cuts/HDM_bd_hop.amc all/HDM_bd_1.c3d all/HDM_mm_1.c3d"),
        "HDM05/bd:2 HDM05/mm:1");
    write_text("d/densemark.yaml", "subject: 'by-([a-z]+)'\n");
    assert_string_equal(subjects_of("d", "x/by-ann.trc y/by-ann.trc y/by-bob.trc"),
                        "d/ann:2 d/bob:1");
}

TEST(a_faulty_recipe_is_named_with_its_key) {
    static const char *const FAULTS[][2] = {
        {"rait: 60", "no key \"rait\""},      {"rate: fast", "rate must be a number"},
        {"subject: 's[0-9]'", "in brackets"}, {"files: [{rate: 60}]", "has no match"},
        {"[a, b]", "densemark.yaml"},         {"subjects: {s1: {height_m: 180}}", "metres"}};
    write_text("lab/s1/a.c3d", "");
    for (int i = 0; i < DM_COUNT(FAULTS); i++) {
        write_text("lab/densemark.yaml", FAULTS[i][0]);
        outcome result = run("curate lab -o corpus");
        CONTAINS(result.err, "densemark.yaml");
        CONTAINS(result.err, FAULTS[i][1]);
        assert_true(result.status == 1 && !dm_is_folder(scratch_path("corpus")));
    }
}

TEST(a_recipe_corrects_what_the_files_say) {
    OK(dm_synthetic_dataset(scratch_path("made"), 1, 0.6, dm_random_seed(1), error));
    dm_trial trial = read_trial(scratch_path("made/subject01/walk.c3d"));
    const char *aliases = "";
    for (int i = 0; i < trial.names.count; i++) {
        aliases = text("%s  point%d: %s\n", aliases, i, trial.names.items[i]);
        trial.names.items[i] = text("point%d", i);
    }
    OK(dm_marker_file_write(scratch_path("lab/p1/walk.trc"), &trial, 0, error));
    write_text("lab/p1/junk.trc", "");
    CONTAINS(run("curate lab -o corpus").err, "junk.trc");
    write_text(
        "lab/densemark.yaml",
        text("licence: CC0\ncitation: A *made-up* study.\nexclude: junk*\nup: z\n"
             "subjects: {p1: {mass_kg: 61}}\nfiles: [{match: walk*, rate: 50}]\naliases:\n%s",
             aliases));
    NEAR(number_at(run_json("curate lab -o corpus"), "datasets/lab/seconds"), 1.22, 1e-6);
    dm_subject subject;
    OK(dm_subject_read(scratch_path("corpus"), "lab/p1", &subject, arena, error));
    assert_true(subject.figures->person.mass == 61 && !subject.figures->mass_estimated &&
                subject.figures->height_estimated);
    const char *card = read_bytes(scratch_path("corpus/CARD.md")).bytes;
    CONTAINS(card, "Licence: CC0. A \\*made-up\\* study.");
    CONTAINS(card, "junk.trc: the recipe excludes it");
    CONTAINS(card, "| knee_angle_r | ");
}

/* `members` are pairs of a name in the archive and a file. */
static void pack(const char *name, const char *members) {
    struct archive *archive = archive_write_new();
    dm_names words = names_of(members);
    assert_int_equal(archive_write_set_format_filter_by_ext(archive, name), ARCHIVE_OK);
    assert_int_equal(archive_write_open_filename(archive, scratch_path(name)), ARCHIVE_OK);
    for (int i = 0; i < words.count; i += 2) {
        dm_buffer contents = read_bytes(scratch_path(words.items[i + 1]));
        struct archive_entry *entry = archive_entry_new();
        archive_entry_set_pathname(entry, words.items[i]);
        archive_entry_set_size(entry, (la_int64_t)contents.size);
        archive_entry_set_mode(entry, AE_IFREG | 0644);
        archive_write_header(archive, entry);
        archive_write_data(archive, contents.bytes, contents.size);
        archive_entry_free(entry);
    }
    archive_write_free(archive);
}

TEST(archives_count_as_folders_and_stay_inside_them) {
    OK(dm_synthetic_dataset(scratch_path("made"), 3, 0.5, dm_random_seed(1), error));
    pack("inner.tar.gz", "walk.c3d made/subject02/walk.c3d");
    write_text("raw/bad.zip", "PK\3\4 and no more");
    pack("raw/lab.zip", "a/walk.c3d made/subject01/walk.c3d b.tar.gz inner.tar.gz "
                        "../../../c/walk.c3d made/subject03/walk.c3d");
    json_t *index = run_json("curate raw -o corpus");
    assert_true(number_at(index, "datasets/lab/subjects") == 3);
    CONTAINS(json_string_value(json_array_get(json_object_get(index, "rejections"), 0)),
             "bad.zip: the archive");
    assert_true(!dm_is_folder(scratch_path("c")) && !dm_is_folder(scratch_path("corpus/.pending")));
    assert_true(number_at(run_json("curate raw/lab.zip -o corpus"), "subjects_fitted") == 0);
}

int main(void) {
    RUN(CASE(files_are_grouped_by_folder_name_and_recipe),
        CASE(a_faulty_recipe_is_named_with_its_key), CASE(a_recipe_corrects_what_the_files_say),
        CASE(archives_count_as_folders_and_stay_inside_them));
}
