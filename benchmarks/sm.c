/* SM under the papers' protocol in scalar C. Usage: sm FUNCTION N; prints evaluations and CPU seconds.
 * Like optbench it fuses x + t d into each trial and allocates nothing while it runs. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static int n;

static double qf1_trial(const double *x, const double *d, double t) {
    double f = 0;
    for (int i = 0; i < n; i++) { double v = x[i] + t * d[i]; f += (i + 1) * (v * v); }
    return f / 2 - (x[n - 1] + t * d[n - 1]);
}
static double qf1(const double *x, double *g) {
    double f = 0;
    for (int i = 0; i < n; i++) { f += (i + 1) * (x[i] * x[i]); g[i] = (i + 1) * x[i]; }
    g[n - 1] -= 1;
    return f / 2 - x[n - 1];
}

static double perturbed_trial(const double *x, const double *d, double t) {
    double f = 0, s = 0;
    for (int i = 0; i < n; i++) { double v = x[i] + t * d[i]; f += (i + 1) * (v * v); s += v; }
    return f + s * s / 100;
}
static double perturbed(const double *x, double *g) {
    double f = 0, s = 0;
    for (int i = 0; i < n; i++) { f += (i + 1) * (x[i] * x[i]); s += x[i]; }
    for (int i = 0; i < n; i++) g[i] = 2 * (i + 1) * x[i] + s / 50;
    return f + s * s / 100;
}

static double raydan_trial(const double *x, const double *d, double t) {
    double f = 0;
    for (int i = 0; i < n; i++) { double v = x[i] + t * d[i]; f += 0.1 * (i + 1) * (exp(v) - v); }
    return f;
}
static double raydan(const double *x, double *g) {
    double f = 0;
    for (int i = 0; i < n; i++) { double e = exp(x[i]), w = 0.1 * (i + 1); f += w * (e - x[i]); g[i] = w * (e - 1); }
    return f;
}

static double diagonal3_trial(const double *x, const double *d, double t) {
    double f = 0;
    for (int i = 0; i < n; i++) { double v = x[i] + t * d[i]; f += exp(v) - (i + 1) * sin(v); }
    return f;
}
static double diagonal3(const double *x, double *g) {
    double f = 0;
    for (int i = 0; i < n; i++) { double v = x[i], e = exp(v); f += e - (i + 1) * sin(v); g[i] = e - (i + 1) * cos(v); }
    return f;
}

static double tridiagonal_trial(const double *x, const double *d, double t) {
    double f = 0, a = x[0] + t * d[0];
    for (int i = 1; i < n; i++) {
        double b = x[i] + t * d[i], p = a + b - 3, q = a - b + 1;
        f += p * p + (q * q) * (q * q);
        a = b;
    }
    return f;
}
static double tridiagonal(const double *x, double *g) {
    double f = 0, carried = 0;
    for (int i = 0; i < n - 1; i++) {
        double p = x[i] + x[i + 1] - 3, q = x[i] - x[i + 1] + 1, cube = 4 * q * q * q;
        f += p * p + (q * q) * (q * q);
        g[i] = carried + 2 * p + cube;
        carried = 2 * p - cube;
    }
    g[n - 1] = carried;
    return f;
}

static const struct {
    double start, (*trial)(const double *, const double *, double), (*with_gradient)(const double *, double *);
} functions[] = {
    {1, qf1_trial, qf1}, {0.5, perturbed_trial, perturbed}, {1, raydan_trial, raydan},
    {1, diagonal3_trial, diagonal3}, {2, tridiagonal_trial, tridiagonal},
};

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    int which = atoi(argv[1]);
    n = atoi(argv[2]);
    double *x = malloc(n * sizeof *x), *g = malloc(n * sizeof *g), *d = malloc(n * sizeof *d);
    for (int i = 0; i < n; i++) x[i] = functions[which].start;
    clock_t started = clock();
    double f = functions[which].with_gradient(x, g), gamma = 1;
    long evaluations = 1;
    for (;;) {
        double gg = 0, slope = 0, t = 1;
        for (int i = 0; i < n; i++) { d[i] = -g[i] / gamma; gg += g[i] * g[i]; slope += g[i] * d[i]; }
        while (evaluations++, functions[which].trial(x, d, t) > f + 1e-4 * t * slope) t *= 0.8;
        double phi = t / gamma;
        for (int i = 0; i < n; i++) x[i] -= phi * g[i];
        double new_f = functions[which].with_gradient(x, g);
        evaluations++;
        if (sqrt(gg) <= 1e-6 || !(fabs(new_f - f) / (1 + fabs(f)) > 1e-16)) break;
        gamma = 2 * (new_f - f + phi * gg) / (phi * phi * gg);
        if (gamma < 0) gamma = 1;
        f = new_f;
    }
    printf("%ld %.6f\n", evaluations, (double)(clock() - started) / CLOCKS_PER_SEC);
    return 0;
}
