/* Each limit of docs/formats.md, under caps on memory and processor time; damage; and a full disk.
 */
#include <archive.h>
#include <archive_entry.h>
#include <string.h>
#include <unistd.h>

#include "datasets/corpus.h"
#include "datasets/synthetic.h"
#include "formats/forces/force_file.h"
#include "formats/markers/marker_file.h"
#include "formats/storage/hdf5.h"
#include "infer/enhancer.h"
#include "synth/shards.h"
#include "tests/support/support.h"

static void expect_refusal(const char *words, const char *message) {
    outcome result = run_capped(words);
    CONTAINS(result.err, message);
    assert_int_equal(result.status, 1);
}

/* `part` is printed with its index, twice. */
static const char *repeat(const char *part, int count) {
    dm_buffer out = {.arena = arena};
    for (int i = 0; i < count; i++)
        dm_buffer_print(&out, part, i, i);
    return out.bytes;
}

static const char *trc(const char *names, const char *rows) {
    return text("DataRate\tNumFrames\tUnits\n100\t2000000000\tm\nFrame#\tTime%s\n%s", names, rows);
}

static const char *osim(const char *parts) {
    return text("<OpenSimDocument Version=\"30000\"><Model name=\"m\"><BodySet><objects><Body "
                "name=\"ground\"/>%s"
                "</objects></BodySet></Model></OpenSimDocument>",
                parts);
}

TEST(files_that_are_too_large_are_not_read) {
    static const struct {
        const char *name, *words;
        off_t megabytes;
    } FILES[] = {{"a.trc", "info a.trc", 2048},
                 {"a.c3d", "info a.c3d", 100000},
                 {"a.osim", "info a.osim", 129},
                 {"corpus.json", "info .", 129},
                 {"a.yaml", "curate . -o c --recipe a.yaml", 5}};
    for (int i = 0; i < DM_COUNT(FILES); i++) {
        assert_int_equal(truncate(write_text(FILES[i].name, ""), FILES[i].megabytes << 20), 0);
        expect_refusal(FILES[i].words, text("%s: the file has %d MB, and the limit", FILES[i].name,
                                            (int)FILES[i].megabytes));
    }
}

TEST(counts_past_a_limit_are_refused) {
    const char *pin = "<PinJoint name=\"j%d\"><parent_body>ground</parent_body></PinJoint>",
               *bone = "begin\nname b%d\ndirection 0 1 0\nlength 1\nend\n";
    const char *const cases[][3] = {
        {"a.trc", trc(repeat("\tM%d", 65536), "1\t0\n"), "65536 points, and the limit is 65535"},
        {"a.csv", text("time%s\n", repeat(",%d_x,%d_y", 65536)), "65536 points, and the limit"},
        {"a.mot", text("time%s\n", repeat("\ta", 270000)), "a.mot:1: this line is over the limit"},
        {"a.trc", trc(text("\t%s", repeat("a", 1001)), ""), "over the limit of 1000 bytes"},
        {"a.trc", trc(repeat("\tM%d", 60000), repeat("%d\t%d\n", 5000)),
         "over the limit of 268435456 samples"},
        {"a.bvh", text("HIERARCHY\nROOT r {\n%s", repeat("JOINT j%d {\n", 10001)),
         "over 10000 joints"},
        {"a.asf", text(":bonedata\n%s", repeat(bone, 1001)), "1000 bones"},
        {"a.osim", osim(repeat(text("<Body name=\"b%%d\"><Joint>%s</Joint></Body>", pin), 1001)),
         "limit of 1000 joints"},
        {"a.osim", osim(repeat("<Body name=\"b%d\"/>", 5001)), "limit of 5000 frames"},
        {"a.osim", osim(repeat("<a>", 100000)), "Excessive depth"},
        {"a.osim", "<!DOCTYPE a [<!ENTITY b \"c\">]><a>&b;</a>", "no <!DOCTYPE>"}};
    for (int i = 0; i < DM_COUNT(cases); i++) {
        write_text(cases[i][0], cases[i][1]);
        expect_refusal(text("info %s", cases[i][0]), cases[i][2]);
    }
    dm_buffer forces = {.arena = arena};
    for (int i = 0; i < 6 * 256; i++)
        dm_buffer_print(&forces, "\t%d_ground_force_%c%c", i / 6, "vp"[i / 3 % 2], "xyz"[i % 3]);
    write_text("forces.mot", text("time%s\n0%s\n1%s\n", forces.bytes, repeat("\t1", 6 * 256),
                                  repeat("\t1", 6 * 256)));
    FAILS(dm_force_file_read(scratch_path("forces.mot"), 0, &(dm_forces){0}, arena, error),
          "limits of 255 forces");
    write_text("deep/corpus.json", repeat("[", 1000000));
    expect_refusal("info deep", "maximum parsing depth");
}

