/* The order of the callbacks, what they see, and what their answers do. */
#include "check.h"

static char order[4000];
static int answer, recalculations;

static int note(XSLPprob problem, void *letter) {
    (void)problem;
    if (strlen(order) + 2 < sizeof order) strcat(order, letter);
    return 0;
}

static int note_column(XSLPprob problem, void *letter, int column) {
    CHECK(column == X || column == Y);
    return note(problem, letter);
}

static int reply(XSLPprob problem, void *letter) {
    return note(problem, letter) + answer;
}

static int reply_for_column(XSLPprob problem, void *letter, int column) {
    return note_column(problem, letter, column) + answer;
}

static int start_at_five(XSLPprob problem, void *object) {
    (void)object;
    OK(set_value(problem, X, 5));
    FAILS(problem, 12901, XSLPminim(problem, ""));
    return recalculations++ == 0 ? -1 : 0;
}

static int overrule_cascade(XSLPprob problem, void *object, int column) {
    (void)object;
    NEAR(value_of(problem, column), pow(value_of(problem, X), 2));
    OK(set_value(problem, column, 77));
    return 0;
}

static int inspect_and_stop(XSLPprob problem, void *object) {
    double values[3], old_value;
    (void)object;
    OK(XPRSgetsol(linear(problem), values, NULL, NULL, NULL));
    OK(XSLPgetvar(problem, X, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, &old_value));
    CHECK(values[Y] == 77 && old_value == 5 && real(problem, XSLP_ERRORCOSTS) >= 0);
    NEAR(real(problem, XPRS_LPOBJVAL), 77 - 6 * values[X]);
    FAILS(problem, 12901, set_value(problem, X, 2));
    FAILS(problem, 12901, XSLPchgccoef(problem, CURVE, X, NULL, "y"));
    FAILS(problem, 12901, XSLPsetintcontrol(problem, XSLP_ITERLIMIT, 3));
    FAILS(problem, 12901, XSLPdestroyprob(problem));
    return 1;
}

static void run_in_order(void) {
    XSLPprob source = create(), problem = parabola();
    OK(XSLPsetcbslpstart(source, note, "<"));
    OK(XSLPsetcbconstruct(source, note, "c"));
    OK(XSLPsetcbiterstart(source, note, "("));
    OK(XSLPsetcbcascadestart(source, note, "["));
    OK(XSLPsetcbcascadevar(source, note_column, "v"));
    OK(XSLPsetcbcascadeend(source, note, "]"));
    OK(XSLPsetcbitervar(source, note_column, "t"));
    OK(XSLPsetcbiterend(source, note, ")"));
    OK(XSLPsetcbslpend(source, note, ">"));
    OK(XSLPcopycallbacks(problem, source));
    destroy(source);
    OK(XSLPsetintcontrol(problem, XSLP_ITERLIMIT, 2));
    OK(XSLPminim(problem, ""));
    SAME(order, "<c([v]tt)([v]tt)>");

    *order = 0, answer = 1;
    OK(XSLPsetcbcascadestart(problem, reply, "["));
    OK(XSLPminim(problem, ""));
    SAME(order, "<([tt)([tt)>");
    OK(XSLPsetcbslpend(problem, reply, ">"));
    FAILS(problem, 12034, XSLPminim(problem, ""));
    *order = 0;
    OK(XSLPsetcbslpstart(problem, reply, "<"));
    FAILS(problem, 12034, XSLPminim(problem, ""));
    SAME(order, "<");
    destroy(problem);
}

static void overrule_convergence(void) {
    XSLPprob problem = parabola();
    int converged;
    OK(XSLPsetcbitervar(problem, reply_for_column, ""));
    answer = 99;
    OK(XSLPminim(problem, ""));
    OK(XSLPgetvar(problem, X, 0, 0, 0, 0, 0, 0, 0, 0, 0, &converged, 0, 0, 0, 0, 0));
    CHECK(integer(problem, XSLP_ITER) == 1 && converged);
    answer = -1;
    OK(XSLPsetintcontrol(problem, XSLP_ITERLIMIT, 40));
    OK(XSLPminim(problem, ""));
    CHECK(integer(problem, XSLP_ITER) == 40 && integer(problem, XSLP_UNCONVERGED) == 2);
    destroy(problem);
}

int main(void) {
    run_in_order();
    overrule_convergence();
    XSLPprob problem = parabola();
    OK(XSLPsetcbconstruct(problem, start_at_five, NULL));
    OK(XSLPsetcbcascadevar(problem, overrule_cascade, NULL));
    OK(XSLPsetcbiterend(problem, inspect_and_stop, NULL));
    OK(XSLPminim(problem, ""));
    CHECK(recalculations == 2 && integer(problem, XSLP_ITER) == 1 && integer(problem, XSLP_STATUS) == XSLP_USERSTOP);
    CHECK(last_error(problem) == 12034);
    destroy(problem);
    return passed();
}
