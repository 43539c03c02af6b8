#include "fitting/retarget/anatomy.h"

#include "core/base/linalg.h"
#include "core/base/number.h"

static const double SAMPLE_RATE = 15; /* Hz; closer frames add nothing */

dm_status dm_anatomy_check(const dm_trial *trial, bool needs_arms, dm_error *error) {
    const dm_animation *animation = trial->animation;
    for (int side = 0; side < DM_SIDE_COUNT; side++) {
        bool has_leg = animation->roles[side][DM_HIP] != DM_NONE;
        if (!has_leg || (needs_arms && animation->roles[side][DM_SHOULDER] == DM_NONE))
            return DM_BAD_INPUT(
                error,
                "%s: no two %s are recognised among its joints (%s); name them LeftUpLeg, "
                "LeftLeg, LeftFoot, LeftArm, LeftForeArm, LeftHand and likewise on the "
                "right, in the file or with a recipe's aliases",
                trial->path, has_leg ? "arms" : "legs", dm_names_list(&trial->names).text);
    }
    return DM_OK;
}

static dm_vec3 span(const dm_vec3 *centres, dm_role from) {
    return dm_unit(dm_sub(centres[from + 1], centres[from]));
}

dm_vec3 dm_limb_normal(const dm_vec3 centres[DM_CENTRE_COUNT], dm_role first) {
    return dm_cross(span(centres, first), span(centres, first + 1));
}

static dm_vec3 between(const dm_posture *posture, dm_role role) {
    return dm_midpoint(posture->centres[DM_RIGHT][role], posture->centres[DM_LEFT][role]);
}

static dm_vec3 rightwards(const dm_posture *posture, dm_role role) {
    return dm_sub(posture->centres[DM_RIGHT][role], posture->centres[DM_LEFT][role]);
}

dm_proportions dm_proportions_of(const dm_posture *posture) {
    dm_proportions result = {
        .hips = dm_norm(rightwards(posture, DM_HIP)),
        .shoulders = dm_norm(rightwards(posture, DM_SHOULDER)),
        .trunk = dm_distance(between(posture, DM_HIP), between(posture, DM_SHOULDER))};
    for (int side = 0; side < DM_SIDE_COUNT; side++)
        for (int role = 0; role < DM_CENTRE_COUNT; role++)
            if (role != DM_ANKLE && role != DM_WRIST)
                result.bones[side][role] =
                    dm_distance(posture->centres[side][role], posture->centres[side][role + 1]);
    return result;
}

/* Some rigs bend a limb about any axis, so a clear bend overrules the learnt one. */
static void prefer_bend(const dm_vec3 centres[DM_CENTRE_COUNT], dm_role first, dm_vec3 *axis) {
    const double clear = 0.5; /* the sine of the bend at which both count alike */
    dm_vec3 normal = dm_limb_normal(centres, first);
    if (dm_dot(normal, *axis) > 0)
        *axis = dm_unit(dm_add_times(*axis, dm_dot(normal, *axis) / (clear * clear), normal));
}

dm_posture dm_anatomy_posture(const dm_anatomy *anatomy, const dm_animation *animation, int frame,
                              dm_transform *joints) {
    dm_posture posture;
    dm_animation_pose(animation, frame, joints);
    for (int side = 0; side < DM_SIDE_COUNT; side++) {
        for (int role = 0; role < DM_CENTRE_COUNT; role++) {
            int joint = animation->roles[side][role];
            posture.centres[side][role] = joint == DM_NONE ? dm_hidden() : joints[joint].origin;
        }
        for (int d = 0; d < DM_DIRECTION_COUNT; d++) {
            int joint = anatomy->carriers[side][d];
            posture.directions[side][d] =
                joint == DM_NONE ? dm_hidden()
                                 : dm_rotate(&joints[joint].rotation, anatomy->directions[side][d]);
        }
        prefer_bend(posture.centres[side], DM_HIP, &posture.directions[side][DM_KNEE_AXIS]);
        prefer_bend(posture.centres[side], DM_SHOULDER, &posture.directions[side][DM_ELBOW_AXIS]);
        /* A hand that bends sideways must not tip the forearm's. */
        dm_vec3 *thumb = &posture.directions[side][DM_THUMB_SIDE];
        *thumb = dm_unit_across(*thumb, span(posture.centres[side], DM_ELBOW));
    }
    return posture;
}

static void choose_carriers(const dm_animation *animation, dm_anatomy *anatomy) {
    int pelvis = animation->roles[DM_RIGHT][DM_HIP], other = animation->roles[DM_LEFT][DM_HIP];
    while (pelvis != other && pelvis != DM_NONE && other != DM_NONE) {
        int *later = pelvis > other ? &pelvis : &other;
        *later = animation->joints[*later].parent;
    }
    for (int side = 0; side < DM_SIDE_COUNT; side++) {
        const int *roles = animation->roles[side];
        int *carriers = anatomy->carriers[side];
        carriers[DM_PELVIS_UP] = dm_min(pelvis, other);
        carriers[DM_KNEE_AXIS] = animation->joints[roles[DM_KNEE]].parent;
        carriers[DM_FOOT_UP] = carriers[DM_FOOT_FORWARD] = roles[DM_ANKLE];
        carriers[DM_ELBOW_AXIS] =
            roles[DM_ELBOW] == DM_NONE ? DM_NONE : animation->joints[roles[DM_ELBOW]].parent;
        carriers[DM_THUMB_SIDE] = roles[DM_WRIST];
    }
}

