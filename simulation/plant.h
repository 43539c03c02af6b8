/* The equations of motion of a skeleton with its muscles, motors and contacts, at one instant. */
#ifndef DM_SIMULATION_PLANT_H
#define DM_SIMULATION_PLANT_H

#include "simulation/contact.h"
#include "simulation/muscle.h"

typedef enum {
    DM_UNDRIVEN, /* the root's */
    DM_SPRUNG,   /* the toes' */
    DM_BY_MUSCLES,
    DM_BY_MOTOR
} dm_drive;

/* A state is [size]: the value, speed and acceleration of each free coordinate in turn, and then
 * the floor's height. An imbalance is [count]: the moments that motors and reserves must give. */
typedef struct {
    const dm_skeleton *skeleton;
    const dm_musculature *musculature;
    dm_contacts contacts;
    int count, size, muscle_count;
    int *free;        /* [count], the skeleton's coordinates */
    dm_drive *drives; /* [count] */
    bool *meets;      /* [count][count]: whether two are in any term together */
    dm_tape body;
    dm_length_polynomial *paths; /* these two are [muscle_count] */
    dm_tape *muscles;
} dm_plant;

/* The muscles' paths are fitted about `motion`, which also has the locked coordinates. */
dm_status dm_plant_create(dm_plant *plant, const dm_skeleton *skeleton,
                          const dm_musculature *musculature, const dm_contacts *contacts,
                          const dm_motion *motion, bool has_passive_forces, dm_arena *arena,
                          dm_error *error);

/* True for the joint between a foot and its toes. */
bool dm_is_toe_coordinate(const dm_skeleton *skeleton, const dm_contacts *contacts, int coordinate);

/* One thread's workspace. */
typedef struct {
    dm_tape_work tape;
    double *outputs, *weights, *jacobian; /* of the body's tape */
    double *forces;                       /* [muscle_count], as last evaluated */
} dm_plant_work;

dm_status dm_plant_work_create(dm_plant_work *work, const dm_plant *plant, dm_arena *arena,
                               dm_error *error);

/* Leaves each foot's force and moment in `outputs`, from index `count` on. */
void dm_plant_evaluate(const dm_plant *plant, dm_plant_work *work, const double *state,
                       const double *activations, double *imbalance);

/* by_state[count][size], and by_activation[muscle_count][DM_MOST_CROSSED] of the crossed rows. */
void dm_plant_jacobian(const dm_plant *plant, dm_plant_work *work, const double *state,
                       const double *activations, double *by_state, double *by_activation);

/* Of the imbalance's sum by weights[count]: by_state[size][size], and by_activation[muscle_count]
 * [2 DM_MOST_CROSSED], which is also by each crossed coordinate's value and speed. */
void dm_plant_hessian(const dm_plant *plant, dm_plant_work *work, const double *state,
                      const double *activations, const double *weights, double *by_state,
                      double *by_activation);

#endif
