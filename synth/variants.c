#include "synth/variants.h"

#include <string.h>

#include "core/base/number.h"
#include "core/skeleton/scaling.h"
#include "synth/detector.h"
#include "synth/remix.h"

double dm_variant_shortest_clip(const dm_recipe *recipe) {
    return recipe->window / recipe->variety.warp;
}

/* The left coordinates are the mirror images of the right ones, so they just change places. */
static void mirror(const dm_skeleton *skeleton, dm_motion *motion) {
    static const char *const NEGATED[] = {"_list", "pelvis_rotation", "_tz", "_bending",
                                          "lumbar_rotation"};
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const char *name = skeleton->coordinates[c].name;
        char twin_name[64];
        double sign = 1;
        dm_print(twin_name, sizeof twin_name, "%.*sl", (int)strlen(name) - 1, name);
        int twin =
            dm_text_ends_nocase(name, "_r") ? dm_skeleton_find_coordinate(skeleton, twin_name) : c;
        for (int i = 0; i < DM_COUNT(NEGATED); i++)
            sign = dm_text_ends_nocase(name, NEGATED[i]) ? -1 : sign;
        for (int frame = 0; frame < motion->frame_count; frame++) {
            double *pose = dm_motion_pose(motion, frame), own = pose[c];
            pose[c] = pose[twin];
            pose[twin] = sign * own;
        }
    }
}

static double leg_length(const dm_skeleton *skeleton) {
    return skeleton->bodies[dm_skeleton_find_body(skeleton, "femur_r")].scale.e[1] +
           skeleton->bodies[dm_skeleton_find_body(skeleton, "tibia_r")].scale.e[1];
}

/* Strides grow with the legs, which keeps the feet planted; and each joint gets a habit. */
static void adapt(const dm_skeleton *skeleton, double stride, double posture, dm_random *random,
                  dm_motion *motion) {
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        double factor = coordinate->type == DM_TRANSLATIONAL ? stride : 1,
               habit = dm_skeleton_is_floating(skeleton, coordinate->body)
                           ? 0
                           : posture * dm_random_normal(random),
               least = coordinate->minimum == 0 ? 0 : -INFINITY;
        for (int frame = 0; frame < motion->frame_count; frame++) {
            double *value = dm_motion_pose(motion, frame) + c;
            *value = fmax(factor * *value + habit, least);
        }
    }
}

/* The frames around [start, end] seconds into the clip, with times from `start` and divided by
 * `speed`. */
static dm_status cut(const dm_motion *whole, const dm_skeleton *skeleton, double start, double end,
                     double speed, dm_motion *part, dm_arena *arena, dm_error *error) {
    const double margin = 0.12; /* seconds, for the filter to settle */
    const double *clock;
    int first = 0, last;
    DM_TRY(dm_signal_clock(whole->times, whole->frame_count, whole->rate, &clock, arena, error));
    while (first + 1 < whole->frame_count && clock[first + 1] - clock[0] < start - margin)
        first++;
    for (last = first; last + 1 < whole->frame_count && clock[last] - clock[0] < end + margin;)
        last++;
    DM_TRY(dm_motion_create(part, skeleton, last - first + 1, whole->rate * speed, arena, error));
    memcpy(part->poses, dm_motion_pose(whole, first),
           sizeof(double) * (size_t)part->frame_count * (size_t)part->coordinate_count);
    for (int frame = first; frame <= last; frame++)
        part->times[frame - first] = (clock[frame] - clock[0] - start) / speed;
    return DM_OK;
}

static dm_status choose_body(const dm_varier *v, const dm_figure *figure, dm_random *random,
                             dm_pair *window, dm_skeleton *dressed, dm_arena *arena,
                             dm_error *error) {
    const dm_variety *variety = &v->recipe->variety;
    dm_vec3 *scales;
    DM_TRY(dm_point_set_dress(v->points, &figure->skeleton, dressed, arena, error));
    DM_ALLOC(scales, dressed->body_count, arena, error);
    /* Animations' skeletons are not anatomy, so the windows that stand for video are the first to
     * get drawn bodies. */
    double lot = dm_random_uniform(random, 0, 1);
    window->person = figure->person;
    window->as_video = lot < variety->video;
    if (lot < variety->bodies) {
        bool child = dm_random_happens(random, variety->children);
        window->person = dm_population_draw(&v->population, dressed, child, random, scales);
        dm_skeleton_scale(&v->points->skeleton, scales, dressed);
    }
    if (window->as_video)
        dm_detector_place(v->points, dm_random_named(*random, "places"), dressed);
    return DM_OK;
}

dm_status dm_variant_make(const dm_varier *varier, const dm_subject *subject, const dm_clip *clip,
                          double start, dm_random random, dm_pair *window, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_recipe *recipe = varier->recipe;
    const dm_figure *figure = &subject->figures[clip->figure];
    double duration = clip->motion.times[clip->motion.frame_count - 1] - clip->motion.times[0],
           *times,
           speed = fmin(pow(recipe->variety.warp, dm_random_uniform(&random, -1, 1)),
                        duration / recipe->window);
    dm_skeleton dressed;
    dm_motion motion;
    dm_trial trial;
    start += dm_random_uniform(&random, -0.5, 0.5) * recipe->window * (1 - recipe->overlap);
    start = fmax(fmin(start, duration - speed * recipe->window), 0);
    DM_TRY(choose_body(varier, figure, &random, window, &dressed, &scratch, error));
    DM_TRY(cut(&clip->motion, &dressed, start, start + speed * recipe->window, speed, &motion,
               &scratch, error));
    dm_random remixing = dm_random_named(random, "remix");
    if (dm_random_happens(&remixing, recipe->variety.remix))
        dm_remix(subject, &dressed, &remixing, &motion);
    if (dm_random_happens(&random, recipe->variety.mirror))
        mirror(&dressed, &motion);
    adapt(&dressed, leg_length(&dressed) / leg_length(&figure->skeleton), recipe->variety.posture,
          &random, &motion);
    DM_TRY(dm_motion_markers(&motion, &dressed, clip->source, &trial, &scratch, error));
    dm_signal recorded = dm_trial_signal(&trial),
              even = {window->frame_count, recorded.channel_count, NULL, NULL};
    if (dm_recipe_cutoff(recipe) > 0)
        DM_TRY(dm_signal_lowpass(&recorded, motion.rate, dm_recipe_cutoff(recipe), error));
    DM_ALLOC(times, even.frame_count, &scratch, error);
    DM_ALLOC(even.values, (size_t)even.frame_count * even.channel_count, &scratch, error);
    for (int frame = 0; frame < even.frame_count; frame++)
        times[frame] = frame / recipe->rate;
    even.times = times;
    dm_signal_interpolate(&recorded, &even);
    dm_pair_fill(window, even.values, clip->has_arms);
    return DM_OK;
}
