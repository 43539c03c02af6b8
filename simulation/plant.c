#include "simulation/plant.h"

#include <string.h>

#include "core/base/number.h"
#include "fitting/ik/drivers.h"
#include "simulation/multibody.h"

enum { MOST_INPUTS = 2 * DM_MOST_CROSSED + 1 };

/* OpenCap's, in N m a radian and a radian a second. */
static const double TOE_SPRING[2] = {25, 2};

bool dm_is_toe_coordinate(const dm_skeleton *skeleton, const dm_contacts *contacts,
                          int coordinate) {
    for (int f = 0; f < contacts->feet.count; f++)
        if (skeleton->coordinates[coordinate].body != contacts->feet.items[f].body &&
            dm_skeleton_descends(skeleton, skeleton->coordinates[coordinate].body,
                                 contacts->feet.items[f].body))
            return true;
    return false;
}

/* Coordinates meet if they move one body, or one muscle crosses both. */
static dm_status find_meetings(dm_plant *plant, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = plant->skeleton;
    dm_drivers drivers;
    bool *moves;
    ptrdiff_t n = plant->count;
    DM_TRY(dm_drivers_create(&drivers, skeleton, &scratch, error));
    DM_ALLOC(moves, skeleton->coordinate_count, &scratch, error);
    DM_ALLOC(plant->meets, n * n, arena, error);
    for (int b = 1; b < skeleton->body_count; b++) {
        memset(moves, 0, (size_t)skeleton->coordinate_count * sizeof *moves);
        for (int c = 0; c < skeleton->coordinate_count; c++)
            for (int t = drivers.starts[c]; t < drivers.starts[c + 1]; t++)
                moves[drivers.sources[t]] |=
                    dm_skeleton_descends(skeleton, b, skeleton->coordinates[c].body);
        for (ptrdiff_t i = 0; i < n * n; i++)
            plant->meets[i] |= moves[plant->free[i / n]] && moves[plant->free[i % n]];
    }
    for (const dm_length_polynomial *path = plant->paths; path < plant->paths + plant->muscle_count;
         path++)
        for (int i = 0; i < path->count * path->count; i++)
            plant->meets[path->crossed[i / path->count] * n + path->crossed[i % path->count]] =
                true;
    return DM_OK;
}

static dm_status add_muscles(dm_plant *plant, const dm_motion *motion, bool has_passive_forces,
                             dm_arena *arena, dm_error *error) {
    bool *may_cross;
    DM_ALLOC(may_cross, plant->count, arena, error);
    DM_ALLOC(plant->paths, plant->muscle_count, arena, error);
    DM_ALLOC(plant->muscles, plant->muscle_count, arena, error);
    for (int i = 0; i < plant->count; i++)
        may_cross[i] = plant->drives[i] == DM_BY_MOTOR;
    DM_TRY(dm_fit_length_polynomials(plant->skeleton, plant->musculature, motion, plant->free,
                                     may_cross, plant->count, plant->paths, arena, error));
    for (int m = 0; m < plant->muscle_count; m++) {
        plant->muscles[m].arena = arena;
        DM_TRY(dm_muscle_record(&plant->muscles[m], &plant->musculature->muscles[m].hill,
                                &plant->paths[m], has_passive_forces, error));
        for (int k = 0; k < plant->paths[m].count; k++)
            plant->drives[plant->paths[m].crossed[k]] = DM_BY_MUSCLES;
    }
    return DM_OK;
}

dm_status dm_plant_create(dm_plant *plant, const dm_skeleton *skeleton,
                          const dm_musculature *musculature, const dm_contacts *contacts,
                          const dm_motion *motion, bool has_passive_forces, dm_arena *arena,
                          dm_error *error) {
    *plant = (dm_plant){.skeleton = skeleton,
                        .musculature = musculature,
                        .contacts = *contacts,
                        .muscle_count = musculature->muscle_count,
                        .body.arena = arena};
    DM_ALLOC(plant->free, skeleton->coordinate_count, arena, error);
    DM_ALLOC(plant->drives, skeleton->coordinate_count, arena, error);
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        plant->drives[plant->count] = dm_skeleton_is_floating(skeleton, coordinate->body)
                                          ? DM_UNDRIVEN
                                      : dm_is_toe_coordinate(skeleton, contacts, c) ? DM_SPRUNG
                                                                                    : DM_BY_MOTOR;
        plant->free[plant->count] = c;
        plant->count += !coordinate->locked && !coordinate->dependent;
    }
    plant->size = 3 * plant->count + 1;
    DM_TRY(dm_multibody_record(&plant->body, skeleton, contacts, plant->free, plant->count,
                               motion->poses, error));
    DM_TRY(add_muscles(plant, motion, has_passive_forces, arena, error));
    return find_meetings(plant, arena, error);
}

