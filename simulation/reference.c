#include "simulation/reference.h"

#include "core/base/linalg.h"
#include "core/base/smoothing.h"
#include "simulation/plant.h"

static double depth_of(const dm_contacts *contacts, const dm_kinematics *kinematics,
                       const dm_marker *sphere, double floor) {
    return floor + contacts->radius - dm_kinematics_marker(kinematics, sphere).e[1];
}

/* The height at which the spheres under the feet, without the toes', would bear `load`. */
static double bearing_height(const dm_contacts *contacts, const dm_kinematics *kinematics,
                             double load) {
    double height = dm_kinematics_marker(kinematics, contacts->centres[0]).e[1];
    for (int halvings = 0; halvings < 20; halvings++) {
        double support = 0;
        for (int i = 0; i < contacts->feet.count * DM_FOOT_SPHERES; i++) {
            const dm_marker *sphere = &contacts->centres[i / DM_FOOT_SPHERES][i % DM_FOOT_SPHERES];
            if (sphere->body == contacts->feet.items[i / DM_FOOT_SPHERES].body)
                support +=
                    dm_contact_support(contacts, depth_of(contacts, kinematics, sphere, height));
        }
        height += ldexp(support < load ? 1 : -1, -halvings);
    }
    return height;
}

static dm_status find_floor(dm_reference *reference, const dm_skeleton *skeleton,
                            const dm_contacts *contacts, dm_kinematics *kinematics,
                            dm_error *error) {
    const double bearing = 0.4; /* body weights */
    DM_SCRATCH(scratch);
    const dm_analysis *estimate = &reference->estimate;
    double *heights;
    int count = 0;
    DM_ALLOC(heights, estimate->loads.frame_count, &scratch, error);
    for (int frame = 0; frame < estimate->loads.frame_count; frame++) {
        double load = dm_loads_total(&estimate->loads, frame).force.e[1];
        dm_kinematics_update(skeleton, dm_motion_pose(&estimate->movement.motion, frame),
                             kinematics);
        if (load > bearing * DM_GRAVITY * dm_skeleton_mass(skeleton))
            heights[count++] = bearing_height(contacts, kinematics, load);
    }
    reference->floor = dm_quantile(heights, count, 0.5);
    if (count > 0)
        return DM_OK;
    return DM_BAD_INPUT(error,
                        "%s: the feet never bear the body from %g to %g s, so no floor is found; "
                        "choose a --start and --end in which they do",
                        estimate->movement.path, estimate->movement.motion.times[0],
                        estimate->movement.motion.times[estimate->loads.frame_count - 1]);
}

/* Markers seldom show the toes, so their angle is the least that keeps them about on the floor. */
static void bend_toes(const dm_skeleton *skeleton, const dm_contacts *contacts, double floor, int c,
                      double *pose, dm_kinematics *kinematics) {
    enum { TRIES = 20 };
    const double widest = 0.8, usual_depth = 0.012,
                 ease = 0.005; /* radians; metres, and a radian */
    int toes = skeleton->coordinates[c].body;
    double least = INFINITY, best = 0;
    for (int i = -TRIES; i <= TRIES; i++) {
        pose[c] = widest * i / TRIES;
        dm_kinematics_update_body(skeleton, toes, pose, kinematics);
        double cost = pow(ease * pose[c], 2);
        for (int s = 0; s < contacts->feet.count * DM_FOOT_SPHERES; s++) {
            const dm_marker *sphere = &contacts->centres[s / DM_FOOT_SPHERES][s % DM_FOOT_SPHERES];
            cost +=
                sphere->body == toes
                    ? pow(fmax(depth_of(contacts, kinematics, sphere, floor) - usual_depth, 0), 2)
                    : 0;
        }
        best = cost < least ? pose[c] : best;
        least = fmin(least, cost);
    }
    pose[c] = best;
}

