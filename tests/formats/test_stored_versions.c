/* What users stored with any release must open, whole, in this one. */
#include "datasets/synthetic.h"
#include "formats/storage/hdf5.h"
#include "infer/enhancer.h"
#include "tests/support/support.h"

static const char *const VERSIONS[] = {"stored/v1", "stored/v2"};

static double evaluate(const char *folder, const char *enhancer) {
    return number_at(run_json("eval %s/corpus --enhancer %s --no-angles", folder, enhancer),
                     "enhancers/0/rmse_mm");
}

TEST(each_version_gives_the_results_that_it_gave) {
    for (int v = 0; v < DM_COUNT(VERSIONS); v++) {
        const char *folder = fixture_path(VERSIONS[v]);
        json_t *stored;
        OK(dm_json_read(text("%s/eval.json", folder), &stored, arena, error));
        double expected = number_at(stored, "enhancers/0/rmse_mm");
        NEAR(evaluate(folder, text("%s/enhancer.h5", folder)), expected, 0.01);
        dm_buffer checkpoint = read_bytes(text("%s/stopped.h5.checkpoint", folder));
        write_bytes("resumed.h5.checkpoint", checkpoint.bytes, checkpoint.size);
        CONTAINS(run("train %s/shards -o resumed.h5 --resume --precision fp32", folder).err,
                 "resuming the body");
        NEAR(evaluate(folder, "resumed.h5"), expected, 0.1);
    }
}

TEST(varied_shards_and_body_features_open_from_the_second_version_on) {
    static const char *const NAMES[] = {"bilstm", "transformer"};
    for (int i = 0; i < (DM_COUNT(VERSIONS) - 1) * DM_COUNT(NAMES); i++) {
        const char *folder = fixture_path(VERSIONS[1 + i / DM_COUNT(NAMES)]),
                   *stem = text("%s/%s", folder, NAMES[i % DM_COUNT(NAMES)]);
        json_t *stored;
        OK(dm_json_read(text("%s.json", stem), &stored, arena, error));
        NEAR(evaluate(folder, text("%s.h5", stem)), number_at(stored, "enhancers/0/rmse_mm"), 0.01);
        run_json("train %s/varied -o tuned.h5 --from %s.h5 --epochs 1", folder, stem);
    }
}

TEST(each_versions_corpus_takes_more_subjects_and_keeps_its_own) {
    OK(dm_synthetic_dataset(scratch_path("lab"), 1, 0.5, dm_random_seed(7), error));
    for (int v = 0; v < DM_COUNT(VERSIONS); v++) {
        const char *folder = text("%s/corpus", fixture_path(VERSIONS[v]));
        dm_names files = {0};
        OK(dm_folder_list(folder, DM_ANY_DEPTH, &files, arena, error));
        for (int i = 0; i < files.count; i++) {
            dm_buffer bytes = read_bytes(files.items[i]);
            write_bytes(replace(files.items[i], folder, text("corpus%d", v)), bytes.bytes,
                        bytes.size);
        }
        json_t *before = run_json("info corpus%d", v);
        if (v > 0)
            run_json("synth corpus%d -o shards --clean --window 0.2 --balance", v);
        json_t *after = run_json("curate lab -o corpus%d", v),
               *subjects = json_object_get(before, "subjects");
        assert_int_equal(json_array_size(json_object_get(after, "subjects")),
                         json_array_size(subjects) + 1);
        for (size_t i = 0; i < json_array_size(subjects); i++) {
            json_t *old = json_array_get(subjects, i),
                   *now = json_array_get(json_object_get(after, "subjects"), i + 1);
            assert_true(json_equal(json_object_get(old, "split"), json_object_get(now, "split")));
            NEAR(number_at(now, "seconds"), number_at(old, "seconds"), 1e-9);
            run_json("export corpus%d --subject %s -o out", v, dm_json_get_string(old, "id", ""));
        }
    }
}

TEST(the_first_seal_is_still_checked) {
    dm_buffer file = read_bytes(fixture_path("stored/seal1.h5"));
    OK(dm_enhancer_load(fixture_path("stored/seal1.h5"), &(dm_enhancer){0}, arena, error));
    file.bytes[100] ^= 1;
    FAILS(dm_enhancer_load(write_bytes("a.h5", file.bytes, file.size), &(dm_enhancer){0}, arena,
                           error),
          "its checksum is wrong");
}

TEST(a_later_version_or_another_kind_of_file_is_named) {
    dm_enhancer enhancer;
    dm_h5 *file;
    json_t *header;
    OK(dm_json_parse("{\"format\": \"densemark-enhancer\", \"version\": 99}", "", &header, arena,
                     error));
    OK(dm_h5_create(scratch_path("later.h5"), &file, arena, error));
    OK(dm_h5_write_header(file, header, error));
    OK(dm_h5_save(file, error));
    FAILS(dm_enhancer_load(file->path, &enhancer, arena, error), "upgrade densemark");
    FAILS(dm_enhancer_load(fixture_path("stored/v1/shards/test-00000.h5"), &enhancer, arena, error),
          "but a densemark-shard");
}

int main(void) {
    RUN(CASE(the_first_seal_is_still_checked), CASE(each_version_gives_the_results_that_it_gave),
        CASE(varied_shards_and_body_features_open_from_the_second_version_on),
        CASE(each_versions_corpus_takes_more_subjects_and_keeps_its_own),
        CASE(a_later_version_or_another_kind_of_file_is_named));
}
