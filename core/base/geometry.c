#include "core/base/geometry.h"

#include "core/base/text.h"

dm_mat3 dm_rotation_about(dm_vec3 unit_axis, double angle) {
    double s = sin(angle), c = cos(angle);
    double x = unit_axis.e[0], y = unit_axis.e[1], z = unit_axis.e[2];
    dm_vec3 folded = dm_times(1 - c, unit_axis);
    return (dm_mat3){{dm_add_times(dm_vec(c, -s * z, s * y), x, folded),
                      dm_add_times(dm_vec(s * z, c, -s * x), y, folded),
                      dm_add_times(dm_vec(-s * y, s * x, c), z, folded)}};
}

dm_mat3 dm_rotation_from_quaternion(const double quaternion[4]) {
    dm_vec3 axis = dm_vec(quaternion[1], quaternion[2], quaternion[3]);
    double length = dm_norm(axis);
    if (length == 0)
        return dm_identity();
    return dm_rotation_about(dm_times(1 / length, axis), 2 * atan2(length, quaternion[0]));
}

dm_mat3 dm_rotation_from_xyz(dm_vec3 angles) {
    dm_mat3 rotation = dm_identity();
    for (int axis = 0; axis < 3; axis++) {
        dm_mat3 step = dm_rotation_about(dm_unit_axis(axis), angles.e[axis]);
        rotation = dm_multiply(&rotation, &step);
    }
    return rotation;
}

static dm_vec3 nearest_turns(dm_vec3 angles, dm_vec3 near) {
    for (int i = 0; i < 3; i++)
        angles.e[i] = dm_nearest_turn(angles.e[i], near.e[i]);
    return angles;
}

dm_vec3 dm_rotation_to_xyz(const dm_mat3 *rotation, dm_vec3 near) {
    /* In gimbal lock the first angle is free. Whichever it is, the other two are found from what
     * remains after it, so the rotation is always met exactly. */
    const double locked = 1e-18;
    const dm_vec3 *row = rotation->row;
    double sine = -row[1].e[2], cosine = row[2].e[2];
    double x = sine * sine + cosine * cosine < locked ? near.e[0] : atan2(sine, cosine);
    double s = sin(x), c = cos(x);
    double y = atan2(row[0].e[2], c * row[2].e[2] - s * row[1].e[2]);
    double z = atan2(c * row[1].e[0] + s * row[2].e[0], c * row[1].e[1] + s * row[2].e[1]);
    dm_vec3 first = nearest_turns(dm_vec(x, y, z), near);
    dm_vec3 second = nearest_turns(dm_vec(x + DM_PI, DM_PI - y, z + DM_PI), near);
    return dm_distance(first, near) <= dm_distance(second, near) ? first : second;
}

static const struct {
    const char *name;
    dm_mat3 to_y_up;
} UP_AXES[] = {
    [DM_UP_Y] = {"y", {{{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}}},
    [DM_UP_Z] = {"z", {{{{1, 0, 0}}, {{0, 0, 1}}, {{0, -1, 0}}}}},
    [DM_UP_X] = {"x", {{{{0, -1, 0}}, {{1, 0, 0}}, {{0, 0, 1}}}}},
    [DM_UP_MINUS_Y] = {"-y", {{{{1, 0, 0}}, {{0, -1, 0}}, {{0, 0, -1}}}}},
    [DM_UP_MINUS_Z] = {"-z", {{{{1, 0, 0}}, {{0, 0, -1}}, {{0, 1, 0}}}}},
    [DM_UP_MINUS_X] = {"-x", {{{{0, 1, 0}}, {{-1, 0, 0}}, {{0, 0, 1}}}}},
};

dm_mat3 dm_rotation_to_y_up(dm_up up) {
    return UP_AXES[up].to_y_up;
}

const char *dm_up_name(dm_up up) {
    return UP_AXES[up].name;
}

bool dm_up_parse(const char *name, dm_up *up) {
    for (int i = 0; i < DM_COUNT(UP_AXES); i++)
        if (dm_text_equal_nocase(name + (*name == '+'), UP_AXES[i].name)) {
            *up = (dm_up)i;
            return true;
        }
    return false;
}
