#include "datasets/curation/faults.h"

#include "core/base/number.h"
#include "datasets/curation/stillness.h"
#include "fitting/scaling/segments.h"

static const char *const FAULTS[DM_FAULT_COUNT][2] = {
    [DM_SOUND] = {"sound", "nothing is wrong"},
    [DM_UNSEEN] = {"missing markers", "a part of the body lacks markers"},
    [DM_FROZEN] = {"frozen", "the recording is frozen"},
    [DM_INTERPOLATED] = {"filled", "the recording is filled in with straight lines"},
    [DM_TOO_FAST] = {"impossible speed", "the body moves impossibly fast"},
    [DM_FLIPPED] = {"flip", "a segment flips"},
    [DM_BEYOND_LIMIT] = {"joint limit", "a joint would be far beyond its limit"},
    [DM_MISFIT] = {"marker error", "the model is far from the markers"},
    [DM_BELOW_FLOOR] = {"through the floor", "a foot is below the floor"},
    [DM_TOO_SHORT] = {"too short", "the stretch between faults is too short"},
    [DM_UNUSABLE] = {"unusable file", "the file cannot be used"},
    [DM_DUPLICATE] = {"duplicate", "the corpus has this take already"}};

const char *dm_fault_name(dm_fault fault) {
    return FAULTS[fault][0];
}

const char *dm_fault_description(dm_fault fault) {
    return FAULTS[fault][1];
}

/* Each limb is an upper and a lower part, which must both be seen. */
enum { TRUNK, RIGHT_LEG, LEFT_LEG, RIGHT_ARM, LEFT_ARM, LIMB_COUNT };
enum { BODY_PARTS = (1 << 2 * RIGHT_ARM) - 1, ALL_PARTS = (1 << 2 * LIMB_COUNT) - 1 };

static int part_of(const dm_body *body) {
    dm_segment segment = dm_segment_of(body);
    int left = dm_text_ends_nocase(body->name, "_l");
    if (segment <= DM_TRUNK)
        return segment == DM_TRUNK;
    if (segment <= DM_FOOT)
        return 2 * (RIGHT_LEG + left) + (segment == DM_FOOT);
    return 2 * (RIGHT_ARM + left) +
           (segment != DM_UPPER_ARM && !dm_text_starts_nocase(body->name, "ulna"));
}

/* A bit for each part that has a marker. parts: [body_count] */
static int parts_shown(const dm_skeleton *skeleton, const int *parts, const dm_vec3 *points) {
    int shown = 0;
    for (int m = 0; m < skeleton->marker_count; m++)
        if (skeleton->markers[m].weight > 0 && dm_is_seen(points[m]))
            shown |= 1 << parts[skeleton->markers[m].body];
    return shown;
}

static dm_status find_parts(const dm_skeleton *skeleton, int **parts, dm_arena *arena,
                            dm_error *error) {
    DM_ALLOC(*parts, skeleton->body_count, arena, error);
    for (int b = 1; b < skeleton->body_count; b++)
        (*parts)[b] = part_of(&skeleton->bodies[b]);
    return DM_OK;
}

dm_status dm_check_shows_body(const dm_skeleton *skeleton, const dm_observation *observation,
                              dm_error *error) {
    static const char *const NAMES[] = {"pelvis",     "trunk",    "right leg",
                                        "right foot", "left leg", "left foot"};
    DM_SCRATCH(scratch);
    dm_names lacking = {0};
    dm_vec3 *points;
    int *parts, ever = 0;
    DM_TRY(find_parts(skeleton, &parts, &scratch, error));
    DM_ALLOC(points, skeleton->marker_count, &scratch, error);
    for (int frame = 0; frame < observation->trial->frame_count; frame++) {
        dm_observation_gather(observation, frame, points);
        int shown = parts_shown(skeleton, parts, points);
        if ((shown & BODY_PARTS) == BODY_PARTS)
            return DM_OK;
        ever |= shown;
    }
    for (int part = 0; part < DM_COUNT(NAMES); part++)
        if (!(ever & 1 << part))
            DM_TRY(dm_names_add(&lacking, &scratch, error, "%s", NAMES[part]));
    return DM_BAD_INPUT(
        error,
        "%s: no frame has markers on the pelvis, the trunk, both legs and both feet, "
        "which an enhancer learns from (%s%s); leave the trial out, or map its labels "
        "with aliases in a recipe",
        observation->trial->path, lacking.count ? "it shows none on the " : "never all at once",
        dm_names_list(&lacking).text);
}

