#include "fitting/loads/plates.h"

#include "core/base/number.h"

enum { NOBODY = DM_MOST_FEET, OWNERS };

/* A plate that reads less than this share of the weight may only be drifting. */
static const double IDLE = 0.05;

double dm_load_distance(const dm_load *load, const dm_sole *sole) {
    return dm_distance_from_sole(
        sole->points,
        dm_centre_of_pressure(load->wrench, dm_sole_bottom(sole), dm_unit_axis(1)).point);
}

static double pressure(const dm_load *load, const dm_stance *stance) {
    return dm_clamp(load->wrench.force.e[1] / stance->weight - IDLE, 0, 1);
}

/* In metres, as if each were a distance. */
static void price_owners(const dm_load *load, const dm_stance *stance, int frame, double *costs) {
    const double too_far = 0.35, swinging = 0.15;
    for (int f = 0; f < DM_MOST_FEET; f++) {
        const dm_sole *sole = &stance->frames[frame].soles[f];
        costs[f] = f < stance->feet.count ? fmin(dm_load_distance(load, sole), 2 * too_far) +
                                                swinging * (1 - sole->contact)
                                          : 3 * too_far;
    }
    costs[NOBODY] = too_far;
}

/* The cheapest sequence of owners (Viterbi). A plate changes hands most easily while it is idle.
 * owners: [frame_count][OWNERS] as a workspace, with the result in each frame's first. */
static void follow_plate(const dm_loads *plates, int plate, const dm_stance *stance,
                         int (*owners)[OWNERS]) {
    const double idle_change = 5e-4, loaded_change = 0.02; /* metre-seconds at a body weight */
    double totals[OWNERS] = {0}, costs[OWNERS];
    double step = (stance->times[stance->frame_count - 1] - stance->times[0]) / stance->frame_count;
    int best = 0;
    for (int frame = 0; frame < stance->frame_count; frame++) {
        const dm_load *load = dm_loads_at(plates, frame, plate);
        double weight = pressure(load, stance),
               changed = totals[best] + idle_change + loaded_change * weight;
        price_owners(load, stance, frame, costs);
        for (int o = 0; o < OWNERS; o++) {
            owners[frame][o] = totals[o] <= changed ? o : best;
            totals[o] = fmin(totals[o], changed) + weight * step * costs[o];
        }
        for (int o = 0; o < OWNERS; o++)
            best = totals[o] < totals[best] ? o : best;
    }
    if (totals[best] == 0) /* it is never loaded */
        best = NOBODY;
    for (int frame = stance->frame_count - 1; frame >= 0; frame--) {
        int before = owners[frame][best];
        owners[frame][0] = best;
        best = before;
    }
}

static dm_status explain_strangers(const dm_loads *plates, const dm_stance *stance,
                                   dm_error *error) {
    const double farthest_lab = 25; /* metres */
    const dm_load *most = plates->items;
    int when = 0;
    for (int frame = 0; frame < plates->frame_count; frame++)
        for (int s = 0; s < plates->count; s++)
            if (dm_loads_at(plates, frame, s)->wrench.force.e[1] > most->wrench.force.e[1]) {
                most = dm_loads_at(plates, frame, s);
                when = frame;
            }
    const dm_sole *soles = stance->frames[when].soles;
    double distance =
        fmin(dm_load_distance(most, soles), dm_load_distance(most, &soles[stance->feet.count - 1]));
    return DM_BAD_INPUT(
        error, "%s: at %g s, the centre of pressure is %.2f m from the nearest foot; %s",
        plates->source, stance->times[when], distance,
        distance > farthest_lab
            ? "if its points are in millimetres, pass --units mm"
            : "the forces must have the motion's level axes, origin and clock, so check those");
}

dm_status dm_plates_assign(const dm_loads *plates, const dm_stance *stance, dm_loads *loads,
                           dm_names *warnings, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    int(*owners)[OWNERS];
    double owned = 0, strange = 0;
    DM_ALLOC(owners, plates->frame_count, &scratch, error);
    DM_TRY(dm_loads_create(loads, plates->frame_count, stance->feet.count, arena, error));
    loads->source = plates->source;
    for (int f = 0; f < loads->count; f++) {
        loads->bodies[f] = stance->feet.items[f].body;
        loads->names[f] = stance->feet.items[f].side;
        for (int frame = 0; frame < loads->frame_count; frame++) {
            dm_loads_at(loads, frame, f)->anchor = dm_sole_bottom(&stance->frames[frame].soles[f]);
            loads->faults[frame] = plates->faults[frame];
        }
    }
    for (int s = 0; s < plates->count; s++) {
        double before = strange;
        follow_plate(plates, s, stance, owners);
        for (int frame = 0; frame < plates->frame_count; frame++) {
            const dm_load *load = dm_loads_at(plates, frame, s);
            bool is_owned = owners[frame][0] < loads->count;
            *(is_owned ? &owned : &strange) += pressure(load, stance);
            if (!is_owned)
                continue;
            dm_load *sum = dm_loads_at(loads, frame, owners[frame][0]);
            sum->wrench = dm_wrench_add(sum->wrench, 1, load->wrench);
            if (pressure(load, stance) > 0 &&
                fabs(load->anchor.e[1] - sum->anchor.e[1]) < 0.1 * stance->leg)
                sum->anchor.e[1] = load->anchor.e[1];
        }
        if (strange > before + 1)
            DM_TRY(dm_names_add(warnings, arena, error,
                                "%s: plate %s is at times loaded far from both feet, and is left "
                                "out then; to apply it to another body, pass an ExternalLoads .xml",
                                plates->source, plates->names[s]));
    }
    return strange > 4 * owned ? explain_strangers(plates, stance, error) : DM_OK;
}
