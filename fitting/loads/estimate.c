/* Each point of contact pushes along five directions, which keeps its force within friction and the
 * centre of pressure within the outline. One is cheap, and aims at a point over the mass centre, as
 * measured forces do (Maus et al. 2010); the others are the edges of the friction cone. */
#include "fitting/loads/estimate.h"

#include "core/base/number.h"
#include "core/base/sharing.h"

enum { DIRECTIONS = 5, SEAT_POINTS = 4, WRENCH_ROWS = 6 };
static const double FRICTION = 0.9;

typedef struct {
    const dm_stance *stance;
    dm_sharing sharing;
    const dm_stance_frame *frame;
    int used;
    int *owners; /* [column_count]: the load that each belongs to */
} estimator;

static void put_wrench(dm_wrench wrench, dm_vec3 about, double factor, double *rows) {
    dm_vec3 moment = dm_moment_about(wrench, about);
    for (int k = 0; k < 3; k++) {
        rows[k] = factor * wrench.force.e[k];
        rows[3 + k] = factor * moment.e[k];
    }
}

/* `readiness` is the share that the point takes, other things being equal. */
static void add_point(estimator *e, int owner, dm_vec3 point, double readiness) {
    const double pivot_height = 1.35, edge_ease = 0.1; /* the first in legs above the ground */
    dm_vec3 aim = dm_sub(e->frame->mass_centre, point);
    double level = hypot(aim.e[0], aim.e[2]);
    aim.e[1] = fmax(pivot_height * e->stance->leg, level / FRICTION);
    for (int d = 0; d < DIRECTIONS; d++) {
        dm_vec3 edge =
            dm_vec(FRICTION * ((d == 1) - (d == 2)), 1, FRICTION * ((d == 3) - (d == 4)));
        dm_sharing_column *column = &e->sharing.columns[e->used];
        put_wrench(dm_force_at(dm_unit(d == 0 ? aim : edge), point), e->frame->mass_centre,
                   sqrt(readiness) * (d == 0 ? 1 : edge_ease), column->values);
        e->owners[e->used++] = owner;
    }
}

/* The subject sits when the hips are low and still, and the mass centre is behind the heels. */
static double judge_seat(const dm_stance *stance, const dm_stance_frame *frame, dm_vec3 *forward) {
    const double highest = 0.8, still = 0.25, margin = 0.02, surely = 0.08; /* legs, m/s, m, m */
    double behind = INFINITY, floor = INFINITY;
    *forward = dm_vec(0, 0, 0);
    for (int f = 0; f < stance->feet.count; f++) {
        const dm_vec3 *points = frame->soles[f].points;
        dm_vec3 along = dm_stretch(dm_vec(1, 0, 1), dm_sub(points[1], points[0]));
        *forward = dm_add(*forward, along);
        floor = fmin(floor, dm_sole_bottom(&frame->soles[f]).e[1]);
    }
    *forward = dm_times(1 / (dm_norm(*forward) + 1e-9), *forward);
    for (int f = 0; f < stance->feet.count; f++)
        behind =
            fmin(behind, dm_dot(*forward, dm_sub(frame->soles[f].points[0], frame->mass_centre)));
    if (frame->hips.e[1] - floor > highest * stance->leg)
        return 0;
    return dm_clamp((behind - margin) / surely, 0, 1) *
           dm_fade(dm_norm(frame->root_velocity), still);
}

static void add_seat(estimator *e, dm_load *seat) {
    const double depth = 0.11, front = 0.12, back = -0.04,
                 half_width = 0.1; /* from the hips, in legs */
    dm_vec3 forward;
    double leg = e->stance->leg, readiness = 2 * judge_seat(e->stance, e->frame, &forward);
    dm_vec3 right = dm_cross(forward, dm_unit_axis(1));
    seat->anchor = dm_add_times(e->frame->hips, -depth * leg, dm_unit_axis(1));
    for (int p = 0; p < SEAT_POINTS; p++)
        add_point(e, e->stance->feet.count,
                  dm_add_times(dm_add_times(seat->anchor, leg * (p / 2 ? front : back), forward),
                               leg * (p % 2 ? half_width : -half_width), right),
                  readiness);
}

/* How far above the sole's lowest point another may still bear weight. A foot that rolls is on its
 * edge, but one that rests is probably flat, whatever tilt the fit has given it. */
static double judge_lift(const dm_sole *sole) {
    const double rolling = 0.02, resting = 0.05, still = 0.05; /* metres twice, and m/s */
    double spread = 0;
    for (int p = 0; p < DM_SOLE_POINTS; p++)
        spread = fmax(spread, fabs(sole->velocities[p].e[1] - sole->velocities[sole->lowest].e[1]));
    return rolling + (resting - rolling) * dm_fade(spread, still);
}

