// Elementary functions made of IEEE additions, products and quotients alone. Unlike libm's, they
// give the same bits on every CPU and C library. Each is good to about 1e-14, relatively.
#pragma once

// The argument is held within -700 to 700.
double exact_exp(double x);
// `x` is positive, finite and not subnormal.
double exact_log(double x);
// Between decibels and ratios of power.
double exact_from_db(double db);
double exact_to_db(double ratio);