typedef struct {
    const dm_skeleton *skeleton;
    const dm_observation *observation;
    const dm_motion *motion;
    dm_inspection *result;
    dm_kinematics kinematics;
    dm_transform *earlier[2]; /* [body_count], one and two frames before */
    int *parts;
    dm_vec3 *points;
} inspector;

static void mark(inspector *s, int frame, dm_fault fault) {
    dm_fault *own = &s->result->faults[frame];
    *own = fault != DM_SOUND && (*own == DM_SOUND || fault < *own) ? fault : *own;
}

static bool rests_on_limit(const inspector *s, int limb, const double *pose) {
    for (int c = 0; c < s->skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &s->skeleton->coordinates[c];
        if (coordinate->clamped && s->parts[coordinate->body] / 2 == limb &&
            (pose[c] <= coordinate->minimum || pose[c] >= coordinate->maximum))
            return true;
    }
    return false;
}

/* Resting on a limit is no fault by itself, as in a straight knee or a deep squat. */
static dm_fault judge_fit(const inspector *s, int frame) {
    /* In metres, RMS. Good fits of whole-body exercise reach 35 mm, and more on the trunk, since
     * the skeleton has no spine or scapula. An animation's joints show those in full: its shoulders
     * rise by 10 cm in a reach. */
    static const double WORST_BODY = 0.06, WORST[LIMB_COUNT] = {0.09, 0.06, 0.06, 0.08, 0.08};
    const double upper_room = s->observation->trial->animation ? 1.5 : 1;
    double squares[LIMB_COUNT + 1] = {0}, weights[LIMB_COUNT + 1] = {0};
    for (int m = 0; m < s->skeleton->marker_count; m++) {
        const dm_marker *marker = &s->skeleton->markers[m];
        if (marker->weight == 0 || !dm_is_seen(s->points[m]))
            continue;
        dm_vec3 miss = dm_sub(dm_kinematics_marker(&s->kinematics, marker), s->points[m]);
        for (int i = 0, sum = s->parts[marker->body] / 2; i < 2; i++, sum = LIMB_COUNT) {
            squares[sum] += marker->weight * dm_dot(miss, miss);
            weights[sum] += marker->weight;
        }
    }
    for (int limb = 0; limb < LIMB_COUNT; limb++)
        if (squares[limb] >
            weights[limb] *
                pow(WORST[limb] * (limb == RIGHT_LEG || limb == LEFT_LEG ? 1 : upper_room), 2))
            return rests_on_limit(s, limb, dm_motion_pose(s->motion, frame)) ? DM_BEYOND_LIMIT
                                                                             : DM_MISFIT;
    return squares[LIMB_COUNT] > weights[LIMB_COUNT] * pow(WORST_BODY * upper_room, 2) ? DM_MISFIT
                                                                                       : DM_SOUND;
}

/* Judges the frame before the present one, by the moves into it and out of it. The limits lie
 * beyond a sprinter's pelvis, a kicking foot and a throwing arm. At a high rate, where noise alone
 * would pass them, a leap must also be large. */
static dm_fault judge_move(const inspector *s, int body) {
    bool is_root = s->skeleton->bodies[body].parent == DM_GROUND;
    const double speed = is_root ? 13 : 35, acceleration = is_root ? 200 : 1200,
                 leap = is_root ? 0.04 : 0.09, spin = 3000 * DM_DEGREE, flip = 30 * DM_DEGREE,
                 surest_flip = 120 * DM_DEGREE;
    const dm_transform *now = &s->kinematics.world_from_body[body], *before = &s->earlier[0][body];
    double step = 1 / s->motion->rate, trace = 0;
    dm_vec3 move = dm_sub(now->origin, before->origin),
            last = dm_sub(before->origin, s->earlier[1][body].origin);
    if (fmax(dm_norm(move), dm_norm(last)) > fmax(speed * step, leap) ||
        dm_distance(move, last) > fmax(acceleration * step * step, leap))
        return DM_TOO_FAST;
    /* No keypoint shows how a forearm is twisted, and animations do not keep to its range. */
    if (dm_segment_of(&s->skeleton->bodies[body]) >= DM_FOREARM)
        return DM_SOUND;
    for (int r = 0; r < 3; r++)
        trace += dm_dot(now->rotation.row[r], before->rotation.row[r]);
    return trace < 1 + 2 * cos(dm_clamp(spin * step, flip, surest_flip)) ? DM_FLIPPED : DM_SOUND;
}

