#include "datasets/synthetic.h"
#include "fitting/fit.h"
#include "fitting/marker_set.h"
#include "tests/support/support.h"

typedef struct {
    dm_skeleton skeleton;
    dm_motion motions[DM_MOVEMENT_COUNT];
    dm_recordings recordings;
} subject;

/* A person of another size than the model, whose thigh marker sits 5 cm from where the set has it.
 */
static subject made_up(const char *path) {
    subject s = {0};
    dm_skeleton generic;
    dm_person person;
    OK(dm_marker_set_known("plug-in-gait", &generic, arena, error));
    OK(dm_synthetic_person(&generic, dm_random_seed(5), &s.skeleton, &person, arena, error));
    s.skeleton.markers[dm_skeleton_find_marker(&s.skeleton, "RTHI")].location.e[0] += 0.05;
    for (int i = 0; i < DM_MOVEMENT_COUNT; i++) {
        dm_trial trial;
        OK(dm_synthetic_motion(&s.skeleton, (dm_movement)i, 2, 30, dm_random_seed(6), &s.motions[i],
                               arena, error));
        OK(dm_motion_markers(&s.motions[i], &s.skeleton, path, &trial, arena, error));
        OK(dm_recordings_add(&s.recordings, &trial, arena, error));
    }
    return s;
}

static dm_status fit_subject(subject *s, dm_fit *fit, dm_names *warnings) {
    return dm_fit_subject(&s->recordings, &(dm_fit_options){0}, fit, warnings, arena, error);
}

TEST(scales_offsets_and_angles_are_recovered) {
    subject s = made_up("a.trc");
    dm_fit fit;
    OK(fit_subject(&s, &fit, &(dm_names){0}));
    assert_string_equal(fit.marker_set, "plug-in-gait");
    assert_string_equal(dm_names_list(&s.recordings.names).text, "a, a_2, a_3");
    BELOW(fit.mean_error, 0.001);
    dm_names bones = names_of("femur_r tibia_l humerus_l");
    for (int i = 0; i < bones.count; i++) {
        int body = dm_skeleton_find_body(&s.skeleton, bones.items[i]);
        NEAR(fit.skeleton.bodies[body].scale.e[1], s.skeleton.bodies[body].scale.e[1], 0.01);
    }
    NEAR(fit.calibration.offsets[dm_skeleton_find_marker(&fit.skeleton, "RTHI")].e[0], 0.05, 0.003);
    for (int i = 0; i < s.motions[0].frame_count * s.motions[0].coordinate_count; i++)
        NEAR(fit.results[0].motion.poses[i], s.motions[0].poses[i], 2 * DM_DEGREE);
}

TEST(z_up_is_turned_in_c3d_and_only_suspected_in_trc) {
    dm_mat3 y_from_z = dm_rotation_to_y_up(DM_UP_Z), z_from_y = dm_transpose(&y_from_z);
    for (int c3d = 0; c3d < 2; c3d++) {
        subject s = made_up(c3d ? "a.c3d" : "a.trc");
        dm_fit fit;
        dm_names warnings = {0};
        for (int i = 0; i < s.recordings.count; i++)
            dm_trial_rotate(&s.recordings.trials[i], &z_from_y);
        OK(fit_subject(&s, &fit, &warnings));
        CONTAINS(warnings.items[0], "--up");
        NEAR(fit.results[0].motion.poses[1], c3d ? 0 : DM_PI / 2, 0.2);
        BELOW(fit.mean_error, 0.001);
    }
}

TEST(wrong_units_strange_labels_and_two_people_are_named) {
    dm_fit fit;
    subject s = made_up("a.trc");
    dm_trial *trial = s.recordings.trials;
    s.recordings.count = 1;
    dm_trial_rotate(trial, &(dm_mat3){{{{1000, 0, 0}}, {{0, 1000, 0}}, {{0, 0, 1000}}}});
    FAILS(fit_subject(&s, &fit, &(dm_names){0}), "pass --units mm");
    for (int m = 0; m < trial->names.count; m++)
        trial->names.items[m] = text("%s:%s", m % 2 ? "A" : "B", trial->names.items[m]);
    FAILS(fit_subject(&s, &fit, &(dm_names){0}), "pass --subject with one of B, A");
    for (int m = 0; m < trial->names.count; m++)
        trial->names.items[m] = text("P%d", m);
    FAILS(fit_subject(&s, &fit, &(dm_names){0}), "belong to no known marker set");
}

TEST(a_users_marker_set_is_mirrored_and_checked) {
    static const char SET[] =
        "markers:\n  RK: {left: LK, body: femur_r, at: [0, -0.4, 0.05], play_mm: 8}\n";
    dm_skeleton skeleton;
    OK(dm_marker_set_known("cmu-41", &skeleton, arena, error));
    OK(dm_marker_set_read(write_text("a.yaml", SET), &skeleton, &(dm_names){0}, arena, error));
    const dm_marker *left = &skeleton.markers[dm_skeleton_find_marker(&skeleton, "LK")];
    assert_true(left->body == dm_skeleton_find_body(&skeleton, "femur_l") &&
                left->location.e[2] == -0.05);
    FAILS(dm_marker_set_read(write_text("a.yaml", replace(SET, "femur", "thigh")), &skeleton,
                             &(dm_names){0}, arena, error),
          "a.yaml: the marker RK is on \"thigh_r\"");
}

int main(void) {
    RUN(CASE(scales_offsets_and_angles_are_recovered),
        CASE(z_up_is_turned_in_c3d_and_only_suspected_in_trc),
        CASE(wrong_units_strange_labels_and_two_people_are_named),
        CASE(a_users_marker_set_is_mirrored_and_checked));
}
