/* Users' own points, fine-tuning, and exports. */
#include "infer/enhancer.h"
#include "tests/support/support.h"

#define SMALL "--layers 1 --units 12 --batch 8 --epochs 2 --threads 2"

static void make_shards(const char *options) {
    made_up_corpus("corpus", 4, 1);
    run_json("synth corpus -o shards --preset video --window 0.4 --variants 6 %s", options);
}

TEST(any_points_can_be_inputs_and_outputs) {
    write_text("in.yaml",
               "markers:\n"
               "  RHip: {left: LHip, body: pelvis, at: [-0.05, -0.08, 0.09], play_mm: 9}\n"
               "  RShoulder: {left: LShoulder, body: torso, at: [0, 0.37, 0.17], play_mm: 9}\n"
               "  RPatella: {left: LPatella, body: femur_r, at: [0.05, -0.4, 0], play_mm: 9}\n");
    write_text("out.yaml",
               "markers:\n"
               "  RThigh: {left: LThigh, body: femur_r, at: [0.02, -0.3, 0.02], play_mm: 9}\n"
               "  Sternum: {body: torso, at: [0.08, 0.3, 0], play_mm: 9}\n");
    make_shards("--keypoints in.yaml --markers out.yaml");
    for (int body = 0; body < 2; body++) {
        run_json("train shards -o own.h5 --features %s " SMALL, body ? "body" : "plain");
        json_t *table = run_json("eval corpus --enhancer own.h5 --keypoints in.yaml --markers "
                                 "out.yaml --no-angles --noise 0 --free-rotations 0");
        BELOW(number_at(table, "enhancers/0/rmse_by_marker_mm/LThigh"), 40);
        assert_int_equal(
            json_object_size(json_object_get(json_array_get(json_object_get(table, "enhancers"), 0),
                                             "rmse_by_marker_mm")),
            3);
    }
    CONTAINS(run("eval corpus --enhancer own.h5").err, "pass the --keypoints and --markers");
    CONTAINS(run("train shards -o a.h5 --from built-in").err, "which this data lacks");
    CONTAINS(run("synth corpus -o bad --keypoints in.yaml --markers in.yaml").err,
             "both a keypoint and a marker");
    run_json("synth corpus -o other --preset video --window 0.4 --variants 1 --keypoints out.yaml");
    CONTAINS(run("train other -o a.h5").err, "need the keypoint RHip");
    run_json("train other -o a.h5 --features plain --arch linear");
}

static double logged(const json_t *summary, int row) {
    return number_at(summary, text("log/%d/validation_rmse_mm", row));
}

TEST(fine_tuning_starts_where_an_enhancer_ended_and_never_ends_worse) {
    make_shards("");
    json_t
        *first = run_json("train shards -o first.h5 --arch bilstm " SMALL),
        *second = run_json(
            "train shards -o second.h5 --from first.h5 --epochs 2 --batch 8 --learning-rate 0.006"),
        *ruined =
            run_json("train shards -o third.h5 --from first.h5 --epochs 1 --learning-rate 100");
    NEAR(logged(second, 0), number_at(first, "validation_rmse_mm/body"), 0.002);
    BELOW(number_at(second, "validation_rmse_mm/body"), 0.97 * logged(second, 0));
    assert_true(logged(ruined, 1) > 2 * logged(ruined, 0));
    NEAR(number_at(run_json("eval corpus --enhancer third.h5 --no-angles"), "enhancers/0/rmse_mm"),
         number_at(run_json("eval corpus --enhancer first.h5 --no-angles"), "enhancers/0/rmse_mm"),
         1e-9);
    CONTAINS(run("train shards -o a.h5 --from first.h5 --units 9").err,
             "keeps that enhancer's networks");
    CONTAINS(run("train shards -o first.h5 --from first.h5").err, "would replace this input");
}

static bool has_stepped(void) {
    return dm_is_file(scratch_path("killed.h5.log.csv"));
}

TEST(muon_with_averaged_weights_resumes_to_the_same_enhancer) {
    make_shards("");
    run_json("train shards -o plain.h5 " SMALL " --epochs 6");
    json_t *whole = run_json("train shards -o whole.h5 --average 10 " SMALL " --epochs 6");
    run_until(has_stepped, "train shards -o killed.h5 --average 10 --checkpoint-every 1e-9 " SMALL
                           " --epochs 6");
    CONTAINS(run("train shards -o killed.h5 --resume --threads 2").err, "resuming the body");
    assert_true(same_bytes(scratch_path("whole.h5"), scratch_path("killed.h5")));
    BELOW(logged(whole, 5), logged(whole, 0));
    assert_true(number_at(run_json("info plain.h5"), "origin/validation_rmse_mm/body") !=
                number_at(whole, "validation_rmse_mm/body"));
}

/* scripts/compare onnx and keras run the exports in those programs. */
TEST(an_export_for_opencap_reads_back_with_the_same_weights) {
    dm_enhancer ours, theirs;
    make_shards("");
    run_json("train shards -o a.h5 --arch lstm --features plain --networks 2 " SMALL);
    run_json("export a.h5 -o LSTM");
    OK(dm_enhancer_load(scratch_path("a.h5"), &ours, arena, error));
    OK(dm_enhancer_load(scratch_path("LSTM"), &theirs, arena, error));
    for (int i = 0; i < DM_STANDARD_PARTS; i++) {
        const dm_network *network = &ours.parts[i].network;
        assert_memory_equal(network->parameters, theirs.parts[i].network.parameters,
                            network->parameter_count * sizeof(float));
        assert_memory_equal(ours.parts[i].deviation, theirs.parts[i].deviation,
                            (size_t)network->shape.inputs * sizeof(double));
    }
    CONTAINS(run("export a.h5 -o LSTM").err, "may be the original");
    CONTAINS(run("export built-in -o other").err, "export this one to an .onnx file");
    assert_true(json_is_true(json_object_get(run_json("export built-in -o a.onnx"), "takes_gaps")));
    assert_true(read_bytes(scratch_path("a.onnx")).size > 1000000);
}

int main(void) {
    RUN(CASE(any_points_can_be_inputs_and_outputs),
        CASE(fine_tuning_starts_where_an_enhancer_ended_and_never_ends_worse),
        CASE(muon_with_averaged_weights_resumes_to_the_same_enhancer),
        CASE(an_export_for_opencap_reads_back_with_the_same_weights));
}
