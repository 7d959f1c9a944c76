/* User functions in every calling form. Lines on standard error that start with `@` are for the tests. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <pthread.h>

#include "slpc_function.h"

static double square(double x) { return x * x; }

static void __attribute__((constructor)) announce(void) { fputs("@loaded\n", stderr); }

/* Least, with the value 3, at (1, 2). */
double bowl(const double *in) { return square(in[0] - 1) + square(in[1] - 2) + 3; }

/* The bowl, then the sum of the inputs. */
double *pair(const double *in) {
    static double results[2];
    results[0] = bowl(in);
    results[1] = in[0] + in[1];
    return results;
}

/* The same, with derivatives. */
double exact(const double *in, int *info, char *input_names, char *result_names, const double *deltas, double *out) {
    double slopes[2][2] = {{2 * (in[0] - 1), 2 * (in[1] - 2)}, {1, 1}};
    if (info[2]) fprintf(stderr, "@derivatives %d\n", info[2]);
    for (int result = 0; result < info[1]; result++) {
        *out++ = pair(in)[result];
        for (int input = 0; input < info[0]; input++)
            if (deltas[input]) *out++ = slopes[result][input];
    }
    return 0;
}

double *exact_array(const double *in, int *info, const double *deltas) {
    static double results[6];
    exact(in, info, NULL, NULL, deltas, results);
    return results;
}

/* Inputs `x` and `y` and results `bowl` and `sum`, in any order. */
double named(const double *in, int *info, const char *input, const char *result, const double *deltas, double *out) {
    double ordered[2] = {0, 0};
    if (deltas) return 9;
    for (int i = 0; i < info[0]; i++, input += strlen(input) + 1) ordered[!strcmp(input, "y")] = in[i];
    for (int i = 0; i < info[1]; i++, result += strlen(result) + 1) out[i] = pair(ordered)[!strcmp(result, "sum")];
    return 0;
}

/* Least at 1, and fails above 1.5. */
double fragile(const double *in, slpc_function_info *info) {
    if (in[0] > 1.5) info->error = 7;
    return square(in[0] - 1);
}

double broken(void) { return 2; }

static void release(void *label) {
    fprintf(stderr, "@released %s\n", (char *)label);
    free(label);
}

static void keep(slpc_object *object, const char *label) {
    if (!object->data) *object = (slpc_object){strdup(label), release};
}

/* Fails on a second thread. */
double stateful(const double *in, slpc_function_info *info, char *inputs, char *results, double *deltas, double *out) {
    static pthread_t first;
    if (!info->function_object->data) first = pthread_self();
    if (!pthread_equal(first, pthread_self())) abort();
    keep(info->problem_object, "problem");
    keep(info->function_object, "function");
    keep(info->instance_object, "instance");
    memcpy(out, pair(in), 2 * sizeof *out);
    return 0;
}

/* 2 x + y^2, which says so when asked, and logs each call. */
double ramp(const double *in, int *info) {
    if (info[2] < 0) return info[2] == -1;
    fputs("@call\n", stderr);
    return 2 * in[0] + in[1] * in[1];
}

/* 3 x + 1, left to the caller once it has the slope. */
double lazy(const double *in, slpc_function_info *info, const double *deltas, double *out) {
    if (info->instance_object->data) return -1;
    out[0] = 3 * in[0] + 1;
    if (info->derivative_count) out[1] = 3, info->instance_object->data = info;
    return 0;
}
