#include "live/live.h"

#include <string.h>

#include "core/base/limits.h"
#include "fitting/loads/output.h"
#include "fitting/muscles/reactions.h"
#include "formats/forces/force_table.h"

static dm_status name_motion(dm_live *live, dm_arena *arena, dm_error *error) {
    const dm_skeleton *skeleton = live->setup.skeleton;
    dm_live_part *parts = live->parts;
    DM_TRY(dm_names_split(&parts[DM_TRACKED_STATUS].names, "time state marker_error valid", arena,
                          error));
    DM_TRY(dm_names_split(&parts[DM_TRACKED_COUNTS].names,
                          "frames late dropped malformed clock_resets", arena, error));
    for (int part = DM_TRACKED_POSE; part <= DM_TRACKED_ACCELERATIONS; part++)
        for (int c = 0; c < skeleton->coordinate_count; c++)
            DM_TRY(dm_names_add(&parts[part].names, arena, error, "%s",
                                skeleton->coordinates[c].name));
    DM_ALLOC(live->markers, skeleton->marker_count, arena, error);
    for (int m = 0; m < skeleton->marker_count; m++) {
        if (!live->roles.is_named[m] && !live->follower.seeks[m])
            continue;
        live->markers[live->marker_count++] = m;
        for (int k = 0; k < 3; k++)
            DM_TRY(dm_names_add(&parts[DM_TRACKED_MARKERS].names, arena, error, "%s_%c",
                                skeleton->markers[m].name, "xyz"[k]));
    }
    return DM_OK;
}

static dm_status name_loads(dm_live *live, dm_arena *arena, dm_error *error) {
    const dm_live_setup *setup = &live->setup;
    dm_live_part *parts = live->parts;
    dm_forces feet;
    dm_table table;
    DM_TRY(dm_forces_create(&feet, "", live->bearing.feet.count, 0, arena, error));
    for (int f = 0; f < feet.source_count; f++)
        feet.sources[f].name = live->bearing.feet.items[f].side;
    DM_TRY(dm_forces_to_table(&feet, "", &table, arena, error));
    parts[DM_TRACKED_GROUND_FORCES].names = table.names;
    DM_TRY(dm_moment_names(setup->skeleton, &parts[DM_TRACKED_MOMENTS].names, arena, error));
    if (!live->bearing.has_muscles)
        return DM_OK;
    DM_TRY(dm_effort_names(setup->skeleton, setup->musculature,
                           &parts[DM_TRACKED_ACTIVATIONS].names, arena, error));
    parts[DM_TRACKED_MUSCLE_FORCES].names = parts[DM_TRACKED_ACTIVATIONS].names;
    return dm_reaction_names(setup->skeleton, DM_IN_CHILD, &parts[DM_TRACKED_REACTIONS].names,
                             arena, error);
}

static void forget_results(dm_live *live) {
    for (dm_live_part *part = &live->parts[DM_TRACKED_POSE]; part < &live->parts[DM_TRACKED_COUNTS];
         part++)
        for (int i = 0; i < part->names.count; i++)
            part->values[i] = NAN;
}

dm_status dm_live_create(dm_live *live, const dm_live_setup *setup, dm_arena *arena,
                         dm_error *error) {
    const double narrowest = 0.5, widest = 100;
    *live = (dm_live){.setup = *setup, .clock = dm_frame_clock_start(setup->rate)};
    if (setup->bandwidth != 0 && !(setup->bandwidth >= narrowest && setup->bandwidth <= widest))
        return DM_BAD_ARGUMENT(error, "the bandwidth must be from %g to %g Hz", narrowest, widest);
    if (setup->plate_count < 0 || setup->plate_count > DM_MOST_FORCES)
        return DM_BAD_ARGUMENT(error, "the number of plates must be from 0 to %d", DM_MOST_FORCES);
    if (setup->enhancer)
        DM_TRY(dm_live_video_create(&live->video, setup->enhancer, &setup->names, setup->person,
                                    arena, error));
    DM_TRY(dm_roles_create(&live->roles, &live->follower, setup->skeleton, setup->goals,
                           setup->enhancer ? &live->video.stream.markers : &setup->names,
                           setup->bandwidth, arena, error));
    DM_TRY(name_motion(live, arena, error));
    if (setup->enhancer && live->roles.labels &&
        !memchr(live->roles.is_named, true, (size_t)setup->skeleton->marker_count))
        return DM_BAD_INPUT(error,
                            "%s: the model has none of the enhancer's markers; use the model.osim "
                            "that `densemark kinematics` makes",
                            setup->skeleton->name);
    if (setup->plate_count > 0) {
        DM_TRY(dm_bearing_create(&live->bearing, setup->skeleton, setup->musculature,
                                 setup->plate_count, arena, error));
        DM_TRY(name_loads(live, arena, error));
    }
    for (int part = 0; part < DM_TRACKED_PARTS; part++)
        DM_ALLOC(live->parts[part].values, live->parts[part].names.count, arena, error);
    forget_results(live);
    return DM_OK;
}

