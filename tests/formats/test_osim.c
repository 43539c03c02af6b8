#include "core/skeleton/builtin.h"
#include "core/skeleton/scaling.h"
#include "formats/opensim/ik_setup.h"
#include "formats/opensim/osim.h"
#include "tests/support/support.h"

/* OpenSim 3's form: a bar on a hinge, with a mesh, a wrap object, a muscle, and a stranger. */
static const char OLD_MODEL[] =
    "<OpenSimDocument Version=\"30000\"><Model name=\"bar\"><!-- a -- comment -->\n"
    "<defaults><Marker name=\"template\"><body>nowhere</body></Marker></defaults>\n"
    "<BodySet><objects><Body name=\"ground\"><Joint/></Body>\n"
    "<Body "
    "name=\"bar\"><mass>2</mass><inertia_xx>1</inertia_xx><inertia_yy>1</inertia_yy><inertia_zz>1</"
    "inertia_zz>\n"
    "<Joint><PinJoint name=\"hinge\"><parent_body>ground</parent_body><location_in_parent>0 1 "
    "0</location_in_parent>\n"
    "<location>0 0.5 0</location><CoordinateSet><objects><Coordinate "
    "name=\"swing\"/></objects></CoordinateSet></PinJoint></Joint>\n"
    "<VisibleObject><scale_factors>1 1 1</scale_factors></VisibleObject>\n"
    "<WrapObjectSet><objects><WrapCylinder name=\"w\"><translation>0 1 "
    "0</translation><radius>0.1</radius>"
    "<length>1</length></WrapCylinder></objects></WrapObjectSet></Body></objects></BodySet>\n"
    "<ForceSet><objects><Thelen2003Muscle name=\"m\"><GeometryPath><PathPointSet><objects>\n"
    "<PathPoint><body>ground</body><location>0 1 0</location></PathPoint>\n"
    "<PathPoint><body>bar</body><location>0 0.25 "
    "0</location></PathPoint></objects></PathPointSet></GeometryPath>\n"
    "<tendon_slack_length>0.2</tendon_slack_length></Thelen2003Muscle><Stranger "
    "odd=\"1\">kept</Stranger></objects></ForceSet>\n"
    "<MarkerSet><objects><Marker name=\"tip\"><body>bar</body><location>0 -0.5 "
    "0</location></Marker></objects></MarkerSet>\n"
    "</Model></OpenSimDocument>\n";

static dm_skeleton stretched(const dm_skeleton *generic) {
    dm_skeleton scaled;
    dm_vec3 *scales = allocate((size_t)generic->body_count, sizeof *scales);
    for (int b = 0; b < generic->body_count; b++)
        scales[b] = b ? dm_vec(1 + 0.5 / b, 2, 3) : dm_vec(1, 1, 1);
    OK(dm_skeleton_copy(generic, &scaled, arena, error));
    dm_skeleton_scale(generic, scales, &scaled);
    return scaled;
}

static void expect_same_markers(const dm_skeleton *a, const dm_skeleton *b) {
    dm_motion motion;
    dm_trial first, second;
    dm_random random = dm_random_seed(1);
    OK(dm_motion_create(&motion, a, 10, 1, arena, error));
    for (int i = 0; i < motion.frame_count * motion.coordinate_count; i++)
        motion.poses[i] = dm_random_uniform(&random, -1, 1);
    OK(dm_motion_markers(&motion, a, "", &first, arena, error));
    OK(dm_motion_markers(&motion, b, "", &second, arena, error));
    assert_true(first.names.count > 0);
    BELOW(trial_distance(&first, &second), 1e-12);
}

TEST(a_scaled_model_keeps_the_rest_and_scales_what_has_a_size) {
    const char *source = write_text("old.osim", OLD_MODEL);
    dm_skeleton generic = read_model(source), scaled = stretched(&generic);
    dm_skeleton_set_mass(&scaled, 6);
    OK(dm_osim_write_scaled(scratch_path("new.osim"), source, &scaled, error));
    static const char *const PARTS[] = {"<Stranger odd=\"1\">kept<",
                                        "<mass>6<",
                                        "<inertia_xx>19.5<",
                                        "<scale_factors>1.5 2 3<",
                                        "<translation>0 2 0<",
                                        "<radius>0.175<",
                                        "<length>3<",
                                        "<location>0 0.5 0<",
                                        "<tendon_slack_length>0.4<",
                                        "<body>nowhere<"};
    for (int i = 0; i < DM_COUNT(PARTS); i++)
        CONTAINS(read_bytes(scratch_path("new.osim")).bytes, PARTS[i]);
    dm_skeleton back = read_model(scratch_path("new.osim"));
    dm_kinematics kinematics;
    OK(dm_kinematics_create(&back, &kinematics, arena, error));
    dm_kinematics_update(&back, (double[]){DM_PI / 2}, &kinematics);
    BELOW(dm_distance(dm_kinematics_marker(&kinematics, back.markers), dm_vec(2, 1, 0)), 1e-12);
}

