#include "core/skeleton/muscles/hill.h"

#include <math.h>

#include "core/base/number.h"

static double read_curve(const dm_curve *curve, double x) {
    double place = fmin(fmax((x - curve->first) / (curve->last - curve->first), 0), 1) *
                   (DM_CURVE_SAMPLES - 1);
    int left = dm_min((int)place, DM_CURVE_SAMPLES - 2);
    return curve->values[left] + (place - left) * (curve->values[left + 1] - curve->values[left]);
}

static double place_of(const dm_curve *curve, int sample) {
    return curve->first + (curve->last - curve->first) * sample / (DM_CURVE_SAMPLES - 1);
}

/* The fibres keep the muscle's thickness, so they slant more as they shorten. */
double dm_hill_strength(const dm_hill *hill, double length, double speed) {
    double along = length - hill->tendon, thickness = hill->fibre * sin(hill->pennation);
    if (!(along > 0))
        return 0;
    double fibre = sqrt(along * along + thickness * thickness), cosine = along / fibre;
    return hill->force * cosine * read_curve(&hill->by_length, fibre / hill->fibre) *
           read_curve(&hill->by_speed, speed * cosine / (hill->fibre * hill->fastest));
}

static void set_ranges(dm_hill *hill, double shortest, double longest) {
    hill->by_length.first = shortest;
    hill->by_length.last = longest;
    hill->by_speed.first = -1;
    hill->by_speed.last = 1;
}

void dm_hill_thelen(dm_hill *hill, dm_thelen_shape shape) {
    set_ranges(hill, 0, 3);
    for (int i = 0; i < DM_CURVE_SAMPLES; i++) {
        double stretch = place_of(&hill->by_length, i) - 1, speed = place_of(&hill->by_speed, i);
        double rise = speed * (2 + 2 / shape.curvature) / (shape.most_eccentric - 1);
        hill->by_length.values[i] = exp(-stretch * stretch / shape.width);
        hill->by_speed.values[i] = speed < 0 ? (1 + speed) / (1 - speed / shape.curvature)
                                             : (1 + rise * shape.most_eccentric) / (1 + rise);
    }
}

const double DM_DE_GROOTE_BELLS[3][4] = {{0.815067, 1.055033, 0.162385, 0.063303},
                                         {0.433005, 0.716775, -0.029947, 0.200357},
                                         {0.1, 1, 0.353553, 0}};
const double DM_DE_GROOTE_SPEED[4] = {-0.321135, -8.149, -0.374, 0.882533};

void dm_hill_de_groote(dm_hill *hill, double width) {
    const double *d = DM_DE_GROOTE_SPEED;
    set_ranges(hill, 1 - width, 1 + 1.5 * width);
    for (int i = 0; i < DM_CURVE_SAMPLES; i++) {
        double length = 1 + (place_of(&hill->by_length, i) - 1) / width;
        hill->by_length.values[i] = 0;
        for (int k = 0; k < 3; k++) {
            const double *bell = DM_DE_GROOTE_BELLS[k];
            double distance = (length - bell[1]) / (bell[2] + bell[3] * length);
            hill->by_length.values[i] += bell[0] * exp(-distance * distance / 2);
        }
        hill->by_speed.values[i] =
            fmax(d[3] + d[0] * asinh(d[1] * place_of(&hill->by_speed, i) + d[2]), 0);
    }
}

typedef struct {
    double x, y, slope;
} waypoint;

/* A quintic Bezier curve whose four inner points lie in pairs on the tangents, `reach` of the way
 * to where those meet. */
static double bezier(double from, double corner, double to, double reach, double t) {
    double s = 1 - t, early = from + reach * (corner - from), late = to + reach * (corner - to);
    return s * s * s * (s * s * from + 5 * t * (s + 2 * t) * early) +
           t * t * t * (t * t * to + 5 * s * (t + 2 * s) * late);
}

/* Sets the samples from `a` on to the curve that rounds the corner between two tangents. */
static void round_corner(dm_curve *curve, waypoint a, waypoint b, double curviness) {
    enum { STEPS = 96 };
    double reach = 0.1 + 0.8 * curviness;
    double x = fabs(a.slope - b.slope) > 1e-8
                   ? (b.y - a.y + a.slope * a.x - b.slope * b.x) / (a.slope - b.slope)
                   : (a.x + b.x) / 2;
    double y = b.y + b.slope * (x - b.x), left[2] = {a.x, a.y};
    for (int step = 1, i = 0; step <= STEPS; step++) {
        double t = (double)step / STEPS,
               right[2] = {bezier(a.x, x, b.x, reach, t), bezier(a.y, y, b.y, reach, t)};
        for (; i < DM_CURVE_SAMPLES && place_of(curve, i) <= right[0] + 1e-12; i++)
            if (place_of(curve, i) >= a.x && right[0] > left[0])
                curve->values[i] = left[1] + (right[1] - left[1]) * (place_of(curve, i) - left[0]) /
                                                 (right[0] - left[0]);
        left[0] = right[0];
        left[1] = right[1];
    }
}

void dm_hill_millard(dm_hill *hill, const dm_millard_shape *shape) {
    const dm_millard_shape *s = shape;
    const double plateau = 0.05,
                 near = 0.1; /* either side of the optimal length; from the fastest speeds */
    double knee = 1 - s->shallow_slope * (1 - plateau - s->transition);
    const waypoint lengths[] = {
        {s->shortest, s->least, 0},
        {(s->shortest + s->transition) / 2, knee / 2, 1.25 * knee / (s->transition - s->shortest)},
        {(s->transition + 1 - plateau) / 2, (knee + 1) / 2, s->shallow_slope},
        {1, 1, 0},
        {(1 + plateau + s->longest) / 2, 0.5, -1 / (s->longest - 1 - 2 * plateau)},
        {s->longest, s->least, 0}};
    const waypoint speeds[] = {
        {-1, 0, s->concentric_slope},
        {near - 1, near * (s->concentric_slope + s->near_concentric_slope) / 2,
         s->near_concentric_slope},
        {0, 1, s->isometric_slope},
        {1 - near, s->most_eccentric - near * (s->eccentric_slope + s->near_eccentric_slope) / 2,
         s->near_eccentric_slope},
        {1, s->most_eccentric, s->eccentric_slope}};
    set_ranges(hill, s->shortest, s->longest);
    for (int i = 0; i + 1 < DM_COUNT(lengths); i++)
        round_corner(&hill->by_length, lengths[i], lengths[i + 1], 1);
    for (int i = 0; i + 1 < DM_COUNT(speeds); i++)
        round_corner(&hill->by_speed, speeds[i], speeds[i + 1],
                     speeds[i].x < 0 ? s->concentric_curviness : s->eccentric_curviness);
}
