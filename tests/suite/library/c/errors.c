/* Null pointers, bad indices and malformed token lists. */
#include "check.h"
#include <limits.h>

static void problems(void) {
    XPRSprob base;
    XSLPprob problem;
    CHECK(XPRScreateprob(&base) == 279 && base == NULL && last_error(NULL) == 12084);
    FAILS(NULL, 12003, XSLPmaxim(NULL, ""));
    FAILS(NULL, 12004, XSLPmaxim((XSLPprob)&base, ""));
    FAILS(NULL, 12003, XSLPgetfuncobject(NULL, XSLP_XSLPPROBLEM, NULL));
    problem = create();
    base = linear(problem);
    OK(XSLPminim(problem, NULL));
    destroy(problem);
    FAILS(NULL, 12004, XSLPdestroyprob(problem));
    FAILS(NULL, 12004, XPRSdestroyprob(base));
    CHECK(XSLPfree() == 279);
}

static void indices(XSLPprob problem) {
    const int wrong[] = {INT_MIN, -2, 1000, INT_MAX};
    int number;
    double real;
    char text[100];
    void *pointer;
    for (int i = 0; i < 4; i++) {
        int index = wrong[i];
        FAILS(problem, 12015, XSLPchgccoef(problem, index, X, NULL, "y"));
        FAILS(problem, 12015, XSLPgetcoef(problem, CAP, index, &real, 0, NULL, NULL));
        FAILS(problem, 12015, set_value(problem, index, 1));
        FAILS(problem, 12015, XSLPgetrow(problem, index, &number));
        FAILS(problem, 12015, XSLProwinfo(problem, CAP, index, &real));
        FAILS(problem, 12015, XSLPgetdf(problem, X, index, &real));
        FAILS(problem, 12015, XSLPgetdc(problem, index, NULL, NULL, NULL, 0, NULL, NULL));
        FAILS(problem, 12015, XSLPgettolset(problem, index, &number, NULL));
        FAILS(problem, 12015, XSLPgetcvar(problem, index, text));
        FAILS(problem, 12015, XSLPgetstring(problem, index, text));
        FAILS(problem, 12015, XSLPgetxv(problem, index, &number));
        FAILS(problem, 12015, XSLPgetuserfuncobject(problem, index, &pointer));
        FAILS(problem, 12015, XSLPgetnames(problem, 1, text, index, index));
        FAILS(problem, 12015, XSLPaddnames(problem, 2, "a", 1, index));
        FAILS(problem, 12015, XPRSgetlb(linear(problem), &real, 0, index));
        FAILS(problem, 12015, XSLPitemname(problem, XSLP_IFUN, index, text));
    }
    FAILS(problem, 12015, XSLPaddcvars(problem, -1, ""));
    FAILS(problem, 12015, XSLPaddcoefs(problem, 1, NULL, NULL, NULL, NULL, 0, NULL, NULL));
    FAILS(problem, 12015, XSLPgetintattrib(problem, XSLP_CVS, NULL));
    FAILS(problem, 12015, XSLPreadprob(problem, NULL, NULL));
    FAILS(problem, 12015, XSLPchgccoef(problem, CAP, X, REALS(NAN), "y"));
    FAILS(problem, 12015, XSLPminim(problem, "?"));
    FAILS(problem, 12124, XSLPvalidate(problem));
}

static void tokens(XSLPprob problem) {
    FAILS(problem, 12016, XSLPchgccoef(problem, CAP, X, NULL, "x )"));
    FAILS(problem, 12017, XSLPchgccoef(problem, CAP, X, NULL, "* x"));
    FAILS(problem, 12018, XSLPchgccoef(problem, CAP, X, NULL, "x +"));
    FAILS(problem, 12019, XSLPchgccoef(problem, CAP, X, NULL, "( x"));
    FAILS(problem, 12014, XSLPchgccoef(problem, CAP, X, NULL, "SINE ( x )"));
    FAILS(problem, 12011, XSLPchgccoef(problem, CAP, X, NULL, "x+y"));
    FAILS(problem, 12017, XSLPchgcoef(problem, CAP, X, NULL, 1, INTS(XSLP_CON, XSLP_OP, 0), REALS(1, XSLP_PLUS, 0)));
    FAILS(problem, 12011, XSLPchgcoef(problem, CAP, X, NULL, 1, INTS(999, 0), REALS(1, 0)));
    FAILS(problem, 12015, XSLPchgcoef(problem, CAP, X, NULL, 1, INTS(XSLP_COL, 0), REALS(0.5, 0)));
    /* The first coefficient is sound, and must not be kept. */
    FAILS(problem, 12015,
          XSLPloadcoefs(problem, 2, INTS(CAP, 9), INTS(X, X), NULL, INTS(0, 0), 1, INTS(XSLP_COL, 0), REALS(Y, 0)));
}

/* Every short list of tokens is refused with the code of a real error, or is evaluated. */
static void random_tokens(XSLPprob problem) {
    const int kinds[] = {XSLP_CON, XSLP_VAR, XSLP_VAR, XSLP_ROW, XSLP_XV,  XSLP_CV, XSLP_STRING,
                         XSLP_FUN, XSLP_IFUN, XSLP_LB, XSLP_RB,  XSLP_RB, XSLP_OP, XSLP_DEL};
    unsigned seed = 1, accepted = 0;
    OK(XSLPsetlogfile(problem, "random.log", 0));
    for (int round = 0; round < 3000; round++) {
        int types[6] = {0};
        double values[6] = {0}, result;
        for (int i = 0; i <= round % 5; i++) {
            types[i] = kinds[((seed = seed * 1103515245 + 12345) >> 16) % 14];
            values[i] = 1 + ((seed = seed * 1103515245 + 12345) >> 16) % (types[i] == XSLP_IFUN ? 56 : 3);
        }
        if (XSLPevaluateformula(problem, round & 1, types, values, &result) == 0) accepted++;
        CHECK(last_error(problem) != 12903);
    }
    CHECK(accepted > 50);
}

int main(void) {
    problems();
    XSLPprob problem = parabola();
    indices(problem);
    tokens(problem);
    OK(XSLPminim(problem, ""));
    NEAR(real(problem, XSLP_OBJVAL), -9);
    random_tokens(problem);
    destroy(problem);
    return passed();
}