/* Sums of evidence for each direction, in its carrier's frame. */
typedef struct {
    dm_anatomy *anatomy;
    dm_transform *joints;
    dm_vec3 sums[DM_SIDE_COUNT][DM_DIRECTION_COUNT];
    dm_vec3 forearms[DM_SIDE_COUNT]; /* in the hand's frame */
    double count;
} learner;

static void vote(learner *l, int side, dm_direction d, double weight, dm_vec3 in_world) {
    int carrier = l->anatomy->carriers[side][d];
    if (carrier != DM_NONE && isfinite(weight * dm_mean3(in_world)))
        l->sums[side][d] = dm_add_times(l->sums[side][d], weight,
                                        dm_unrotate(&l->joints[carrier].rotation, in_world));
}

static double nearness(double miss, double scale) {
    return exp(-0.5 * miss * miss / (scale * scale));
}

/* A neutral pelvis lies along the line from the ankles to the shoulders of a straight body. */
static void vote_on_pelvis(learner *l, const dm_posture *p, double weight) {
    const double straight = 12 * DM_DEGREE;
    bool has_trunk = dm_is_seen(between(p, DM_SHOULDER));
    dm_vec3 up =
        dm_unit(dm_sub(between(p, has_trunk ? DM_SHOULDER : DM_HIP), between(p, DM_ANKLE)));
    if (has_trunk)
        weight *=
            nearness(dm_distance(up, dm_unit(dm_sub(between(p, DM_SHOULDER), between(p, DM_HIP)))),
                     straight);
    for (int side = 0; side < DM_SIDE_COUNT; side++)
        for (dm_role role = DM_HIP; role < DM_ANKLE; role++)
            weight *= nearness(dm_norm(dm_add(up, span(p->centres[side], role))), 2 * straight);
    for (int side = 0; side < DM_SIDE_COUNT; side++)
        vote(l, side, DM_PELVIS_UP, weight, up);
}

/* A slight bend may be a knock knee, so it counts for little. A limb that never bends is taken to
 * face forwards. */
static void vote_on_hinges(learner *l, const dm_posture *p, int side) {
    const double facing_forwards = 0.002;
    for (int arm = 0; arm < 2; arm++) {
        dm_direction hinge = arm ? DM_ELBOW_AXIS : DM_KNEE_AXIS;
        dm_role first = arm ? DM_SHOULDER : DM_HIP;
        dm_vec3 normal = dm_limb_normal(p->centres[side], first);
        vote(l, side, hinge, pow(dm_norm(normal), 3), normal);
        vote(l, side, hinge, arm ? facing_forwards : -facing_forwards,
             dm_unit_across(rightwards(p, first), span(p->centres[side], first)));
    }
}

/* A foot is flat when it rests at the lowest height of its trial, under an upright shank. One that
 * never does is taken to be square to the shank. */
static void vote_on_foot(learner *l, const dm_posture *p, int side, double rise, double speed) {
    const double square = 1e-4, low = 0.015, slow = 0.15, upright = 25 * DM_DEGREE;
    dm_vec3 up = dm_unit_axis(1), shank = dm_times(-1, span(p->centres[side], DM_KNEE));
    vote(l, side, DM_FOOT_UP,
         nearness(fmax(rise, 0), low) * nearness(speed, slow) *
             nearness(dm_distance(shank, up), upright),
         up);
    vote(l, side, DM_FOOT_UP, square, shank);
}

/* Where no toe or thumb says otherwise, the foot points as the knee does, and the thumb is in the
 * elbow's plane on average. */
static void vote_on_ends(learner *l, const dm_posture *p, int side) {
    const dm_vec3 *centres = p->centres[side];
    const int *carriers = l->anatomy->carriers[side];
    for (int arm = 0; arm < 2; arm++) {
        dm_direction hinge = arm ? DM_ELBOW_AXIS : DM_KNEE_AXIS;
        dm_vec3 bone = span(centres, arm ? DM_ELBOW : DM_KNEE);
        vote(l, side, arm ? DM_THUMB_SIDE : DM_FOOT_FORWARD, arm ? 1 : -1,
             dm_cross(p->directions[side][hinge], bone));
        if (arm && carriers[DM_THUMB_SIDE] != DM_NONE)
            l->forearms[side] = dm_add(
                l->forearms[side], dm_unrotate(&l->joints[carriers[DM_THUMB_SIDE]].rotation, bone));
    }
}

