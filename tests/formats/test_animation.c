#include "formats/animation/roles.h"
#include "formats/markers/marker_file.h"
#include "tests/support/support.h"

static const char BVH[] =
    "HIERARCHY\nROOT a\n{\n OFFSET 9 9 9\n"
    " CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation\n"
    " JOINT b c\n {\n  OFFSET 10 0 0\n  CHANNELS 3 Xrotation Yrotation Zrotation\n"
    "  End Site\n  {\n   OFFSET 0 20 0\n  }\n }\n}\n"
    "MOTION\nFrames: 2\nFrame Time: 0.008333\n"
    "1 2 3 0 0 0 0 0 0\n1.5 2 3 90 0 90 90 0 90\n";

static const char ASF[] = ":version 1.10\n:units\n length 0.5\n angle deg\n"
                          ":root\n order TX TY TZ RX RY RZ\n axis XYZ\n position 0 0 0\n"
                          ":bonedata\n begin\n name arm\n direction 1 0 0\n length 5\n"
                          " axis 0 0 90 XYZ\n dof rx rz\n limits (-9 9)\n (-9 9)\n end\n"
                          ":hierarchy\n begin\n root arm\n end\n",
                  AMC[] = "# made up\n:FULLY-SPECIFIED\n:DEGREES\n"
                          "1\nroot 10 0 0 0 0 0\narm 90 0\n2\nroot 0 10 0 90 0 90\narm 0 90\n";

static void expect_at(const dm_trial *trial, int frame, const char *joint, dm_vec3 place) {
    int column = dm_trial_find(trial, joint);
    assert_true(column >= 0);
    BELOW(dm_distance(dm_trial_frame(trial, frame)[column], place), 1e-9);
}

TEST(bvh_turns_in_its_channels_order_however_it_was_saved) {
    const char *forms[] = {BVH,
                           replace(BVH, "\n", "\r\n\r\n"),
                           replace(BVH, " ", "\t"),
                           replace(BVH, "a\n{", "a {"),
                           replace(BVH, ".", ","),
                           replace(BVH, "rotation", "ROTATION"),
                           text("\xEF\xBB\xBF%s", BVH)};
    for (int i = 0; i < DM_COUNT(forms); i++) {
        dm_trial trial = read_trial(write_text("a.BVH", forms[i]));
        assert_true(trial.frame_count == 2 && trial.rate == 120);
        expect_at(&trial, 0, "b c_end", dm_vec(0.11, 0.22, 0.03));
        expect_at(&trial, 1, "b c", dm_vec(0.015, 0.02, -0.07));
        expect_at(&trial, 1, "b c_end", dm_vec(0.015, 0.02, 0.13));
    }
}

TEST(amc_turns_about_its_bones_own_fixed_axes) {
    write_text("other.asf", "not its own");
    write_text("s1.asf", ASF);
    dm_trial trial = read_trial(write_text("s1_02.amc", AMC));
    expect_at(&trial, 0, "arm_end", dm_vec(0.508, 0, -0.254));
    expect_at(&trial, 1, "arm_end", dm_vec(0, 0.508, 0.254));
    CONTAINS(trial.warnings.items[0], "120 Hz is assumed");
    json_t *info = run_json("info s1_02.amc --rate 60");
    assert_true(number_at(info, "rate") == 60 &&
                json_array_size(json_object_get(info, "warnings")) == 0);
    run_json("convert s1_02.amc out.trc");
    dm_trial converted = read_trial(scratch_path("out.trc"));
    BELOW(trial_distance(&trial, &converted), 1e-6);
}

TEST(the_common_namings_give_the_same_joints) {
    /* A part of the pelvis, a leg, a collar bone, and an arm. */
    static const char *const NAMINGS[] = {
        "LHipJoint LeftUpLeg LeftLeg LeftFoot LeftShoulder LeftArm LeftForeArm LeftHand",
        "x LeftHip LeftKnee LeftAnkle LeftCollar LeftShoulder LeftElbow LeftWrist",
        "lButtock lThigh lShin lFoot lCollar lShldr lForeArm lHand",
        "lhipjoint lfemur ltibia lfoot lclavicle lhumerus lradius lhand",
        "pelvis.L thigh.L shin.L foot.L shoulder.L upper_arm.L forearm.L tip",
        "x UpperLeg_L LowerLeg_L Foot_L Shoulder_L UpperArm_L LowerArm_L Hand_L",
        ("x Bip01_L_Thigh Bip01_L_Calf Bip01_L_Foot Bip01_L_Clavicle Bip01_L_UpperArm "
         "Bip01_L_Forearm Bip01_L_Hand"),
        "x left_hip left_knee left_ankle left_collar left_shoulder left_elbow left_wrist",
        "x rig:LeftLeg rig:LeftShin rig:LeftFoot y rig:LeftArm rig:LeftForeArm rig:LeftHand"};
    for (int n = 0; n < DM_COUNT(NAMINGS); n++) {
        dm_names names = names_of(NAMINGS[n]);
        dm_animation rig = dm_animation_empty();
        OK(dm_animation_add_joint(&rig, "Hips", DM_NONE, arena, error));
        for (int j = 0; j < names.count; j++)
            OK(dm_animation_add_joint(&rig, names.items[j], j % 4 ? j : 0, arena, error));
        dm_animation_find_roles(&rig);
        for (int role = 0; role < DM_CENTRE_COUNT; role++) {
            assert_int_equal(rig.roles[DM_LEFT][role], role + 2 + (role >= DM_SHOULDER));
            assert_int_equal(rig.roles[DM_RIGHT][role], DM_NONE);
        }
    }
}

static dm_status read_any(const char *path, dm_arena *own) {
    dm_trial trial;
    return dm_marker_file_read(path, &(dm_read_options){0}, &trial, NULL, own, error);
}

static dm_status read_beside(const char *path, dm_arena *own) {
    return read_any(replace(path, ".asf", ".amc"), own);
}

TEST(faults_are_named_with_their_line) {
    FAILS(read_any(write_text("a.bvh", replace(BVH, "1.5 2", "1.5 x")), arena), "a.bvh:20: \"x\"");
    FAILS(read_any(write_text("a.bvh", replace(BVH, "90 0 90\n", "90")), arena), "cut short");
    FAILS(read_any(write_text("a.amc", AMC), arena), "put the .asf file beside it");
    write_text("a.asf", ASF);
    FAILS(read_any(write_text("a.amc", replace(AMC, "arm 0", "leg 0")), arena), "a.amc:9: \"leg\"");
    CONTAINS(run("fit %s -o out", write_text("a.bvh", BVH)).err, "no two legs are recognised");
    assert_true(sweep_damage(write_text("a.bvh", BVH), "damaged.bvh", 300, read_any) > 0);
    write_text("damaged.asf", ASF);
    assert_true(sweep_damage(write_text("a.amc", AMC), "damaged.amc", 300, read_any) > 0);
    write_text("damaged.amc", AMC);
    assert_true(sweep_damage(scratch_path("a.asf"), "damaged.asf", 300, read_beside) > 0);
}

int main(void) {
    RUN(CASE(bvh_turns_in_its_channels_order_however_it_was_saved),
        CASE(amc_turns_about_its_bones_own_fixed_axes),
        CASE(the_common_namings_give_the_same_joints), CASE(faults_are_named_with_their_line));
}
