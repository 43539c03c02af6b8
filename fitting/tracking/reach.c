#include "fitting/tracking/reach.h"

#include "core/base/random.h"

/* tops[body_count]: the first body of each one's limb; DM_NONE for those that lead to no marker. */
static void find_tops(const dm_skeleton *skeleton, const bool *takes_part, int *tops) {
    for (int b = 0; b < skeleton->body_count; b++)
        tops[b] = DM_NONE;
    for (int m = 0; m < skeleton->marker_count; m++)
        for (int b = skeleton->markers[m].body; takes_part[m] && b > DM_GROUND;
             b = skeleton->bodies[b].parent)
            tops[b] = b;
    for (int b = 1; b < skeleton->body_count; b++) {
        int parent = skeleton->bodies[b].parent, branches = 0;
        for (int other = 1; other < skeleton->body_count; other++)
            branches += skeleton->bodies[other].parent == parent && tops[other] != DM_NONE;
        if (tops[b] != DM_NONE && branches == 1 && parent != DM_GROUND &&
            !dm_skeleton_is_floating(skeleton, parent))
            tops[b] = tops[parent];
    }
}

/* A third of the angles are on an end of their range, where the spans mostly end too. */
static void draw_pose(const dm_ik_solver *solver, dm_random *random, double *pose) {
    const dm_skeleton *skeleton = solver->skeleton;
    dm_skeleton_default_pose(skeleton, pose);
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        double low = fmax(solver->ranges.lower[c], -DM_PI),
               high = fmin(solver->ranges.upper[c], DM_PI);
        if (!coordinate->locked &&
            (coordinate->type != DM_TRANSLATIONAL || isfinite(solver->ranges.lower[c])))
            pose[c] = low + (high - low) * fmin(fmax(dm_random_uniform(random, -0.25, 1.25), 0), 1);
    }
    dm_skeleton_apply_couplings(skeleton, pose);
}

static dm_status measure_spans(dm_reach *reach, dm_ik_solver *solver, const int *tops,
                               dm_error *error) {
    enum { POSES = 400 };
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = solver->skeleton;
    int count = skeleton->marker_count, used = reach->limbs[reach->limb_count - 1].end;
    dm_random random = dm_random_seed(1);
    dm_vec3 *places;
    DM_ALLOC(places, count + 1, &scratch, error);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count * (count + 1); i++)
        reach->spans[i] = (dm_span){INFINITY, 0};
    for (int pose = 0; pose < POSES; pose++) {
        draw_pose(solver, &random, solver->candidate);
        dm_kinematics_update(skeleton, solver->candidate, &solver->kinematics);
        for (int m = 0; m < count; m++)
            places[m] = dm_kinematics_marker(&solver->kinematics, &skeleton->markers[m]);
        for (int i = 0; i < used; i++) {
            int m = reach->order[i];
            places[count] =
                dm_joint_place(skeleton, &solver->kinematics, tops[skeleton->markers[m].body]);
            for (int j = 0; j <= used; j++) {
                int other = j < used ? reach->order[j] : count;
                dm_span *span = &reach->spans[(ptrdiff_t)m * (count + 1) + other];
                double distance = dm_distance(places[m], places[other]);
                *span = (dm_span){distance < span->least ? distance : span->least,
                                  distance > span->most ? distance : span->most};
            }
        }
    }
    return DM_OK;
}

/* A limb that does not hang from the root is an arm. Its joint, and the markers beside that, move.
 */
static void add_slacks(dm_reach *reach, const dm_skeleton *skeleton, const int *tops) {
    const double girdle = 0.03, beside = 0.11; /* metres */
    int count = skeleton->marker_count;
    for (const dm_limb *arm = reach->limbs + 1; arm < reach->limbs + reach->limb_count; arm++) {
        int trunk = skeleton->bodies[arm->top].parent;
        for (int m = 0; m < count && trunk != reach->limbs->top; m++) {
            int body = skeleton->markers[m].body;
            if (body == trunk &&
                dm_distance(skeleton->markers[m].location,
                            skeleton->bodies[arm->top].joint.parent_from_inner.origin) < beside)
                reach->slacks[m] = girdle;
        }
    }
    for (int m = 0; m < count; m++) {
        int top = tops[skeleton->markers[m].body];
        bool on_arm = top != DM_NONE && top != reach->limbs->top &&
                      skeleton->bodies[top].parent != reach->limbs->top;
        for (int other = 0; other <= count; other++) {
            dm_span *span = &reach->spans[(ptrdiff_t)m * (count + 1) + other];
            bool crosses = on_arm && (other == count || tops[skeleton->markers[other].body] != top);
            double slack =
                crosses ? girdle : fmax(reach->slacks[m], other < count ? reach->slacks[other] : 0);
            *span = other == m ? *span : (dm_span){span->least - slack, span->most + slack};
        }
    }
}

dm_status dm_reach_create(dm_reach *reach, dm_ik_solver *solver, const bool *takes_part,
                          dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = solver->skeleton;
    int *tops, used = 0;
    *reach = (dm_reach){.marker_count = skeleton->marker_count};
    DM_ALLOC(tops, skeleton->body_count, &scratch, error);
    DM_ALLOC(reach->limbs, skeleton->body_count, arena, error);
    DM_ALLOC(reach->order, skeleton->marker_count, arena, error);
    DM_ALLOC(reach->spans, (size_t)skeleton->marker_count * ((size_t)skeleton->marker_count + 1),
             arena, error);
    DM_ALLOC(reach->slacks, skeleton->marker_count, arena, error);
    find_tops(skeleton, takes_part, tops);
    for (int top = 1; top < skeleton->body_count; top++) {
        dm_limb limb = {top, used, used};
        for (int b = top; b < skeleton->body_count; b++)
            for (int m = 0; m < skeleton->marker_count && tops[b] == top; m++)
                if (takes_part[m] && skeleton->markers[m].body == b)
                    reach->order[limb.end++] = m;
        if (tops[top] == top)
            reach->limbs[reach->limb_count++] = limb;
        used = limb.end;
    }
    if (reach->limb_count == 0)
        return DM_OK;
    DM_TRY(measure_spans(reach, solver, tops, error));
    add_slacks(reach, skeleton, tops);
    return DM_OK;
}
