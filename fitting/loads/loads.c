#include "fitting/loads/loads.h"

dm_status dm_loads_create(dm_loads *loads, int frame_count, int count, dm_arena *arena,
                          dm_error *error) {
    *loads = (dm_loads){.frame_count = frame_count, .count = count, .weight_ratio = NAN};
    DM_ALLOC(loads->bodies, count, arena, error);
    DM_ALLOC(loads->names, count, arena, error);
    DM_ALLOC(loads->items, (size_t)frame_count * (size_t)count, arena, error);
    DM_ALLOC(loads->faults, frame_count, arena, error);
    return DM_OK;
}

dm_wrench dm_loads_total(const dm_loads *loads, int frame) {
    dm_wrench sum = {0};
    for (int i = 0; i < loads->count; i++)
        sum = dm_wrench_add(sum, 1, dm_loads_at(loads, frame, i)->wrench);
    return sum;
}

void dm_loads_apply(const dm_loads *loads, int frame, const dm_skeleton *skeleton, dm_state state,
                    dm_dynamics *dynamics) {
    dm_dynamics_update(skeleton, state, dynamics);
    for (int i = 0; i < loads->count; i++)
        dm_dynamics_apply(dynamics, loads->bodies[i], dm_loads_at(loads, frame, i)->wrench);
}

int dm_loads_run_end(const dm_loads *loads, int first) {
    int end = first + 1;
    while (end < loads->frame_count && loads->faults[end] == loads->faults[first])
        end++;
    return end;
}

const char *dm_load_fault_words(dm_load_fault fault) {
    static const char *const WORDS[] = {"the loads are valid",
                                        "no forces are recorded",
                                        "a step misses the plates, or something else bears weight",
                                        "both feet are on one plate",
                                        "too few markers are seen",
                                        "neither the feet nor a seat can bear the body",
                                        "a buffer at the simulation's end",
                                        "the simulation has not converged"};
    return WORDS[fault];
}

dm_applied dm_load_applied(const dm_load *load) {
    const double farthest = 1; /* metres: a centre beyond this is noise over a small force */
    dm_applied applied = dm_centre_of_pressure(load->wrench, load->anchor, dm_unit_axis(1));
    if (dm_distance(applied.point, load->anchor) > farthest)
        return (dm_applied){applied.force, load->anchor,
                            dm_moment_about(load->wrench, load->anchor)};
    return applied;
}

dm_status dm_loads_to_forces(const dm_loads *loads, const dm_skeleton *skeleton,
                             const double *times, dm_forces *forces, dm_arena *arena,
                             dm_error *error) {
    DM_TRY(dm_forces_create(forces, "", loads->count, loads->frame_count, arena, error));
    for (int i = 0; i < loads->count; i++)
        forces->sources[i] = (dm_force_source){.name = loads->names[i],
                                               .body = skeleton->bodies[loads->bodies[i]].name};
    for (int frame = 0; frame < loads->frame_count; frame++) {
        forces->times[frame] = times[frame];
        for (int i = 0; i < loads->count; i++)
            *dm_forces_at(forces, frame, i) = dm_load_applied(dm_loads_at(loads, frame, i));
    }
    return DM_OK;
}
