/* Where a C3D file's frames are. Each holds its points, and then its analog samples. */
#ifndef DM_FORMATS_MARKERS_C3D_LAYOUT_H
#define DM_FORMATS_MARKERS_C3D_LAYOUT_H

#include "formats/markers/c3d_parameters.h"

enum { DM_C3D_LARGEST_WORD = 65535 };

typedef struct {
    double scale; /* negative if the samples are floats */
    double rate;
    size_t start, value_size, frame_size;
    int points, header_points, first_frame;
    int analog_samples; /* of each channel in a frame, by the header */
    double frames;      /* that the file promises */
    int present_frames;
} dm_c3d_layout;

dm_status dm_c3d_open(const char *path, dm_c3d_file *file, dm_c3d_layout *layout, dm_arena *arena,
                      dm_error *error);

#endif
