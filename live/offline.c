#include "live/offline.h"

#include "core/base/number.h"
#include "live/roles.h"

enum { FORWARD, BACKWARD, PASSES };

typedef struct {
    int column;      /* the trial's, or DM_NONE */
    float offset[3]; /* from the model's marker, in its body's axes */
} label;

typedef struct {
    const dm_trial *trial;
    dm_roles roles;
    dm_follower follower;
    label *labels[PASSES]; /* [frame_count][marker_count]; the first becomes the result */
} labelling;

static label *label_at(const labelling *l, int pass, int frame, int marker) {
    return l->labels[pass] + (ptrdiff_t)frame * l->roles.marker_count + marker;
}

static void keep_frame(const labelling *l, int pass, int frame) {
    const dm_follower *f = &l->follower;
    const dm_kinematics *kinematics = &f->filter.solver.kinematics;
    for (int m = 0; m < f->skeleton->marker_count; m++)
        label_at(l, pass, frame, m)->column = f->claims[m] != DM_NONE && dm_is_seen(f->seen[m])
                                                  ? l->roles.sources[f->claims[m]]
                                                  : DM_NONE;
    for (int i = 0; i < l->roles.name_count; i++)
        if (l->roles.markers[i] != DM_NONE && dm_is_seen(l->roles.named[l->roles.markers[i]]))
            label_at(l, pass, frame, l->roles.markers[i])->column = i;
    for (int m = 0; m < f->skeleton->marker_count; m++) {
        const dm_marker *marker = &f->skeleton->markers[m];
        dm_vec3 offset = dm_unrotate(&kinematics->world_from_body[marker->body].rotation,
                                     dm_sub(f->seen[m], dm_kinematics_marker(kinematics, marker)));
        for (int k = 0; k < 3; k++)
            label_at(l, pass, frame, m)->offset[k] = (float)offset.e[k];
    }
}

/* Each pass knows from the one before which markers are worn. */
static void run_pass(labelling *l, int pass) {
    const dm_trial *trial = l->trial;
    dm_follower_restart(&l->follower);
    for (int step = 0; step < trial->frame_count; step++) {
        int frame = pass == FORWARD ? step : trial->frame_count - 1 - step;
        dm_roles_follow(&l->roles, &l->follower,
                        pass == FORWARD ? trial->times[frame] : -trial->times[frame],
                        dm_trial_frame(trial, frame), trial->names.count);
        keep_frame(l, pass, frame);
    }
}

static bool is_disputed(const labelling *l, int frame, int marker) {
    return label_at(l, FORWARD, frame, marker)->column !=
           label_at(l, BACKWARD, frame, marker)->column;
}

/* The nearest frame from `frame` on, in a direction, in which both passes see the marker alike. */
static int find_settled(const labelling *l, int frame, int direction, int marker) {
    int farthest = (int)fmin(l->trial->rate / 2, l->trial->frame_count);
    for (int i = 0; i <= farthest && frame >= 0 && frame < l->trial->frame_count;
         i++, frame += direction)
        if (!is_disputed(l, frame, marker) &&
            label_at(l, FORWARD, frame, marker)->column != DM_NONE)
            return frame;
    return DM_NONE;
}

/* What a pass's labels of a marker cost from `first` to `end`. Its offset is a Brownian bridge. */
static double stretch_cost(const labelling *l, int pass, int marker, int first, int end) {
    const double jitter = 0.004, skin = 0.02, drift = 0.3, absence = 10; /* metres twice, seconds */
    int sides[2] = {find_settled(l, first - 1, -1, marker), find_settled(l, end, 1, marker)};
    double cost = 0, size = skin * skin + pow(l->follower.finder.reach.slacks[marker], 2);
    for (int frame = first; frame < end; frame++) {
        const label *own = label_at(l, pass, frame, marker);
        double precision = 1 / size;
        dm_vec3 sum = {{0}};
        for (int s = 0; s < 2; s++)
            if (sides[s] != DM_NONE) {
                double weight =
                    1 / (jitter * jitter +
                         size / drift * fabs(l->trial->times[frame] - l->trial->times[sides[s]]));
                sum = dm_add_times(sum, weight,
                                   dm_vec_at(label_at(l, pass, sides[s], marker)->offset, 0));
                precision += weight;
            }
        double square =
            precision *
            pow(dm_distance(dm_vec_at(own->offset, 0), dm_times(1 / precision, sum)), 2);
        cost += own->column == DM_NONE ? absence / 2 : 3 * log1p(square / 6);
    }
    return cost;
}

