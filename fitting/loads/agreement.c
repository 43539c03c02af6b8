#include "fitting/loads/agreement.h"

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "fitting/loads/plates.h"

/* Vertical forces in body weights, and the stretch of time that they are averaged over either way.
 * Markers give the needed force within a few percent on that scale. */
enum { NEEDED, MEASURED, CHANNELS };
static const double BLUR = 0.12, UNLOADED = 0.03, SURELY_MISSING = 0.25, PERHAPS_MISSING = 0.05;

dm_status dm_forces_check_size(const dm_forces *forces, double weight, dm_error *error) {
    const double least = 0.2, most = 50; /* body weights */
    double peak = 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)forces->frame_count * forces->source_count; i++)
        peak = fmax(peak, dm_norm(forces->samples[i].force));
    if (peak > least * weight && peak < most * weight)
        return DM_OK;
    return DM_BAD_INPUT(error, "%s: the largest force is %.3g, and the model weighs %.0f N; %s",
                        forces->path, peak, weight,
                        peak > weight ? "write the forces in newtons, and check the model's mass"
                                      : "the plates are never stepped on, or their forces are in "
                                        "kN, kg, volts or body weights and not in newtons");
}

/* Of the loads on a foot or its toes. */
static dm_load load_on_foot(const dm_loads *loads, const dm_foot *foot, int frame) {
    dm_load sum = {0};
    for (int i = 0; i < loads->count; i++)
        for (int p = 0; p < DM_SOLE_POINTS; p++)
            if (loads->bodies[i] == foot->sole[p].body) {
                sum.wrench = dm_wrench_add(sum.wrench, 1, dm_loads_at(loads, frame, i)->wrench);
                break;
            }
    return sum;
}

/* A foot that stands and has no load; or DM_NONE. */
static int find_idle_foot(const dm_loads *loads, const dm_stance *stance, int frame) {
    for (int f = 0; f < stance->feet.count; f++)
        if (stance->frames[frame].soles[f].contact > 0.5 &&
            load_on_foot(loads, &stance->feet.items[f], frame).wrench.force.e[1] <
                UNLOADED * stance->weight)
            return f;
    return DM_NONE;
}

/* A seat or a missed step can only lower the ratio, so the first guess is a high quantile. */
static dm_status weigh(dm_loads *loads, const dm_stance *stance, double (*forces)[CHANNELS],
                       dm_error *error) {
    const double bearing = 0.5, alike = 0.12, least = 0.6, most = 1.6, shortest = 0.1;
    DM_SCRATCH(scratch);
    double *ratios, *sorted, sums[CHANNELS] = {0}, total = 0;
    int count = 0;
    DM_ALLOC(ratios, loads->frame_count, &scratch, error);
    DM_ALLOC(sorted, loads->frame_count, &scratch, error);
    for (int i = 0; i < loads->frame_count; i++) {
        bool tells = loads->faults[i] == DM_LOAD_VALID && forces[i][NEEDED] > bearing &&
                     forces[i][MEASURED] > PERHAPS_MISSING &&
                     find_idle_foot(loads, stance, i) == DM_NONE;
        ratios[i] = tells ? forces[i][MEASURED] / forces[i][NEEDED] : NAN;
        if (tells)
            sorted[count++] = ratios[i];
    }
    double guess = dm_quantile(sorted, count, 0.75);
    for (int i = 1; i < loads->frame_count; i++)
        if (fabs(ratios[i] / guess - 1) < alike) {
            total += stance->times[i] - stance->times[i - 1];
            sums[NEEDED] += forces[i][NEEDED];
            sums[MEASURED] += forces[i][MEASURED];
        }
    if (total < shortest)
        return DM_OK;
    loads->weight_ratio = sums[MEASURED] / sums[NEEDED];
    if (loads->weight_ratio > least && loads->weight_ratio < most)
        return DM_OK;
    double mass = stance->weight / DM_GRAVITY;
    return DM_BAD_INPUT(
        error,
        "%s: the forces bear a body weight of %.1f kg, and the model has %.1f kg; check the "
        "subject's mass, that the forces are in newtons, and that they are of this trial",
        loads->source, loads->weight_ratio * mass, mass);
}

/* A run of frames that lack some support is flagged if it lacks much anywhere, or a fair amount
 * while a foot stands unloaded. */
static void flag_missed(dm_loads *loads, const dm_stance *stance, double (*forces)[CHANNELS]) {
    double ratio = isnan(loads->weight_ratio) ? 1 : loads->weight_ratio;
    for (int start = 0, end; start < loads->frame_count; start = end + 1) {
        bool missed = false;
        for (end = start; end < loads->frame_count; end++) {
            double lack = forces[end][NEEDED] - forces[end][MEASURED] / ratio;
            bool idle = find_idle_foot(loads, stance, end) != DM_NONE;
            if (lack < (idle ? PERHAPS_MISSING / 2 : PERHAPS_MISSING))
                break;
            missed = missed || (loads->faults[end] == DM_LOAD_VALID &&
                                lack > (idle ? 1.5 * PERHAPS_MISSING
                                             : SURELY_MISSING * fmax(forces[end][NEEDED], 1)));
        }
        for (int i = start; i < end && missed; i++)
            loads->faults[i] =
                loads->faults[i] == DM_LOAD_VALID ? DM_LOAD_MISSED : loads->faults[i];
    }
}