TEST(yaml_cannot_be_deep_or_endless) {
    dm_buffer laughs = {.arena = arena};
    dm_buffer_print(&laughs, "a0: &a0 [%s]\n", repeat("x", 100000));
    for (int i = 1; i < 20; i++)
        dm_buffer_print(&laughs, "a%d: &a%d [%s0]\n", i, i, repeat(text("*a%d, ", i - 1), 10));
    const char *const cases[][2] = {{text("a: %s", repeat("[", 1000000)), "at most 32 deep"},
                                    {repeat("k%d: &a%d 1\n", 100000), "1000 anchors"},
                                    {"subject: ((a{999}){999}){999}", "((a{999})"},
                                    {laughs.bytes, "at most 1000000 values"}};
    for (int i = 0; i < DM_COUNT(cases); i++) {
        write_text("a.yaml", cases[i][0]);
        expect_refusal("curate . -o c --recipe a.yaml", cases[i][1]);
    }
}

TEST(a_small_file_cannot_ask_for_much_memory) {
    write_text("a.trc", trc(repeat("\tM%d", 20000), repeat("%d\t%d\n", 10000)));
    expect_refusal("info a.trc", "bytes cannot hold 10000 frames of 20000 points");
    write_text("a.bvh", text("HIERARCHY\nROOT r {\nCHANNELS 1 Xposition\n%s}\nMOTION\nFrames: "
                             "1\nFrame Time: 0.01\n%s",
                             repeat("JOINT j%d {\n}\n", 5000), repeat("0\n", 50000)));
    expect_refusal("info a.bvh", "bytes cannot hold 50000 frames of 5001 points");
    write_text(
        "a.trc",
        trc("\tA", "1\t0\t1\t2\t3\n2\t0.01\t1\t2\t3\n3\t0.02\t1\t2\t3\n4\t500000\t1\t2\t3\n"));
    expect_refusal("enhance a.trc -o b.trc",
                   "a.trc: 4 frames span 500000 s, with a step of 500000 s after frame 3");
    assert_int_equal(run_capped("info a.trc").status, 0); /* whatever its header says */
    dm_trial trial = read_trial(fixture_path("forms/markers.trc"));
    OK(dm_marker_file_write(scratch_path("a.c3d"), &trial, 0, error));
    dm_buffer c3d = read_bytes(scratch_path("a.c3d"));
    memset(c3d.bytes + 2, 0xFF, 4);
    memset(c3d.bytes + 8, 0xFF, 2);
    write_bytes("a.c3d", c3d.bytes, c3d.size);
    expect_refusal("info a.c3d", "a.c3d: the file is cut short");
}

static void write_with_header(const char *name, const char *fixture, const char *from,
                              const char *to) {
    dm_h5 *file;
    json_t *header;
    const char *contents;
    OK(dm_h5_open(fixture_path(fixture), &file, arena, error));
    OK(dm_h5_read_header(file, NULL, 0, &header, arena, error));
    OK(dm_json_text(header, &contents, arena, error));
    OK(dm_json_parse(replace(contents, from, to), name, &header, arena, error));
    OK(dm_h5_create(scratch_path(name), &file, arena, error));
    OK(dm_h5_write_header(file, header, error));
    OK(dm_h5_save(file, error));
}

TEST(a_stored_header_cannot_promise_more_than_its_file_holds) {
    write_with_header("a.h5", "stored/v2/bilstm.h5", "\"units\": 4", "\"units\": 2048");
    expect_refusal("export a.h5 -o a.onnx", "bytes cannot hold the");
    const char *index = read_bytes(fixture_path("stored/v2/shards/index.json")).bytes;
    write_text("shards/index.json", replace(index, "\"windows\": 5", "\"windows\": 16000004"));
    expect_refusal("train shards -o e.h5", "it is missing, or too small for the 16000004 windows");
}

TEST(an_archive_cannot_unpack_to_much_more_than_itself) {
    struct archive *zip = archive_write_new();
    struct archive_entry *entry = archive_entry_new();
    archive_write_set_format_zip(zip);
    assert_int_equal(archive_write_open_filename(zip, scratch_path("a.zip")), ARCHIVE_OK);
    archive_entry_set_pathname(entry, "s1/a.trc");
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_write_header(zip, entry);
    const char *zeros = allocate(1 << 20, 1);
    for (int megabyte = 0; megabyte < 100; megabyte++)
        archive_write_data(zip, zeros, 1 << 20);
    archive_entry_free(entry);
    archive_write_free(zip);
    expect_refusal("curate a.zip -o c", "a.zip: with a.trc, it unpacks to over 200 times its size");
}

