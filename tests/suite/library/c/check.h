/* What the test programs share. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xslp.h>

#define CHECK(holds) check(holds, #holds, __FILE__, __LINE__)
#define OK(call) CHECK((call) == 0)
#define NEAR(actual, expected) CHECK(is_near(actual, expected))
#define SAME(actual, expected) CHECK(strcmp(actual, expected) == 0)
/* The call is refused, and the last error of the problem has this code. */
#define FAILS(problem, code, call) CHECK((call) == 32 && last_error(problem) == (code))
#define INTS(...) ((int[]){__VA_ARGS__})
#define REALS(...) ((double[]){__VA_ARGS__})

static inline void check(int holds, const char *text, const char *file, int line) {
    if (!holds) {
        printf("%s:%d: failed: %s\n", file, line, text);
        exit(1);
    }
}

static inline int is_near(double actual, double expected) {
    int holds = fabs(actual - expected) <= 2e-3 * fmax(1, fabs(expected));
    if (!holds) printf("%.9g is not near %.9g\n", actual, expected);
    return holds;
}

static inline int last_error(XSLPprob problem) {
    int code;
    OK(XSLPgetlasterror(problem, &code, NULL));
    return code;
}

static inline int integer(XSLPprob problem, int attribute) {
    int value;
    OK(XSLPgetintattrib(problem, attribute, &value));
    return value;
}

static inline double real(XSLPprob problem, int attribute) {
    double value;
    OK(XSLPgetdblattrib(problem, attribute, &value));
    return value;
}

static inline double value_of(XSLPprob problem, int column) {
    double value;
    OK(XSLPgetvar(problem, column, 0, 0, 0, 0, 0, 0, &value, 0, 0, 0, 0, 0, 0, 0, 0));
    return value;
}

static inline int set_value(XSLPprob problem, int column, double value) {
    return XSLPchgvar(problem, column, 0, 0, 0, 0, 0, 0, &value, 0, 0, 0, 0);
}

static inline XPRSprob linear(XSLPprob problem) {
    XPRSprob result;
    OK(XSLPgetptrattrib(problem, XSLP_XPRSPROBLEM, &result));
    return result;
}

static inline XSLPprob create(void) {
    XPRSprob base;
    XSLPprob problem;
    OK(XPRSinit(NULL));
    OK(XSLPinit());
    OK(XPRScreateprob(&base));
    OK(XSLPcreateprob(&problem, &base));
    return problem;
}

static inline void destroy(XSLPprob problem) {
    XPRSprob base = linear(problem);
    OK(XSLPdestroyprob(problem));
    OK(XPRSdestroyprob(base));
    OK(XSLPfree());
    OK(XPRSfree());
}

enum { X, Y, EQUALS };
enum { CURVE, CAP };

/* Minimise y - 6x subject to curve: -y = 0 and cap: x <= 8, with x in [1, 9] and y in [0, 100]. */
static inline XSLPprob without_curve(void) {
    XSLPprob problem = create();
    OK(XPRSloadlp(linear(problem), "parabola", 3, 2, "EL", REALS(0, 8), NULL, REALS(-6, 1, 0), INTS(0, 1, 2, 2), NULL,
                  INTS(CAP, CURVE), REALS(1, -1), REALS(1, 0, 1), REALS(9, 100, 1)));
    OK(XPRSaddnames(linear(problem), 1, "curve\0cap", 0, 1));
    OK(XPRSaddnames(linear(problem), 2, "x\0y\0=", 0, 2));
    return problem;
}

/* The same with y = x^2, which determines y. The optimum is -9, at x = 3. */
static inline XSLPprob parabola(void) {
    XSLPprob problem = without_curve();
    OK(XSLPchgccoef(problem, CURVE, EQUALS, NULL, "x ^ 2"));
    OK(XSLPloadvars(problem, 2, INTS(X, Y), NULL, INTS(-1, CURVE), NULL, NULL, REALS(2, 4), NULL));
    return problem;
}

static inline int passed(void) {
    puts("passed");
    return 0;
}