/* Once the frames that lack support are known, all that are well away from them tell the weight. */
static void weigh_again(dm_loads *loads, const dm_stance *stance, double (*forces)[CHANNELS]) {
    const double shortest = 0.5; /* seconds */
    const double *times = stance->times;
    double sums[CHANNELS] = {0}, total = 0;
    for (int start = 0, end; start < loads->frame_count; start = end) {
        end = dm_loads_run_end(loads, start);
        double from = times[start] + (start > 0 ? 2 * BLUR : 0),
               to = times[end - 1] - (end < loads->frame_count ? 2 * BLUR : 0);
        for (int i = start + 1; i < end && loads->faults[start] == DM_LOAD_VALID; i++)
            if (times[i] > from && times[i] < to) {
                total += times[i] - times[i - 1];
                sums[NEEDED] += forces[i][NEEDED];
                sums[MEASURED] += forces[i][MEASURED];
            }
    }
    if (total > shortest && !isnan(loads->weight_ratio))
        loads->weight_ratio = sums[MEASURED] / sums[NEEDED];
}

/* One foot stands unloaded, and the other's centre of pressure is drawn towards it. */
static void flag_shared(dm_loads *loads, const dm_stance *stance) {
    const double outside = 0.04, bearing = 0.3; /* metres, and body weights */
    for (int i = 0; i < loads->frame_count && stance->feet.count == 2; i++) {
        int idle = find_idle_foot(loads, stance, i);
        if (idle == DM_NONE || loads->faults[i] != DM_LOAD_VALID)
            continue;
        const dm_sole *soles = stance->frames[i].soles;
        dm_load load = load_on_foot(loads, &stance->feet.items[1 - idle], i);
        dm_load own = {.wrench =
                           dm_force_at(dm_unit_axis(1), dm_midpoint(soles[1 - idle].points[0],
                                                                    soles[1 - idle].points[3]))};
        if (load.wrench.force.e[1] > bearing * stance->weight &&
            dm_load_distance(&load, &soles[1 - idle]) > outside &&
            dm_load_distance(&load, &soles[idle]) < dm_load_distance(&own, &soles[idle]))
            loads->faults[i] = DM_LOAD_SHARED;
    }
}

static dm_status blur_forces(const dm_loads *loads, const dm_stance *stance,
                             double (**forces)[CHANNELS], dm_arena *arena, dm_error *error) {
    double(*sharp)[CHANNELS];
    DM_ALLOC(sharp, loads->frame_count, arena, error);
    DM_ALLOC(*forces, loads->frame_count, arena, error);
    for (int i = 0; i < loads->frame_count; i++) {
        sharp[i][NEEDED] = loads->faults[i] == DM_LOAD_UNRECORDED
                               ? 0
                               : stance->frames[i].need.force.e[1] / stance->weight;
        sharp[i][MEASURED] = dm_loads_total(loads, i).force.e[1] / stance->weight;
    }
    dm_signal_blur(&(dm_signal){loads->frame_count, CHANNELS, stance->times, (double *)sharp}, BLUR,
                   (double *)*forces);
    return DM_OK;
}

dm_status dm_loads_judge(dm_loads *loads, const dm_stance *stance, dm_error *error) {
    DM_SCRATCH(scratch);
    double(*forces)[CHANNELS];
    DM_TRY(blur_forces(loads, stance, &forces, &scratch, error));
    DM_TRY(weigh(loads, stance, forces, error));
    flag_missed(loads, stance, forces);
    weigh_again(loads, stance, forces);
    flag_shared(loads, stance);
    return DM_OK;
}

/* The variance of the difference, with the forces taken `shift` frames later. */
static double mismatch(double (*forces)[CHANNELS], int count, int reach, int shift) {
    double sum = 0, squares = 0;
    for (int i = reach; i < count - reach; i++) {
        double difference = forces[i][NEEDED] - forces[i + shift][MEASURED];
        sum += difference;
        squares += difference * difference;
    }
    count -= 2 * reach;
    return squares / count - sum * sum / count / count;
}

dm_status dm_loads_check_timing(const dm_loads *loads, const dm_stance *stance, dm_names *warnings,
                                dm_arena *arena, dm_error *error) {
    const double longest = 0.15, shortest = 0.025,
                 notable = 0.03; /* seconds twice, and body weights */
    DM_SCRATCH(scratch);
    double(*forces)[CHANNELS], step = (stance->times[loads->frame_count - 1] - stance->times[0]) /
                                      (loads->frame_count - 1);
    int reach = (int)fmin(longest / step, loads->frame_count / 5.0), best = 0;
    DM_TRY(blur_forces(loads, stance, &forces, &scratch, error));
    double now = mismatch(forces, loads->frame_count, reach, 0), least = now;
    for (int shift = -reach; shift <= reach; shift++) {
        double there = mismatch(forces, loads->frame_count, reach, shift);
        best = there < least ? shift : best;
        least = fmin(least, there);
    }
    if (now < notable * notable || least > now / 4 || fabs(best * step) < shortest)
        return DM_OK;
    return dm_names_add(warnings, arena, error,
                        "%s: the forces come about %.0f ms %s the motion that they cause; check "
                        "that both have one clock",
                        loads->source, fabs(1000 * best * step), best > 0 ? "after" : "before");
}