dm_status dm_plant_work_create(dm_plant_work *work, const dm_plant *plant, dm_arena *arena,
                               dm_error *error) {
    int steps = plant->body.step_count;
    for (int m = 0; m < plant->muscle_count; m++)
        steps = dm_max(steps, plant->muscles[m].step_count);
    DM_ALLOC(work->outputs, plant->body.output_count, arena, error);
    DM_ALLOC(work->weights, plant->body.output_count, arena, error);
    DM_ALLOC(work->jacobian, (size_t)plant->body.output_count * (size_t)plant->size, arena, error);
    DM_ALLOC(work->forces, plant->muscle_count, arena, error);
    return dm_tape_work_create(&work->tape, steps, arena, error);
}

/* Where in the state a muscle's input is. */
static ptrdiff_t place_of(const dm_length_polynomial *path, int input) {
    return 3 * (ptrdiff_t)path->crossed[input / 2] + input % 2;
}

/* outputs: [DM_MOST_CROSSED + 1] */
static void evaluate_muscle(const dm_plant *plant, dm_plant_work *work, int m, const double *state,
                            double activation, double *outputs) {
    double inputs[MOST_INPUTS];
    int count = 2 * plant->paths[m].count;
    for (int i = 0; i < count; i++)
        inputs[i] = state[place_of(&plant->paths[m], i)];
    inputs[count] = activation;
    dm_tape_evaluate(&plant->muscles[m], &work->tape, inputs, outputs);
    work->forces[m] = outputs[count / 2];
}

void dm_plant_evaluate(const dm_plant *plant, dm_plant_work *work, const double *state,
                       const double *activations, double *imbalance) {
    double moments[DM_MOST_CROSSED + 1];
    dm_tape_evaluate(&plant->body, &work->tape, state, work->outputs);
    for (ptrdiff_t i = 0; i < plant->count; i++)
        imbalance[i] = work->outputs[i] +
                       (plant->drives[i] == DM_SPRUNG
                            ? TOE_SPRING[0] * state[3 * i] + TOE_SPRING[1] * state[3 * i + 1]
                            : 0);
    for (int m = 0; m < plant->muscle_count; m++) {
        evaluate_muscle(plant, work, m, state, activations[m], moments);
        for (int k = 0; k < plant->paths[m].count; k++)
            imbalance[plant->paths[m].crossed[k]] -= moments[k];
    }
}

void dm_plant_jacobian(const dm_plant *plant, dm_plant_work *work, const double *state,
                       const double *activations, double *by_state, double *by_activation) {
    double moments[DM_MOST_CROSSED + 1], slopes[(DM_MOST_CROSSED + 1) * MOST_INPUTS];
    ptrdiff_t size = plant->size;
    dm_tape_evaluate(&plant->body, &work->tape, state, work->outputs);
    dm_tape_jacobian(&plant->body, &work->tape, work->jacobian);
    memcpy(by_state, work->jacobian, (size_t)(plant->count * size) * sizeof *by_state);
    for (ptrdiff_t i = 0; i < plant->count; i++)
        for (int order = 0; order < 2 && plant->drives[i] == DM_SPRUNG; order++)
            by_state[i * size + 3 * i + order] += TOE_SPRING[order];
    for (int m = 0; m < plant->muscle_count; m++) {
        const dm_length_polynomial *path = &plant->paths[m];
        int inputs = 2 * path->count + 1;
        evaluate_muscle(plant, work, m, state, activations[m], moments);
        dm_tape_jacobian(&plant->muscles[m], &work->tape, slopes);
        for (int k = 0; k < path->count; k++) {
            for (int i = 0; i + 1 < inputs; i++)
                by_state[path->crossed[k] * size + place_of(path, i)] -= slopes[k * inputs + i];
            by_activation[m * DM_MOST_CROSSED + k] = -slopes[k * inputs + inputs - 1];
        }
    }
}

void dm_plant_hessian(const dm_plant *plant, dm_plant_work *work, const double *state,
                      const double *activations, const double *weights, double *by_state,
                      double *by_activation) {
    double moments[DM_MOST_CROSSED + 1], bends[MOST_INPUTS * MOST_INPUTS];
    memcpy(work->weights, weights, (size_t)plant->count * sizeof *weights);
    dm_tape_evaluate(&plant->body, &work->tape, state, work->outputs);
    dm_tape_hessian(&plant->body, &work->tape, work->weights, by_state);
    for (int m = 0; m < plant->muscle_count; m++) {
        const dm_length_polynomial *path = &plant->paths[m];
        int inputs = 2 * path->count + 1;
        double own[DM_MOST_CROSSED + 1] = {0};
        for (int k = 0; k < path->count; k++)
            own[k] = -weights[path->crossed[k]];
        evaluate_muscle(plant, work, m, state, activations[m], moments);
        dm_tape_hessian(&plant->muscles[m], &work->tape, own, bends);
        for (int i = 0; i + 1 < inputs; i++) {
            for (int j = 0; j + 1 < inputs; j++)
                by_state[place_of(path, i) * plant->size + place_of(path, j)] +=
                    bends[i * inputs + j];
            by_activation[m * 2 * DM_MOST_CROSSED + i] = bends[i * inputs + inputs - 1];
        }
    }
}