static void add_proportions(learner *l, const dm_posture *posture) {
    dm_proportions now = dm_proportions_of(posture), *mean = &l->anatomy->proportions;
    double share = 1 / ++l->count;
    mean->hips += share * (now.hips - mean->hips);
    mean->shoulders += share * (now.shoulders - mean->shoulders);
    mean->trunk += share * (now.trunk - mean->trunk);
    for (int side = 0; side < DM_SIDE_COUNT; side++)
        for (int role = 0; role < DM_CENTRE_COUNT; role++)
            mean->bones[side][role] += share * (now.bones[side][role] - mean->bones[side][role]);
}

static dm_status find_low_ankle(const dm_trial *trial, int side, double *height, dm_error *error) {
    DM_SCRATCH(scratch);
    double *heights;
    DM_ALLOC(heights, trial->frame_count, &scratch, error);
    for (int frame = 0; frame < trial->frame_count; frame++)
        heights[frame] = dm_trial_frame(trial, frame)[trial->animation->roles[side][DM_ANKLE]].e[1];
    *height = dm_quantile(heights, trial->frame_count, 0.1);
    return DM_OK;
}

/* The second pass builds on the hinges that the first has found. */
static dm_status learn_from(learner *l, const dm_trial *trial, int pass, dm_error *error) {
    double low[DM_SIDE_COUNT];
    for (int side = 0; side < DM_SIDE_COUNT && pass == 0; side++)
        DM_TRY(find_low_ankle(trial, side, &low[side], error));
    int stride = (int)dm_clamp(trial->rate / SAMPLE_RATE, 1, trial->frame_count);
    for (int frame = 0; frame < trial->frame_count; frame += stride) {
        dm_posture posture = dm_anatomy_posture(l->anatomy, trial->animation, frame, l->joints);
        int next = frame + 1 < trial->frame_count ? frame + 1 : dm_max(frame - 1, 0);
        for (int side = 0; side < DM_SIDE_COUNT && pass == 1; side++)
            vote_on_ends(l, &posture, side);
        if (pass == 1)
            continue;
        add_proportions(l, &posture);
        vote_on_pelvis(l, &posture, 1);
        for (int side = 0; side < DM_SIDE_COUNT; side++) {
            dm_vec3 ankle = posture.centres[side][DM_ANKLE],
                    later = dm_trial_frame(trial, next)[trial->animation->roles[side][DM_ANKLE]];
            vote_on_hinges(l, &posture, side);
            vote_on_foot(l, &posture, side, ankle.e[1] - low[side],
                         dm_distance(ankle, later) * trial->rate);
        }
    }
    l->anatomy->seconds += pass == 0 ? trial->frame_count / trial->rate : 0;
    return DM_OK;
}

/* Where a toe or a thumb lies across `axis` in the rest pose, if it clearly does. */
static dm_vec3 prefer_rest(const learner *l, int from, int to, dm_vec3 axis, dm_vec3 otherwise) {
    const double clear = 0.02; /* metres */
    otherwise = dm_unit_across(otherwise, axis);
    if (to == DM_NONE)
        return otherwise;
    dm_vec3 arm = dm_unrotate(&l->joints[from].rotation,
                              dm_sub(l->joints[to].origin, l->joints[from].origin)),
            across = dm_unit_across(arm, axis);
    return dm_dot(arm, across) > clear && dm_dot(across, otherwise) > 0 ? across : otherwise;
}

dm_status dm_anatomy_learn(const dm_trial *trials, int count, dm_anatomy *anatomy,
                           dm_error *error) {
    const double worth_of_the_rest_pose = 2; /* frames */
    DM_SCRATCH(scratch);
    const dm_animation *rig = trials->animation;
    learner l = {.anatomy = anatomy};
    *anatomy = (dm_anatomy){0};
    DM_ALLOC(l.joints, rig->joint_count, &scratch, error);
    choose_carriers(rig, anatomy);
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < count; i++)
            if (dm_animation_same_rig(rig, trials[i].animation))
                DM_TRY(learn_from(&l, &trials[i], pass, error));
        dm_posture rest = dm_anatomy_posture(anatomy, rig, DM_NONE, l.joints);
        if (pass == 0)
            vote_on_pelvis(&l, &rest, worth_of_the_rest_pose);
        for (int side = 0; side < DM_SIDE_COUNT; side++)
            for (int d = 0; d < DM_DIRECTION_COUNT; d++)
                anatomy->directions[side][d] = dm_unit(l.sums[side][d]);
    }
    for (int side = 0; side < DM_SIDE_COUNT; side++) {
        const int *roles = rig->roles[side];
        dm_vec3 *directions = anatomy->directions[side];
        directions[DM_FOOT_FORWARD] =
            prefer_rest(&l, roles[DM_ANKLE], roles[DM_TOE], directions[DM_FOOT_UP],
                        directions[DM_FOOT_FORWARD]);
        directions[DM_THUMB_SIDE] =
            prefer_rest(&l, roles[DM_WRIST], roles[DM_THUMB], dm_unit(l.forearms[side]),
                        directions[DM_THUMB_SIDE]);
    }
    return DM_OK;
}