static void inspect_frame(inspector *s, int frame) {
    const dm_skeleton *skeleton = s->skeleton;
    dm_inspection *result = s->result;
    dm_kinematics_update(skeleton, dm_motion_pose(s->motion, frame), &s->kinematics);
    dm_observation_gather(s->observation, frame, s->points);
    int shown = parts_shown(skeleton, s->parts, s->points);
    result->shows_arms[frame] = shown == ALL_PARTS;
    mark(s, frame, (shown & BODY_PARTS) == BODY_PARTS ? judge_fit(s, frame) : DM_UNSEEN);
    result->soles[frame] = INFINITY;
    bool follows = frame >= 2 && result->faults[frame] != DM_UNSEEN &&
                   result->faults[frame - 1] != DM_UNSEEN &&
                   result->faults[frame - 2] != DM_UNSEEN &&
                   (s->motion->times[frame] - s->motion->times[frame - 2]) * s->motion->rate < 2.9;
    for (int b = 1; b < skeleton->body_count; b++) {
        if (s->parts[b] == 2 * RIGHT_LEG + 1 || s->parts[b] == 2 * LEFT_LEG + 1)
            result->soles[frame] =
                fmin(result->soles[frame], s->kinematics.world_from_body[b].origin.e[1]);
        bool on_hidden_arm = s->parts[b] >= 2 * RIGHT_ARM && !result->shows_arms[frame];
        if (follows && !on_hidden_arm)
            mark(s, frame - 1, judge_move(s, b));
        s->earlier[1][b] = s->earlier[0][b];
        s->earlier[0][b] = s->kinematics.world_from_body[b];
    }
}

/* A fill may stand in for a part's markers for a moment, and no longer. */
static void mark_long_fills(inspector *s) {
    const double moment = 0.05; /* seconds */
    for (int frame = 0, first = 0; frame <= s->motion->frame_count; frame++) {
        if (frame < s->motion->frame_count) {
            dm_observation_gather_all(s->observation, frame, s->points);
            if ((parts_shown(s->skeleton, s->parts, s->points) & BODY_PARTS) != BODY_PARTS)
                continue;
        }
        for (int f = first; f < frame && frame - first > moment * s->motion->rate; f++)
            mark(s, f, DM_UNSEEN);
        first = frame + 1;
    }
}

/* Whole recordings freeze, and so do the markers of one limb that a camera has lost. */
static dm_status mark_stillness(inspector *s, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_trial *trial = s->observation->trial;
    dm_channels channels;
    bool *frozen, *straight;
    DM_ALLOC(frozen, trial->frame_count, &scratch, error);
    DM_ALLOC(straight, trial->frame_count, &scratch, error);
    DM_TRY(dm_channels_of(trial, &channels, &scratch, error));
    dm_find_frozen(&channels, 0.1, frozen);
    dm_find_straight(&channels, straight);
    for (int limb = RIGHT_LEG; limb <= LEFT_LEG && !trial->animation; limb++) {
        channels.count = 0;
        for (int m = 0; m < s->skeleton->marker_count; m++)
            for (int k = 0; k < 3 && s->observation->columns[m] != DM_NONE &&
                            s->parts[s->skeleton->markers[m].body] / 2 == limb;
                 k++)
                channels.columns[channels.count++] = 3 * s->observation->columns[m] + k;
        dm_find_frozen(&channels, 0.2, frozen);
    }
    for (int frame = 0; frame < trial->frame_count; frame++)
        mark(s, frame, frozen[frame] ? DM_FROZEN : straight[frame] ? DM_INTERPOLATED : DM_SOUND);
    return DM_OK;
}

dm_status dm_inspect(const dm_fit *fit, int trial, dm_inspection *inspection, dm_arena *arena,
                     dm_error *error) {
    DM_SCRATCH(scratch);
    inspector s = {.skeleton = &fit->skeleton,
                   .observation = &fit->observations[trial],
                   .motion = &fit->results[trial].motion,
                   .result = inspection};
    int frames = s.motion->frame_count;
    DM_ALLOC(inspection->faults, frames, arena, error);
    DM_ALLOC(inspection->shows_arms, frames, arena, error);
    DM_ALLOC(inspection->soles, frames, arena, error);
    DM_TRY(dm_kinematics_create(s.skeleton, &s.kinematics, &scratch, error));
    DM_TRY(find_parts(s.skeleton, &s.parts, &scratch, error));
    DM_ALLOC(s.points, s.skeleton->marker_count, &scratch, error);
    for (int i = 0; i < DM_COUNT(s.earlier); i++)
        DM_ALLOC(s.earlier[i], s.skeleton->body_count, &scratch, error);
    mark_long_fills(&s);
    for (int frame = 0; frame < frames; frame++)
        inspect_frame(&s, frame);
    return mark_stillness(&s, error);
}