/* Changes one byte at a time. All but the seal's own mark must be noticed, and the file named. */
static void expect_damage_named(const char *name, dm_status (*read)(dm_arena *)) {
    enum { CHANGES = 300, MARK = 8 };
    dm_buffer file = read_bytes(scratch_path(name));
    dm_random random = dm_random_seed(3);
    for (int i = 0; i <= CHANGES; i++) {
        DM_SCRATCH(scratch);
        int at = dm_random_below(&random, (int)file.size - MARK),
            bit = i < CHANGES ? 1 << i % 8 : 0;
        file.bytes[at] = (char)(file.bytes[at] ^ bit);
        OK(dm_file_start_writing(scratch_path(name), file.bytes, file.size, error));
        if (bit)
            FAILS(read(&scratch), name);
        else
            OK(read(&scratch));
        file.bytes[at] = (char)(file.bytes[at] ^ bit);
    }
}

static dm_status read_enhancer(dm_arena *scratch) {
    return dm_enhancer_load(scratch_path("e.h5"), &(dm_enhancer){0}, scratch, error);
}

static dm_status read_subject(dm_arena *scratch) {
    return dm_subject_read(scratch_path("corpus"), "made-up/s0", &(dm_subject){0}, scratch, error);
}

static dm_status read_shard(dm_arena *scratch) {
    dm_shard_set set;
    DM_TRY(dm_shard_set_open(scratch_path("shards"), &set, scratch, error));
    return dm_shard_verify(&set, set.shards, error);
}

static void make_stored_files(void) {
    made_up_corpus("corpus", 3, 1);
    run_json("synth corpus -o shards --clean --rate 10 --window 0.5 --scales 1");
    run_json("train shards -o e.h5 --layers 1 --units 4 --epochs 1");
}

TEST(damage_anywhere_in_a_stored_file_is_named) {
    make_stored_files();
    expect_damage_named("e.h5", read_enhancer);
    expect_damage_named("corpus/subjects/made-up/s0.h5", read_subject);
    expect_damage_named("shards/train-00000.h5", read_shard);
    run_json("info corpus --verify");
    run_json("info shards --verify");
    assert_int_equal(truncate(scratch_path("shards/test-00000.h5"), 3000), 0);
    dm_remove(scratch_path("corpus/subjects/made-up/s1.h5"));
    expect_refusal("info shards --verify", "test-00000.h5: this is not an HDF5 file, or it is cut");
    expect_refusal("info corpus --verify", "s1.h5: cannot open it");
}

static void copy_folder(const char *from, const char *to) {
    dm_names files = {0};
    OK(dm_folder_list(scratch_path(from), DM_ANY_DEPTH, &files, arena, error));
    for (int i = 0; i < files.count; i++) {
        dm_buffer file = read_bytes(files.items[i]);
        write_bytes(text("%s%s", to, files.items[i] + strlen(scratch_path(from))), file.bytes,
                    file.size);
    }
}

TEST(a_full_disk_loses_nothing) {
    static const char *const CALLS[][2] = {
        {"convert lab/subject01/walk.c3d out/a.trc", "--up z"},
        {"fit lab/subject01 -o out/fit", "--mass 50"},
        {"curate lab -o out/corpus", "--rate 90"},
        {"synth corpus -o out/shards --scales 1", "--seed 2"},
        {"train shards -o out/e.h5 --arch linear", "--networks 1"}};
    make_stored_files();
    OK(dm_synthetic_dataset(scratch_path("lab"), 1, 0.6, dm_random_seed(1), error));
    for (int i = 0; i < DM_COUNT(CALLS); i++)
        run_json("%s", CALLS[i][0]);
    copy_folder("out", "before");
    for (int i = 0; i < DM_COUNT(CALLS); i++) {
        outcome result = run_on_full_disk(text("%s %s", CALLS[i][0], CALLS[i][1]));
        CONTAINS(result.err, "free some space and run again");
        assert_int_equal(result.status, 1);
    }
    dm_remove(scratch_path("out/e.h5.checkpoint.log.csv"));
    assert_true(expect_same_folders("before", "out") > 15);
}

int main(void) {
    RUN(CASE(files_that_are_too_large_are_not_read), CASE(counts_past_a_limit_are_refused),
        CASE(yaml_cannot_be_deep_or_endless), CASE(a_small_file_cannot_ask_for_much_memory),
        CASE(a_stored_header_cannot_promise_more_than_its_file_holds),
        CASE(an_archive_cannot_unpack_to_much_more_than_itself),
        CASE(damage_anywhere_in_a_stored_file_is_named), CASE(a_full_disk_loses_nothing));
}
