/* The most force that a Hill-type muscle gives with a rigid tendon. */
#ifndef DM_CORE_SKELETON_MUSCLES_HILL_H
#define DM_CORE_SKELETON_MUSCLES_HILL_H

enum { DM_CURVE_SAMPLES = 257 };

/* Straight lines between even samples, and level beyond them. */
typedef struct {
    double first, last;
    double values[DM_CURVE_SAMPLES];
} dm_curve;

typedef struct {
    double force;                 /* newtons, isometric at the optimal length */
    double fibre, tendon;         /* metres: the optimal length, and the slack length */
    double pennation;             /* radians, at the optimal length */
    double fastest;               /* optimal lengths a second */
    dm_curve by_length, by_speed; /* of those two, relative; lengthening is positive */
} dm_hill;

/* The active force along the tendon at full activation, for the path's length and its rate. */
double dm_hill_strength(const dm_hill *hill, double length, double speed);

/* Thelen (2003). */
typedef struct {
    double width, curvature, most_eccentric;
} dm_thelen_shape;
void dm_hill_thelen(dm_hill *hill, dm_thelen_shape shape);

/* De Groote et al. (2016), with their constants b and d. */
extern const double DM_DE_GROOTE_BELLS[3][4], DM_DE_GROOTE_SPEED[4];
void dm_hill_de_groote(dm_hill *hill, double width);

/* Millard et al. (2013). The slopes are those of the force by the speed. */
typedef struct {
    double shortest, transition, longest, shallow_slope, least;
    double concentric_slope, near_concentric_slope, isometric_slope;
    double eccentric_slope, near_eccentric_slope, most_eccentric;
    double concentric_curviness, eccentric_curviness;
} dm_millard_shape;
void dm_hill_millard(dm_hill *hill, const dm_millard_shape *shape);

#endif
