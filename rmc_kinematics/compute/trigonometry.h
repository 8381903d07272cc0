/* Sine, cosine and arctangent for evaluator.c, by range reduction and a Taylor series.
 *
 * The C library's functions are called for one value at a time. These are inlined and have no branches, so a compiler
 * can vectorise a loop over them. They are accurate to three units in the last place, which a test checks.
 * Each series is summed in pairs of terms, (c0 + c1 s) + s^2 ((c2 + c3 s) + s^2 (...)), and the pairs do not have to
 * wait for each other.
 */
#include <math.h>

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define PI 3.14159265358979323846

/* pi/2 as the sum of three doubles (Cody-Waite range reduction). The first two have at most 33 significant bits, so
 * their products with a whole number below 2^20 are exact. */
#define HALF_PI_HIGH 0x1.921fb54400000p+0
#define HALF_PI_MIDDLE 0x1.0b4611a600000p-34
#define HALF_PI_LOW 0x1.3198a2e037073p-69
/* True for NaN too. Any other angle has fewer than 2^20 quarter turns, as the range reduction needs. */
#define IS_TOO_LARGE_FOR_SINE(angle) (!(fabs(angle) < 1e6))
/* True for NaN and infinity too. Below this bound the sums in `arctangent` cannot overflow. */
#define IS_TOO_LARGE_FOR_ARCTANGENT(y, x) (!(fabs(y) + fabs(x) < 1e300))

#define TAN_PI_16 0.198912367379658
#define TAN_PI_8 0.41421356237309504880
#define TAN_3_PI_16 0.668178637919299

/* Round to the nearest whole number. A double near 1.5 * 2^52 has no bits left for a fraction. */
static ALWAYS_INLINE double nearest_whole(double x)
{
    return (x + 0x1.8p52) - 0x1.8p52;
}

/* Return sin(angle + shift * pi/2). A shift of 0 gives the sine, and a shift of 1 the cosine. */
static ALWAYS_INLINE double sine(double angle, double shift)
{
    /* angle = quarters * pi/2 + r, with |r| <= pi/4. */
    const double quarters = nearest_whole(angle * (2 / PI));
    const double r = angle - quarters * HALF_PI_HIGH - quarters * HALF_PI_MIDDLE - quarters * HALF_PI_LOW;
    const double r2 = r * r, r4 = r2 * r2;

    /* sin r = r + r^3 (-1/3! + r^2/5! - ... + r^14/17!) */
    const double sine_tail = (-1 / 6. + r2 * (1 / 120.)) +
                             r4 * ((-1 / 5040. + r2 * (1 / 362880.)) +
                                   r4 * ((-1 / 39916800. + r2 * (1 / 6227020800.)) +
                                         r4 * (-1 / 1307674368000. + r2 * (1 / 355687428096000.))));
    /* cos r = 1 - r^2/2 + r^4 (1/4! - r^2/6! + ... + r^12/16!) */
    const double cosine_tail = (1 / 24. - r2 * (1 / 720.)) +
                               r4 * ((1 / 40320. - r2 * (1 / 3628800.)) +
                                     r4 * ((1 / 479001600. - r2 * (1 / 87178291200.)) + r4 * (1 / 20922789888000.)));

    /* The result is sin(r + k pi/2) = cos(k pi/2) sin r + sin(k pi/2) cos r. With k reduced modulo 4 to -2..2, the two
     * factors are polynomials in k and |k|, which need no branch:
     *
     *     k                             -2  -1   0   1   2
     *     cos(k pi/2) = 1 - |k|         -1   0   1   0  -1
     *     sin(k pi/2) = k (2 - |k|)      0  -1   0   1   0
     */
    const double k = (quarters + shift) - 4 * nearest_whole(0.25 * (quarters + shift));
    const double abs_k = fabs(k);
    const double sine_term = (1 - abs_k) * (r + r * r2 * sine_tail);
    const double cosine_term = k * (2 - abs_k) * (1 - (0.5 * r2 - r4 * cosine_tail));
    return sine_term + cosine_term;
}

/* Return atan2(y, x). The compiler turns each `?:` into a selection, not a branch. */
static ALWAYS_INLINE double arctangent(double y, double x)
{
    /* By symmetry it is enough to find atan(low / high), which lies in the first octant, [0, pi/4]. */
    const double abs_y = fabs(y), abs_x = fabs(x);
    const double low = abs_y < abs_x ? abs_y : abs_x;
    const double high = abs_y < abs_x ? abs_x : abs_y;

    /* Measure that angle from the nearest k pi/8, for k = 0, 1 or 2. The tangent of k pi/8 is 0, TAN_PI_8 or 1.
     * The tangent of the remainder is t, by tan(a - b) = (tan a - tan b) / (1 + tan a tan b). The last term of its
     * denominator avoids 0 / 0 at the origin. */
    const double k = (low > TAN_PI_16 * high ? 1.0 : 0.0) + (low > TAN_3_PI_16 * high ? 1.0 : 0.0);
    const double tangent = k == 1.0 ? TAN_PI_8 : 0.5 * k;
    const double t = (low - tangent * high) / (high + tangent * low + (high == 0.0 ? 1.0 : 0.0));
    const double t2 = t * t, t4 = t2 * t2;

    /* atan t = t + t^3 (-1/3 + t^2/5 - ... - t^20/23) */
    const double tail = (-1 / 3. + t2 * (1 / 5.)) +
                        t4 * ((-1 / 7. + t2 * (1 / 9.)) +
                              t4 * ((-1 / 11. + t2 * (1 / 13.)) +
                                    t4 * ((-1 / 15. + t2 * (1 / 17.)) +
                                          t4 * (-1 / 19. + t2 * (1 / 21. - t2 * (1 / 23.))))));
    const double in_octant = k * (PI / 8) + (t + t * t2 * tail);

    /* Undo the symmetries: the swap of x and y, the sign of x (where -0 counts as negative), and the sign of y. */
    const double in_quadrant = abs_y > abs_x ? PI / 2 - in_octant : in_octant;
    const double in_upper_half = copysign(1.0, x) < 0.0 ? PI - in_quadrant : in_quadrant;
    return copysign(in_upper_half, y);
}
