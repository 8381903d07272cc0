/* Sine, cosine and arctangent as Taylor series with no branches, so that a compiler can vectorise a loop over them.
 * The C library's are called one value at a time. These are good to three units in the last place, which a test holds.
 */
#include <math.h>

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define PI 3.14159265358979323846
/* Unless the angle is huge, or NaN, its quarter turns times each of the first two parts of pi/2 below is exact. */
#define IS_HUGE(angle) (!(fabs(angle) < 1e6))

/* Adding 1.5 * 2^52 leaves no bits for a fraction. */
static ALWAYS_INLINE double whole(double x)
{
    return (x + 0x1.8p52) - 0x1.8p52;
}

/* sin(angle + shift * pi/2). The angle is a number of quarter turns plus a rest r of at most pi/4. */
static ALWAYS_INLINE double sine(double angle, double shift)
{
    const double quarters = whole(angle * (2 / PI));
    const double r = angle - quarters * 0x1.921fb54400000p+0 - quarters * 0x1.0b4611a600000p-34 - quarters * 0x1.3198a2e037073p-69;
    const double s = r * r, ss = s * s;
    const double odd = (-1 / 6. + s * (1 / 120.)) +
                       ss * ((-1 / 5040. + s * (1 / 362880.)) +
                             ss * ((-1 / 39916800. + s * (1 / 6227020800.)) +
                                   ss * (-1 / 1307674368000. + s * (1 / 355687428096000.))));
    const double even = (1 / 24. - s * (1 / 720.)) +
                        ss * ((1 / 40320. - s * (1 / 3628800.)) +
                              ss * ((1 / 479001600. - s * (1 / 87178291200.)) + ss * (1 / 20922789888000.)));
    /* The quarter turns as -2 to 2: sin(r + 0) = sin r, sin(r +- pi/2) = +-cos r, and sin(r +- pi) = -sin r. */
    const double turn = (quarters + shift) - 4 * whole(0.25 * (quarters + shift)), size = fabs(turn);
    const double of_sine = (1 - size) * (r + r * s * odd), of_cosine = turn * (2 - size) * (1 - (0.5 * s - ss * even));
    return of_sine + of_cosine;
}

/* atan2(y, x). By symmetry the angle lies in [0, pi/4], and is then measured from the nearest of 0, pi/8 and pi/4. */
static ALWAYS_INLINE double arctangent(double y, double x)
{
    const double across = fabs(y), along = fabs(x);
    const double low = across < along ? across : along, high = across < along ? along : across;
    const double eighths = (low > 0.198912367379658 * high ? 1.0 : 0.0) + (low > 0.668178637919299 * high ? 1.0 : 0.0);
    const double tangent = eighths == 1.0 ? 0.41421356237309504880 : 0.5 * eighths;
    const double t = (low - tangent * high) / (high + tangent * low + (high == 0.0 ? 1.0 : 0.0));
    const double s = t * t, ss = s * s;
    const double series = (-1 / 3. + s * (1 / 5.)) +
                          ss * ((-1 / 7. + s * (1 / 9.)) +
                                ss * ((-1 / 11. + s * (1 / 13.)) +
                                      ss * ((-1 / 15. + s * (1 / 17.)) + ss * (-1 / 19. + s * (1 / 21. - s * (1 / 23.))))));
    const double in_octant = eighths * (PI / 8) + (t + t * s * series);
    const double in_quadrant = across > along ? PI / 2 - in_octant : in_octant;
    return copysign(copysign(1.0, x) < 0.0 ? PI - in_quadrant : in_quadrant, y);
}
