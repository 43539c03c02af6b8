#include "fitting/muscles/recruitment.h"

static bool has_reserve(const dm_skeleton *skeleton, int c) {
    const dm_coordinate *coordinate = &skeleton->coordinates[c];
    return !coordinate->locked && !coordinate->dependent &&
           !dm_skeleton_is_floating(skeleton, coordinate->body);
}

dm_status dm_recruitment_create(dm_recruitment *recruitment, const dm_skeleton *skeleton,
                                const dm_musculature *musculature, double reserve, dm_arena *arena,
                                dm_error *error) {
    dm_recruitment *r = recruitment;
    int muscles = musculature->muscle_count, columns = muscles + musculature->motor_count, rows = 0;
    *r = (dm_recruitment){.skeleton = skeleton, .musculature = musculature};
    DM_ALLOC(r->coordinates, skeleton->coordinate_count, arena, error);
    for (int c = 0; c < skeleton->coordinate_count; c++)
        if (has_reserve(skeleton, c))
            r->coordinates[rows++] = c;
    DM_TRY(dm_sharing_create(&r->sharing, rows, columns, arena, error));
    DM_ALLOC(r->routes, muscles, arena, error);
    DM_ALLOC(r->arms, (size_t)muscles * (size_t)skeleton->coordinate_count, arena, error);
    DM_ALLOC(r->strengths, columns, arena, error);
    DM_ALLOC(r->moments, skeleton->coordinate_count, arena, error);
    for (int i = 0; i < rows; i++)
        r->sharing.reserves[i] = reserve;
    for (int m = 0; m < muscles; m++) {
        const dm_muscle *muscle = &musculature->muscles[m];
        DM_ALLOC(r->routes[m].nodes, dm_path_node_count(&muscle->path), arena, error);
        r->sharing.columns[m].lower = muscle->least;
        r->sharing.columns[m].upper = muscle->most;
    }
    for (int m = 0; m < musculature->motor_count; m++) {
        r->strengths[muscles + m] = musculature->motors[m].force;
        r->sharing.columns[muscles + m].lower = musculature->motors[m].least;
        r->sharing.columns[muscles + m].upper = musculature->motors[m].most;
    }
    return DM_OK;
}

static void set_column(dm_recruitment *r, int index, const double *arms) {
    dm_sharing_column *column = &r->sharing.columns[index];
    column->count = 0;
    for (int i = 0; i < r->sharing.row_count; i++)
        if (arms[r->coordinates[i]] != 0) {
            column->rows[column->count] = i;
            column->values[column->count++] = r->strengths[index] * arms[r->coordinates[i]];
        }
}

static void add_muscle(dm_recruitment *r, int m, dm_state state, const dm_kinematics *kinematics) {
    const dm_muscle *muscle = &r->musculature->muscles[m];
    double *arms = r->arms + (ptrdiff_t)m * r->skeleton->coordinate_count, speed = 0;
    dm_route_find(&muscle->path, state.pose, kinematics, &r->routes[m]);
    dm_route_arms(&muscle->path, &r->routes[m], r->skeleton, state.pose, kinematics, arms);
    for (int c = 0; c < r->skeleton->coordinate_count; c++)
        speed -= arms[c] * state.speeds[c];
    r->strengths[m] = dm_hill_strength(&muscle->hill, r->routes[m].length, speed);
    set_column(r, m, arms);
}

bool dm_recruit(dm_recruitment *recruitment, dm_state state, dm_dynamics *dynamics) {
    dm_recruitment *r = recruitment;
    const dm_skeleton *skeleton = r->skeleton;
    int muscles = r->musculature->muscle_count;
    for (int m = 0; m < muscles; m++)
        add_muscle(r, m, state, &dynamics->kinematics);
    for (int m = 0; m < r->musculature->motor_count; m++) {
        for (int c = 0; c < skeleton->coordinate_count; c++)
            r->moments[c] = c == r->musculature->motors[m].coordinate;
        dm_fold_couplings(skeleton, state.pose, r->moments);
        set_column(r, muscles + m, r->moments);
    }
    dm_dynamics_solve(skeleton, dynamics, r->moments);
    dm_fold_couplings(skeleton, state.pose, r->moments);
    for (int i = 0; i < r->sharing.row_count; i++)
        r->sharing.demands[i] = r->moments[r->coordinates[i]];
    if (!dm_sharing_solve(&r->sharing))
        return false;
    for (int m = 0; m < muscles; m++)
        dm_route_pull(&r->routes[m], r->strengths[m] * r->sharing.efforts[m], dynamics);
    dm_dynamics_solve(skeleton, dynamics, NULL);
    return true;
}

void dm_recruitment_results(const dm_recruitment *recruitment, double *activations,
                            double *forces) {
    const dm_sharing *sharing = &recruitment->sharing;
    for (int j = 0; j < sharing->column_count; j++) {
        *activations++ = sharing->efforts[j];
        *forces++ = sharing->efforts[j] * recruitment->strengths[j];
    }
    for (int i = 0; i < sharing->row_count; i++) {
        *activations++ = sharing->shortfalls[i] / sharing->reserves[i];
        *forces++ = sharing->shortfalls[i];
    }
}

dm_status dm_effort_names(const dm_skeleton *skeleton, const dm_musculature *musculature,
                          dm_names *names, dm_arena *arena, dm_error *error) {
    for (int m = 0; m < musculature->muscle_count; m++)
        DM_TRY(dm_names_add(names, arena, error, "%s", musculature->muscles[m].name));
    for (int m = 0; m < musculature->motor_count; m++)
        DM_TRY(dm_names_add(names, arena, error, "%s", musculature->motors[m].name));
    for (int c = 0; c < skeleton->coordinate_count; c++)
        if (has_reserve(skeleton, c))
            DM_TRY(dm_names_add(names, arena, error, "reserve_%s", skeleton->coordinates[c].name));
    return DM_OK;
}
