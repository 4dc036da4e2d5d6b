#include "base/numeric/exact_math.h"

#include <stdint.h>
#include <string.h>

static const double LN_2 = 0.6931471805599453, DB_PER_NEPER = 4.342944819032518;

double exact_exp(double x) {
    x = x > 700 ? 700 : x > -700 ? x : -700;
    int64_t exponent = (int64_t)(x / LN_2 + (x < 0 ? -0.5 : 0.5));
    // ln 2 in two parts, of which the first has an exact product with the exponent.
    double rest =
        x - (double)exponent * 0x1.62e42fee0p-1 - (double)exponent * 0x1.a39ef35793c76p-33;
    double sum = 1, power_of_two;
    for (int term = 13; term > 0; term--)
        sum = 1 + sum * (rest / term);
    uint64_t bits = (uint64_t)(exponent + 1023) << 52;
    memcpy(&power_of_two, &bits, sizeof bits);
    return sum * power_of_two;
}

double exact_log(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    int exponent = (int)(bits >> 52) - 1023;
    bits = (bits & ((UINT64_C(1) << 52) - 1)) | UINT64_C(1023) << 52;
    memcpy(&x, &bits, sizeof bits);
    if (x > 1.4142135623730951) {
        x /= 2;
        exponent++;
    }
    double s = (x - 1) / (x + 1), sum = 0; // ln x = 2 artanh s
    for (int term = 19; term > 0; term -= 2)
        sum = sum * (s * s) + 1.0 / term;
    return 2 * s * sum + exponent * LN_2;
}

double exact_from_db(double db) {
    return exact_exp(db / DB_PER_NEPER);
}

double exact_to_db(double ratio) {
    return exact_log(ratio) * DB_PER_NEPER;
}