static dm_status set_toes(const dm_reference *reference, const dm_skeleton *skeleton,
                          const dm_contacts *contacts, dm_kinematics *kinematics, dm_error *error) {
    const double cutoff = 8; /* Hz */
    DM_SCRATCH(scratch);
    const dm_motion *motion = &reference->estimate.movement.motion;
    dm_signal angles = {motion->frame_count, 1, motion->times, NULL};
    DM_ALLOC(angles.values, motion->frame_count, &scratch, error);
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        if (!dm_is_toe_coordinate(skeleton, contacts, c) || skeleton->coordinates[c].locked ||
            skeleton->coordinates[c].dependent)
            continue;
        for (int frame = 0; frame < motion->frame_count; frame++) {
            dm_kinematics_update(skeleton, dm_motion_pose(motion, frame), kinematics);
            bend_toes(skeleton, contacts, reference->floor, c, dm_motion_pose(motion, frame),
                      kinematics);
            angles.values[frame] = dm_motion_pose(motion, frame)[c];
        }
        DM_TRY(dm_signal_smooth(&angles, cutoff, error));
        for (int frame = 0; frame < motion->frame_count; frame++)
            dm_motion_pose(motion, frame)[c] = angles.values[frame];
    }
    return DM_OK;
}

static dm_status resample(dm_analysis *estimate, const dm_skeleton *skeleton,
                          const dm_analysis *whole, const double range[2], double rate,
                          dm_arena *arena, dm_error *error) {
    enum { CHANNELS = sizeof(dm_load) / sizeof(double) };
    const dm_motion *source = &whole->movement.motion;
    dm_motion *mesh = &estimate->movement.motion;
    int count = 1 + (int)((range[1] - range[0]) * rate + 1e-3), loads = whole->loads.count;
    DM_TRY(dm_motion_create(mesh, skeleton, count, rate, arena, error));
    DM_TRY(dm_loads_create(&estimate->loads, count, loads, arena, error));
    estimate->loads.estimated = true;
    estimate->loads.bodies = whole->loads.bodies;
    estimate->loads.names = whole->loads.names;
    for (int frame = 0; frame < count; frame++)
        mesh->times[frame] += range[0];
    dm_signal_interpolate(
        &(dm_signal){source->frame_count, source->coordinate_count, source->times, source->poses},
        &(dm_signal){count, mesh->coordinate_count, mesh->times, mesh->poses});
    dm_signal_interpolate(
        &(dm_signal){source->frame_count, loads * CHANNELS, source->times,
                     (double *)whole->loads.items},
        &(dm_signal){count, loads * CHANNELS, mesh->times, (double *)estimate->loads.items});
    for (int i = 0; i < count * mesh->coordinate_count; i++)
        if (skeleton->coordinates[i % mesh->coordinate_count].locked)
            mesh->poses[i] = mesh->poses[i % mesh->coordinate_count];
    return DM_OK;
}

dm_status dm_reference_create(dm_reference *reference, const dm_skeleton *skeleton,
                              const dm_contacts *contacts, const dm_analysis *whole,
                              const double range[2], double rate, dm_arena *arena,
                              dm_error *error) {
    DM_SCRATCH(scratch);
    dm_analysis *estimate = &reference->estimate;
    dm_kinematics kinematics;
    *estimate = (dm_analysis){.movement.path = whole->movement.path};
    DM_TRY(dm_kinematics_create(skeleton, &kinematics, &scratch, error));
    DM_TRY(resample(estimate, skeleton, whole, range, rate, arena, error));
    DM_TRY(find_floor(reference, skeleton, contacts, &kinematics, error));
    DM_TRY(set_toes(reference, skeleton, contacts, &kinematics, error));
    dm_motion mesh = estimate->movement.motion;
    DM_TRY(dm_trajectory_create(&estimate->movement, skeleton, &mesh, whole->movement.path,
                                (dm_filter){0}, arena, error));
    return dm_analysis_solve(estimate, skeleton, true, arena, error);
}
