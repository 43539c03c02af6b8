#include "core/skeleton/animation.h"

dm_animation dm_animation_empty(void) {
    dm_animation animation = {.world_from_file = dm_identity()};
    for (int side = 0; side < DM_SIDE_COUNT; side++)
        for (int role = 0; role < DM_ROLE_COUNT; role++)
            animation.roles[side][role] = DM_NONE;
    return animation;
}

dm_status dm_animation_add_joint(dm_animation *animation, const char *name, int parent,
                                 dm_arena *arena, dm_error *error) {
    DM_GROW(animation->joints, animation->joint_count + 1, arena, error);
    dm_animation_joint *joint = &animation->joints[animation->joint_count++];
    *joint = (dm_animation_joint){.parent = parent, .axes = dm_identity(), .is_aligned = true};
    return dm_format(&joint->name, arena, error, "%s", name);
}

/* rotation = rotation * (a turn about one of its own axes) */
static void turn_about(dm_mat3 *rotation, int axis, double angle) {
    int u = (axis + 1) % 3, v = (axis + 2) % 3;
    double s = sin(angle), c = cos(angle);
    for (dm_vec3 *row = rotation->row; row < rotation->row + 3; row++) {
        double first = row->e[u];
        row->e[u] = c * first + s * row->e[v];
        row->e[v] = c * row->e[v] - s * first;
    }
}

void dm_animation_pose(const dm_animation *animation, int frame, dm_transform *world_from_joint) {
    const dm_transform world = {animation->world_from_file, {{0}}};
    for (int j = 0; j < animation->joint_count; j++) {
        const dm_animation_joint *joint = &animation->joints[j];
        const dm_transform *parent =
            joint->parent == DM_NONE ? &world : &world_from_joint[joint->parent];
        dm_vec3 offset = joint->offset;
        dm_mat3 rotation =
            joint->is_aligned ? parent->rotation : dm_multiply(&parent->rotation, &joint->axes);
        for (int c = 0; c < joint->channel_count && frame != DM_NONE; c++) {
            const dm_channel *channel = &joint->channels[c];
            double value =
                animation->values[(size_t)frame * animation->column_count + channel->column];
            if (!channel->turns)
                offset.e[channel->axis] = value;
            else if (value != 0)
                turn_about(&rotation, channel->axis, value);
        }
        for (int r = 0; r < 3 && !joint->is_aligned; r++)
            rotation.row[r] = dm_rotate(&joint->axes, rotation.row[r]);
        world_from_joint[j] =
            (dm_transform){rotation, dm_apply(parent, dm_times(animation->unit, offset))};
    }
}

dm_status dm_animation_to_trial(dm_animation *animation, const char *path, dm_trial *trial,
                                dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names names = {0};
    dm_transform *frames;
    DM_ALLOC(frames, animation->joint_count, &scratch, error);
    for (int j = 0; j < animation->joint_count; j++)
        DM_TRY(dm_names_add(&names, &scratch, error, "%s", animation->joints[j].name));
    DM_TRY(dm_trial_create(trial, path, &names, animation->frame_count, animation->rate, arena,
                           error));
    for (int frame = 0; frame < animation->frame_count; frame++) {
        dm_animation_pose(animation, frame, frames);
        for (int j = 0; j < animation->joint_count; j++)
            dm_trial_frame(trial, frame)[j] = frames[j].origin;
    }
    trial->file_unit = animation->unit;
    trial->animation = animation;
    return DM_OK;
}

/* Such a joint's offset is a place in the room, and no bone. */
static bool carries_both_legs(const dm_animation *animation, int joint) {
    int carried = 0;
    for (int side = 0; side < DM_SIDE_COUNT; side++)
        for (int j = animation->roles[side][DM_HIP]; j != DM_NONE; j = animation->joints[j].parent)
            carried += j == joint;
    return carried == DM_SIDE_COUNT || animation->joints[joint].parent == DM_NONE;
}

bool dm_animation_same_rig(const dm_animation *a, const dm_animation *b) {
    const double rounding = 0.001; /* metres */
    if (a->joint_count != b->joint_count)
        return false;
    for (int j = 0; j < a->joint_count; j++) {
        const dm_animation_joint *first = &a->joints[j], *second = &b->joints[j];
        double apart =
            dm_distance(dm_times(a->unit, first->offset), dm_times(b->unit, second->offset));
        if (!dm_text_equal(first->name, second->name) || first->parent != second->parent ||
            (apart > rounding && !carries_both_legs(a, j)))
            return false;
    }
    return true;
}

/* The joints' mean move from a frame to the next. */
static double move_after(const dm_trial *trial, int frame) {
    double sum = 0;
    for (int j = 0; j < trial->names.count; j++)
        sum += dm_distance(dm_trial_frame(trial, frame)[j], dm_trial_frame(trial, frame + 1)[j]);
    return sum / trial->names.count;
}

int dm_animation_added_frames(const dm_trial *trial) {
    enum { MOST_ADDED = 3 };
    const double leap = 0.02, beyond_the_take = 4; /* metres, and times the next move */
    for (int added = MOST_ADDED; added > 0; added--)
        if (added + 1 < trial->frame_count &&
            move_after(trial, added - 1) > fmax(leap, beyond_the_take * move_after(trial, added)))
            return added;
    return 0;
}

void dm_animation_drop_added_frames(dm_trial *trial) {
    int added = dm_animation_added_frames(trial);
    trial->positions = dm_trial_frame(trial, added);
    trial->times += added;
    trial->first_frame += added;
    trial->frame_count -= added;
    trial->animation->values += (ptrdiff_t)added * trial->animation->column_count;
    trial->animation->frame_count -= added;
}