/* The filter's state, carried on to a frame that the enhancer has passed over. */
static dm_state keep_motion(dm_live *live, double time) {
    dm_state state = dm_kalman_state(&live->follower.filter, true);
    double ahead = time - live->follower.time, *pose = live->parts[DM_TRACKED_POSE].values,
           *speeds = live->parts[DM_TRACKED_SPEEDS].values,
           *accelerations = live->parts[DM_TRACKED_ACCELERATIONS].values;
    for (int c = 0; c < live->setup.skeleton->coordinate_count; c++) {
        pose[c] = state.pose[c] + ahead * (state.speeds[c] + ahead / 2 * state.accelerations[c]);
        speeds[c] = state.speeds[c] + ahead * state.accelerations[c];
        accelerations[c] = state.accelerations[c];
    }
    /* Loads suffer more from the accelerations' noise than from their lag. */
    return (dm_state){pose, speeds,
                      live->setup.plate_count > 0
                          ? dm_kalman_state(&live->follower.filter, false).accelerations
                          : NULL};
}

static void keep_loads(dm_live *live, dm_state state, const dm_applied *plates, double seconds) {
    dm_bearing *bearing = &live->bearing;
    dm_live_part *parts = live->parts;
    dm_bearing_step(bearing, state, plates, seconds, parts[DM_TRACKED_MOMENTS].values);
    for (int f = 0; f < bearing->feet.count; f++)
        ((dm_applied *)parts[DM_TRACKED_GROUND_FORCES].values)[f] =
            dm_load_applied(&bearing->loads[f]);
    if (!bearing->has_muscles)
        return;
    dm_recruitment_results(&bearing->recruitment, parts[DM_TRACKED_ACTIVATIONS].values,
                           parts[DM_TRACKED_MUSCLE_FORCES].values);
    for (int b = 1; b < bearing->skeleton->body_count; b++)
        ((dm_applied *)parts[DM_TRACKED_REACTIONS].values)[b - 1] =
            dm_reaction(bearing->skeleton, &bearing->dynamics, b, DM_IN_CHILD);
}

static void keep_counts(dm_live *live) {
    const dm_frame_clock *clock = &live->clock;
    const double counts[] = {clock->frames, clock->late, clock->dropped, clock->malformed,
                             clock->resets};
    memcpy(live->parts[DM_TRACKED_COUNTS].values, counts, sizeof counts);
}

void dm_live_skip(dm_live *live) {
    live->clock.malformed++;
    if (live->parts[DM_TRACKED_COUNTS].values)
        keep_counts(live);
}

static void follow(dm_live *live, const dm_vec3 *points, int count) {
    double time = live->clock.time;
    int searches = live->follower.searches;
    if (!live->setup.enhancer)
        dm_roles_follow(&live->roles, &live->follower, time, points, count);
    else if (dm_live_video_step(&live->video, time, points))
        dm_roles_follow(&live->roles, &live->follower, time, live->video.markers,
                        live->video.stream.markers.count);
    live->found = live->follower.searches > searches ? time : live->found;
}

dm_tracker_state dm_live_step(dm_live *live, double time, const dm_vec3 *points, int count,
                              const dm_applied *plates) {
    const double settling = 0.05; /* seconds, in which a new filter learns the accelerations */
    const dm_follower *follower = &live->follower;
    double before = live->clock.time, *status = live->parts[DM_TRACKED_STATUS].values;
    if (count < live->setup.names.count || (live->setup.plate_count > 0 && !plates)) {
        dm_live_skip(live);
        return DM_TRACKER_SKIPPED;
    }
    bool is_admitted = dm_frame_clock_admit(&live->clock, time);
    keep_counts(live);
    if (!is_admitted)
        return DM_TRACKER_SKIPPED;
    time = live->clock.time;
    follow(live, points, count);
    dm_tracker_state state = follower->hold == DM_LOST       ? DM_TRACKER_LOST
                             : follower->hold == DM_COASTING ? DM_TRACKER_COASTING
                                                             : DM_TRACKER_FOLLOWING;
    if (state == DM_TRACKER_LOST) {
        forget_results(live);
    } else {
        dm_state motion = keep_motion(live, time);
        if (live->setup.plate_count > 0)
            keep_loads(live, motion, plates, time - before);
    }
    for (int i = 0; i < live->marker_count; i++)
        ((dm_vec3 *)live->parts[DM_TRACKED_MARKERS].values)[i] = follower->seen[live->markers[i]];
    status[DM_STATUS_TIME] = time;
    status[DM_STATUS_STATE] = state;
    status[DM_STATUS_ERROR] = follower->error;
    status[DM_STATUS_VALID] = live->setup.plate_count > 0 && state == DM_TRACKER_FOLLOWING &&
                              live->bearing.fault == DM_LOAD_VALID &&
                              time >= live->found + settling;
    return state;
}