static bool is_limb_disputed(const labelling *l, const dm_limb *limb, int frame) {
    for (int i = limb->first; i < limb->end && frame < l->trial->frame_count; i++)
        if (is_disputed(l, frame, l->follower.finder.reach.order[i]))
            return true;
    return false;
}

static void settle_limb(const labelling *l, const dm_limb *limb) {
    const int *order = l->follower.finder.reach.order;
    for (int first = 0, end; first < l->trial->frame_count; first = end + 1) {
        double gain = 0;
        for (end = first; is_limb_disputed(l, limb, end);)
            end++;
        for (int i = limb->first; i < limb->end && end > first; i++)
            gain += stretch_cost(l, FORWARD, order[i], first, end) -
                    stretch_cost(l, BACKWARD, order[i], first, end);
        for (int frame = first; frame < end; frame++)
            for (int i = limb->first; i < limb->end; i++)
                *label_at(l, gain > 0 ? FORWARD : BACKWARD, frame, order[i]) =
                    *label_at(l, gain > 0 ? BACKWARD : FORWARD, frame, order[i]);
    }
}

/* Two limbs may have taken one point from different passes. The nearer marker keeps it. */
static void part_rivals(const labelling *l, int frame) {
    for (int m = 0; m < l->roles.marker_count; m++)
        for (int other = 0; other < m; other++) {
            label *a = label_at(l, FORWARD, frame, m), *b = label_at(l, FORWARD, frame, other);
            if (a->column == b->column && a->column != DM_NONE)
                (dm_norm(dm_vec_at(a->offset, 0)) < dm_norm(dm_vec_at(b->offset, 0)) ? b : a)
                    ->column = DM_NONE;
        }
}

static dm_status gather(const labelling *l, dm_trial *labelled, int *marker_count, dm_arena *arena,
                        dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = l->follower.skeleton;
    const dm_trial *trial = l->trial;
    dm_names names = {0};
    int *kept, count = 0, markers = skeleton->marker_count;
    for (int m = 0; m < markers; m++)
        DM_TRY(dm_names_add(&names, &scratch, error, "%s", skeleton->markers[m].name));
    DM_TRY(dm_names_append(&names, &trial->names, &scratch, error));
    DM_TRY(dm_trial_create(labelled, trial->path, &names, trial->frame_count, trial->rate, arena,
                           error));
    DM_ALLOC(kept, names.count, &scratch, error);
    labelled->times = trial->times;
    labelled->first_frame = trial->first_frame;
    for (int frame = 0; frame < trial->frame_count; frame++) {
        dm_vec3 *points = dm_trial_frame(labelled, frame), *rest = points + markers;
        for (int i = 0; i < trial->names.count; i++)
            rest[i] = dm_trial_frame(trial, frame)[i];
        for (int m = 0; m < markers; m++) {
            int column = label_at(l, FORWARD, frame, m)->column;
            if (column != DM_NONE) {
                points[m] = rest[column];
                rest[column] = dm_hidden();
            }
        }
    }
    *marker_count = 0;
    for (int i = 0; i < names.count; i++)
        if (dm_trial_seen(labelled, i) > 0) {
            kept[count++] = i;
            *marker_count += i < markers;
        }
    dm_trial_keep(labelled, kept, count);
    return DM_OK;
}

dm_status dm_label_offline(const dm_skeleton *skeleton, const dm_ik_goals *goals,
                           const dm_trial *trial, double bandwidth, dm_trial *labelled,
                           int *marker_count, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    labelling *l;
    DM_ALLOC(l, 1, &scratch, error);
    l->trial = trial;
    DM_TRY(dm_roles_create(&l->roles, &l->follower, skeleton, goals, &trial->names, bandwidth,
                           &scratch, error));
    for (int pass = 0; pass < PASSES; pass++)
        DM_ALLOC(l->labels[pass], (size_t)trial->frame_count * (size_t)skeleton->marker_count,
                 &scratch, error);
    run_pass(l, FORWARD);
    run_pass(l, BACKWARD);
    run_pass(l, FORWARD);
    const dm_reach *reach = &l->follower.finder.reach;
    for (int limb = 0; limb < reach->limb_count; limb++)
        settle_limb(l, &reach->limbs[limb]);
    for (int frame = 0; frame < trial->frame_count; frame++)
        part_rivals(l, frame);
    return gather(l, labelled, marker_count, arena, error);
}
