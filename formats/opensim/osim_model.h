/* What the files that read and edit a model's XML share. */
#ifndef DM_FORMATS_OPENSIM_OSIM_MODEL_H
#define DM_FORMATS_OPENSIM_OSIM_MODEL_H

#include "core/base/limits.h"
#include "core/skeleton/muscles/path.h"
#include "formats/opensim/xml.h"

/* From this version on, joints have a set of their own and refer to frames through sockets. */
enum { DM_OSIM_FRAMES_VERSION = 30500 };

/* The names of a joint's axes, of OpenSim 3's inertia, and of a moving path point's functions. */
extern const char *const DM_OSIM_AXIS_NAMES[DM_JOINT_AXES];
extern const char *const DM_OSIM_INERTIA_TAGS[6];
extern const char *const DM_OSIM_MOVING_TAGS[3];

typedef struct {
    dm_xml xml;
    xmlNode *model;
    xmlNode **frames; /* the ground, the bodies and the offset frames */
    int frame_count;
} dm_osim;

/* A frame as the body that it is fixed to, and its place there. */
typedef struct {
    const char *body;
    dm_transform body_from_frame;
} dm_osim_place;

dm_status dm_osim_open(const char *path, dm_osim *osim, dm_arena *arena, dm_error *error);

/* Reads the skeleton of an open model. The results are in `arena`. */
dm_status dm_osim_read_skeleton(const dm_osim *osim, dm_skeleton *skeleton, dm_names *warnings,
                                dm_arena *arena, dm_error *error);

/* A transform from the two children of these tags. */
dm_status dm_osim_read_offset(const dm_xml *xml, const xmlNode *node, const char *translation,
                              const char *orientation, dm_transform *offset, dm_error *error);

/* The place of a <Ground>, <Body> or <PhysicalOffsetFrame>. */
dm_status dm_osim_frame_place(const dm_osim *osim, const xmlNode *frame, dm_osim_place *place,
                              dm_error *error);

/* The place of the frame that `owner` connects to through `socket`, such as "parent_frame". */
dm_status dm_osim_socket_place(const dm_osim *osim, const xmlNode *owner, const char *socket,
                               dm_osim_place *place, dm_error *error);

/* The path in a socket; "" if there is none. */
dm_status dm_osim_socket(const dm_xml *xml, const xmlNode *owner, const char *socket,
                         const char **path, dm_error *error);

/* The frame of a marker or path point, in either version's form. Without a `model`, as in a marker
 * set, the frame is taken for a body. */
dm_status dm_osim_point_place(const dm_osim *osim, const xmlNode *point, dm_osim_place *place,
                              dm_error *error);

bool dm_osim_is_joint(const xmlNode *node);

/* The two frames of a joint, in either version's form. */
dm_status dm_osim_joint_places(const dm_osim *osim, const xmlNode *joint, dm_osim_place *base,
                               dm_osim_place *moving, dm_error *error);

/* Reads the joint of the skeleton's `body`, but for its frames, and adds its coordinates. */
dm_status dm_osim_read_joint(const dm_xml *xml, const xmlNode *joint, dm_skeleton *skeleton,
                             int body, dm_arena *arena, dm_error *error);

/* Which of its joint's axes a <TransformAxis> is: by its name, or else by its position. */
int dm_osim_axis_slot(const xmlNode *axis, int position);

/* The first <Coordinate> of a joint. */
xmlNode *dm_osim_joint_coordinates(const xmlNode *joint);

/* The function element inside `holder`, directly or within a <function>; or NULL. */
xmlNode *dm_osim_find_function(const xmlNode *holder);
dm_status dm_osim_read_function(const dm_xml *xml, const xmlNode *node, dm_function *function,
                                dm_arena *arena, dm_error *error);

/* Multiplies the values of the function inside `holder`. */
dm_status dm_osim_multiply_function(dm_xml *xml, xmlNode *holder, double factor, dm_error *error);

/* Adds the <Marker> elements below `top`. Those on bodies that the skeleton lacks are an error in a
 * model, and a warning in a marker set. */
dm_status dm_osim_read_markers(const dm_osim *osim, xmlNode *top, dm_skeleton *skeleton,
                               dm_names *warnings, dm_arena *arena, dm_error *error);

/* Makes the model's markers those of the skeleton. */
void dm_osim_write_markers(dm_xml *xml, xmlNode *model, const dm_skeleton *skeleton);

/* Sets a <Body>'s mass properties, a <Coordinate>'s limits, and a socket to a body. */
void dm_osim_write_mass(dm_xml *xml, xmlNode *node, const dm_body *body);
void dm_osim_write_limits(dm_xml *xml, xmlNode *node, const dm_coordinate *coordinate);
void dm_osim_write_body_socket(dm_xml *xml, xmlNode *owner, const char *tag,
                               const dm_skeleton *skeleton, int body);

/* The coordinate in `socket`, which OpenSim 3 names in a plain child; DM_NONE if none is named. */
dm_status dm_osim_coordinate(const dm_xml *xml, const dm_skeleton *skeleton, const xmlNode *owner,
                             const char *socket, int *coordinate, dm_error *error);

/* Reads a <GeometryPath>. After a failure, `path` holds what came before the fault. */
dm_status dm_osim_read_path(const dm_osim *osim, const dm_skeleton *skeleton, const xmlNode *node,
                            dm_path_line *path, dm_arena *arena, dm_error *error);

/* The length of each <GeometryPath> in the default pose. */
dm_status dm_osim_measure_paths(const dm_osim *osim, const dm_skeleton *skeleton, double **lengths,
                                dm_arena *arena, dm_error *error);

/* Scales the fibres, tendons and ligaments of each path by its growth from those lengths. */
dm_status dm_osim_scale_fibres(dm_osim *osim, const dm_skeleton *scaled, const double *before,
                               dm_error *error);

#endif