/* loads: the feet's, and then the seat's. Returns the force that is left over, in body weights. */
static double estimate_frame(estimator *e, const dm_stance_frame *frame, dm_load *loads) {
    const dm_stance *stance = e->stance;
    e->frame = frame;
    e->used = 0;
    for (int f = 0; f < stance->feet.count; f++) {
        const dm_sole *sole = &frame->soles[f];
        double lifted = judge_lift(sole);
        loads[f].anchor = dm_sole_bottom(sole);
        for (int p = 0; p < DM_SOLE_POINTS; p++) {
            dm_vec3 point = sole->points[p];
            double readiness =
                sole->contact * sole->contact * dm_fade(point.e[1] - loads[f].anchor.e[1], lifted);
            point.e[1] = loads[f].anchor.e[1];
            add_point(e, f, point, readiness);
        }
    }
    add_seat(e, &loads[stance->feet.count]);
    put_wrench(frame->need, frame->mass_centre, 1 / stance->weight, e->sharing.demands);
    if (!dm_sharing_solve(&e->sharing))
        return INFINITY;
    for (int j = 0; j < e->used; j++) {
        const double *v = e->sharing.columns[j].values;
        dm_applied unit = {dm_vec(v[0], v[1], v[2]), frame->mass_centre, dm_vec(v[3], v[4], v[5])};
        dm_wrench *sum = &loads[e->owners[j]].wrench;
        *sum =
            dm_wrench_add(*sum, stance->weight * e->sharing.efforts[j], dm_applied_wrench(&unit));
    }
    const double *left = e->sharing.shortfalls;
    return dm_norm(dm_vec(left[0], left[1], left[2]));
}

static dm_status create_estimator(estimator *e, dm_arena *arena, dm_error *error) {
    /* What a shortfall may be for the cost of a whole body weight on one point: in body weights,
     * and in body weights times legs. A movement tells its moments less well than its forces. */
    const double vertical_reserve = 0.02, level_reserve = 0.08, moment_reserve = 0.045;
    int columns = (e->stance->feet.count * DM_SOLE_POINTS + SEAT_POINTS) * DIRECTIONS;
    DM_TRY(dm_sharing_create(&e->sharing, WRENCH_ROWS, columns, arena, error));
    DM_ALLOC(e->owners, columns, arena, error);
    for (int k = 0; k < WRENCH_ROWS; k++) {
        e->sharing.reserves[k] = k == 1  ? vertical_reserve
                                 : k < 3 ? level_reserve
                                         : moment_reserve * e->stance->leg;
        for (int j = 0; j < columns; j++) {
            dm_sharing_column *column = &e->sharing.columns[j];
            column->rows[column->count++] = k;
            column->upper = INFINITY;
        }
    }
    return DM_OK;
}

/* Flags where much force is left over for longer than a filter smears a landing. */
static dm_status flag_unsupported(const dm_stance *stance, double *left_over, dm_loads *loads,
                                  dm_error *error) {
    const double width = 0.25, most = 0.3; /* seconds, and body weights */
    DM_SCRATCH(scratch);
    double *lasting;
    DM_ALLOC(lasting, stance->frame_count, &scratch, error);
    dm_signal_blur(&(dm_signal){stance->frame_count, 1, stance->times, left_over}, width, lasting);
    for (int i = 0; i < stance->frame_count; i++)
        loads->faults[i] = lasting[i] <= most ? DM_LOAD_VALID : DM_LOAD_UNSUPPORTED;
    return DM_OK;
}

dm_status dm_loads_estimate(const dm_stance *stance, dm_loads *loads, dm_arena *arena,
                            dm_error *error) {
    DM_SCRATCH(scratch);
    estimator e = {.stance = stance};
    double *left_over;
    bool sits = false;
    dm_vec3 forward;
    for (int i = 0; i < stance->frame_count; i++)
        sits = sits || judge_seat(stance, &stance->frames[i], &forward) > 0;
    DM_TRY(create_estimator(&e, &scratch, error));
    DM_ALLOC(left_over, stance->frame_count, &scratch, error);
    DM_TRY(dm_loads_create(loads, stance->frame_count, stance->feet.count + sits, arena, error));
    loads->estimated = true;
    for (int i = 0; i < loads->count; i++) {
        loads->bodies[i] = i < stance->feet.count ? stance->feet.items[i].body : stance->feet.root;
        loads->names[i] = i < stance->feet.count ? stance->feet.items[i].side : "seat";
    }
    for (int frame = 0; frame < stance->frame_count; frame++) {
        dm_load found[DM_MOST_FEET + 1] = {0};
        left_over[frame] = estimate_frame(&e, &stance->frames[frame], found);
        for (int i = 0; i < loads->count; i++)
            *dm_loads_at(loads, frame, i) = found[i];
    }
    return flag_unsupported(stance, left_over, loads, error);
}
