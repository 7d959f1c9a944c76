/* Formulae as text and as parsed and unparsed tokens. */
#include "check.h"

static int types[30], other_types[30], count;
static double values[30], other_values[30], result, factor;
static char text[100];

/* The tokens by name, each followed by a space. */
static const char *spelt(XSLPprob problem, const int *types, const double *values) {
    for (*text = 0; *types != XSLP_EOF; strcat(text, " ")) OK(XSLPitemname(problem, *types++, *values++, text + strlen(text)));
    return text;
}

static int twice(XSLPprob problem, void *object, double value, double *result) {
    (void)problem, (void)object;
    *result = 2 * value;
    return 0;
}

static void coefficients(XSLPprob problem) {
    OK(XSLPchgccoef(problem, CAP, Y, REALS(2), "( x + 1 ) * MAX ( y , 0.5 )"));
    OK(XSLPgetcoef(problem, CAP, Y, &factor, 1, types, values));
    SAME(spelt(problem, types, values), "x 1 + ) 0.5 , y MAX * ");
    OK(XSLPchgcoef(problem, CURVE, X, NULL, 1, types, values));
    OK(XSLPevaluatecoef(problem, CAP, Y, &result));
    CHECK(factor == 2 && result == 24 && integer(problem, XSLP_COEFFICIENTS) == 3);
    OK(XSLPgetccoef(problem, CURVE, X, &factor, text, sizeof text));
    SAME(text, "( x + 1 ) * MAX ( y , 0.5 )");
    CHECK(XSLPgetccoef(problem, CURVE, X, &factor, text, 14) == 1);
    SAME(text, "( x + 1 ) *");
    OK(XSLPloadcoefs(problem, 0, NULL, NULL, NULL, NULL, 0, NULL, NULL));
    OK(XSLPgetccoef(problem, CURVE, Y, &factor, text, sizeof text));
    CHECK(factor == 1 && !strcmp(text, "-1") && integer(problem, XSLP_COEFFICIENTS) == 0);
}

static void parsing(XSLPprob problem) {
    char table[30], *starts[4];
    int size, unknown, index;
    OK(XSLPparsecformula(problem, "- x ^ 2 + mystery", &count, types, values));
    SAME(spelt(problem, types, values), "x 2 ^ - mystery + ");
    CHECK(count == 6 && types[4] == XSLP_UNKNOWN);
    OK(XSLPpreparseformula(problem, "sqrt ( y ) * 3", &count, types, values, table, &size));
    CHECK(count == 6 && size == 7);
    OK(XSLPvalidformula(types, values, &unknown, text, table));
    CHECK(unknown == 1 && XSLPgetindex(problem, XSLP_INTERNALFUNCNAMESNOCASE, text, &index) == 0);
    types[0] = XSLP_IFUN, values[0] = index;
    OK(XSLPvalidformula(types, values, &unknown, text, table));
    CHECK(unknown == 3 && XSLPgetindex(problem, 2, text, &index) == 0);
    types[2] = XSLP_VAR, values[2] = index;
    OK(XSLPparseformula(problem, types, values, &count, other_types, other_values));
    OK(XSLPevaluateformula(problem, 1, other_types, other_values, &result));
    CHECK(count == 5 && result == 6);
    OK(set_value(problem, Y, -1));
    FAILS(problem, 12033, XSLPevaluateformula(problem, 0, types, values, &result));

    const char *record = " a +  bc ";
    CHECK(XSLPtokencount(record) == 3 && XSLPtokencount(NULL) == 0);
    CHECK(XSLPqparse(record, starts, 4) == 3 && starts[2] == record + 6 && XSLPqparse(record, starts, 1) == 1);
}

int main(void) {
    XSLPprob problem = parabola();
    OK(XSLPminim(problem, ""));
    OK(XSLPparsecformula(problem, "SLACK ( cap ) + RHS ( cap ) + ACT ( cap )", NULL, types, values));
    OK(XSLPevaluateformula(problem, 1, types, values, &result));
    NEAR(result, 16);
    destroy(problem);

    problem = parabola();
    coefficients(problem);
    parsing(problem);
    FAILS(problem, 12011, XSLPevaluateformula(problem, 1, INTS(XSLP_UNKNOWN, XSLP_EOF), REALS(21, 0), &result));
    OK(XSLPsetcbformula(problem, twice, NULL));
    OK(XSLPevaluateformula(problem, 1, INTS(XSLP_UNKNOWN, XSLP_EOF), REALS(21, 0), &result));
    CHECK(result == 42);
    destroy(problem);
    return passed();
}
