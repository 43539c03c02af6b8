/* What users stored with any release must open, whole, in this one. */
#include "formats/storage/hdf5.h"
#include "infer/enhancer.h"
#include "tests/support/support.h"

static const char *const VERSIONS[] = {"stored/v1"};

static double evaluate(const char *folder, const char *enhancer) {
    return number_at(run_json("eval %s/corpus --enhancer %s", folder, enhancer),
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
        CONTAINS(run("train %s/shards -o resumed.h5 --resume", folder).err, "resuming the body");
        NEAR(evaluate(folder, "resumed.h5"), expected, 0.1);
    }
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
    RUN(CASE(each_version_gives_the_results_that_it_gave),
        CASE(a_later_version_or_another_kind_of_file_is_named));
}