TEST(every_joint_survives_scaling_and_writing) {
    dm_skeleton generic = read_model(fixture_path("every_joint.osim"));
    for (int b = 1; b < generic.body_count; b++)
        OK(dm_skeleton_set_marker(
            &generic, (dm_marker){.name = text("m%d", b), .body = b, .location = {{1, 2, 3}}},
            arena, error));
    dm_skeleton scaled = stretched(&generic);
    OK(dm_osim_write_scaled(scratch_path("a.osim"), fixture_path("every_joint.osim"), &scaled,
                            error));
    dm_skeleton back = read_model(scratch_path("a.osim"));
    expect_same_markers(&scaled, &back);
}

TEST(the_builtin_skeleton_survives_writing) {
    dm_skeleton generic;
    OK(dm_builtin_skeleton(&generic, arena, error));
    dm_skeleton scaled = stretched(&generic);
    OK(dm_osim_write(scratch_path("a.osim"), &scaled, error));
    dm_skeleton back = read_model(scratch_path("a.osim"));
    expect_same_markers(&scaled, &back);
    for (int c = 0; c < back.coordinate_count; c++)
        assert_true(back.coordinates[c].type == scaled.coordinates[c].type &&
                    back.coordinates[c].clamped == scaled.coordinates[c].clamped);
}

static dm_status try_model(const char *path, dm_arena *scratch) {
    return dm_osim_read(path, &(dm_skeleton){0}, &(dm_names){0}, scratch, error);
}

TEST(what_cannot_be_read_is_refused_by_name) {
    static const char *const FAULTS[][3] = {
        {"PinJoint", "ScapulothoracicJoint",
         "a.osim:5: the joint \"hinge\" is a ScapulothoracicJoint"},
        {"30000", "10905", "older than OpenSim 3"},
        {"0 0.5 0", "0 0,5 0", "a.osim:6: <location> holds 4 numbers"},
        {"<parent_body>ground", "<parent_body>floor", "no chain of joints"},
        {"</Model>", "<PointConstraint name=\"p\"/></Model>",
         "PointConstraint \"p\" closes a loop"},
        {"</Model>", "", "not valid XML"},
        {"<OpenSimDocument ", "<!DOCTYPE a [<!ENTITY b \"c\">]><OpenSimDocument ", "no <!DOCTYPE"}};
    for (int i = 0; i < DM_COUNT(FAULTS); i++)
        FAILS(
            try_model(write_text("a.osim", replace(OLD_MODEL, FAULTS[i][0], FAULTS[i][1])), arena),
            FAULTS[i][2]);
    assert_true(sweep_damage(fixture_path("every_joint.osim"), "damaged.osim", 1000, try_model) >
                400);
}

TEST(an_ik_setup_gives_weights_targets_and_times) {
    dm_ik_setup setup;
    write_text(
        "tasks.xml",
        "<IKTaskSet><objects><IKMarkerTask name=\"a\"><weight>5</weight></IKMarkerTask>"
        "<IKMarkerTask name=\"b\"><apply>false</apply><weight>5</weight></IKMarkerTask>"
        "<IKCoordinateTask name=\"c\"><weight>2</weight><value_type>manual_value</value_type>"
        "<value>0.3</value></IKCoordinateTask></objects></IKTaskSet>");
    OK(dm_ik_setup_read(write_text("setup.xml",
                                   "<InverseKinematicsTool><IKTaskSet file=\"tasks.xml\"/>"
                                   "<time_range>0.4 Inf</time_range></InverseKinematicsTool>"),
                        &setup, arena, error));
    assert_true(setup.task_count == 3 && setup.tasks[0].weight == 5 && setup.tasks[1].weight == 0);
    assert_true(setup.tasks[2].is_coordinate && setup.tasks[2].target == 0.3 &&
                setup.time_range[0] == 0.4);
}

int main(void) {
    RUN(CASE(a_scaled_model_keeps_the_rest_and_scales_what_has_a_size),
        CASE(every_joint_survives_scaling_and_writing), CASE(the_builtin_skeleton_survives_writing),
        CASE(what_cannot_be_read_is_refused_by_name),
        CASE(an_ik_setup_gives_weights_targets_and_times));
}
