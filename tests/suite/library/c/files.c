/* Matrix files, copies and save files. */
#include "check.h"

static char content[8000];

static void write_file(const char *name, const char *text) {
    FILE *file = fopen(name, "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static int has(const char *name, const char *words) {
    FILE *file = fopen(name, "r");
    CHECK(file != NULL);
    content[fread(content, 1, sizeof content - 1, file)] = 0;
    return fclose(file) == 0 && strstr(content, words);
}

static void matrices(XSLPprob problem, XSLPprob other) {
    OK(XSLPwriteprob(problem, "plain", ""));
    OK(XSLPwriteprob(problem, "text", "t"));
    OK(XSLPwriteprob(problem, "hidden", "so"));
    OK(XSLPwriteprob(problem, "linear", "l"));
    CHECK(has("plain.mat", "x ^ 2") && has("text.txt", "constraint curve") && !has("hidden.mat", "curve"));
    CHECK(has("linear.mat", "D_x") && !has("linear.mat", "^"));
    FAILS(problem, 12105, XSLPwriteprob(problem, "plain.mat/inside", ""));

    OK(XSLPreadprob(other, "plain", ""));
    write_file("less.dat", "NAME\nRHS\n RHS cap 2\nENDATA\n");
    OK(XSLPrevise(other, "less.dat"));
    write_file("wrong.dat", "NAME\nRHS\n RHS cap 1\n RHS absent 2\nENDATA\n");
    FAILS(other, 12113, XSLPrevise(other, "wrong.dat"));
    FAILS(other, 12009, XSLPreadprob(other, "absent", ""));
    OK(XSLPminim(other, ""));
    NEAR(real(other, XSLP_OBJVAL), -8);
    CHECK(integer(other, XPRS_ROWS) == 2);

    OK(XSLPcopyprob(other, problem, "copy"));
    OK(XSLPremaxim(other, ""));
    NEAR(real(other, XSLP_OBJVAL), -5);
    FAILS(other, 12025, XSLPcopyprob(other, other, "copy"));
}

/* A solve that is stopped, saved and restored ends as one that was never stopped. */
static void saves(XSLPprob problem, XSLPprob other) {
    OK(XSLPminim(problem, ""));
    int iterations = integer(problem, XSLP_ITER);
    OK(XSLPsetintcontrol(problem, XSLP_ITERLIMIT, 3));
    OK(XSLPminim(problem, ""));
    CHECK(integer(problem, XSLP_STATUS) & XSLP_MAXSLPITERATIONS);
    OK(XPRSsetprobname(linear(problem), "stopped"));
    OK(XSLPsave(problem));
    OK(XSLPrestore(other, "stopped"));
    CHECK(integer(other, XSLP_ITERLIMIT) == 3 && integer(other, XSLP_ITER) == 3);
    OK(XSLPsaveas(other, "again"));
    OK(XSLPrestore(other, "again"));
    OK(XSLPsetintcontrol(other, XSLP_ITERLIMIT, 5));
    OK(XSLPreminim(other, ""));
    CHECK(integer(other, XSLP_ITER) == 5);
    OK(XSLPsetintcontrol(other, XSLP_ITERLIMIT, 500));
    OK(XSLPreminim(other, ""));
    NEAR(real(other, XSLP_OBJVAL), -9);
    CHECK(integer(other, XSLP_ITER) == iterations);

    OK(XSLPsetintcontrol(problem, XSLP_AUTOSAVE, 2));
    OK(XSLPminim(problem, ""));
    OK(XSLPrestore(other, "stopped"));
    CHECK(integer(other, XSLP_ITER) == 2 && has("stopped.svx", "curve"));
    *strstr(content, "curve") = 'k';
    write_file("damaged.svx", content);
    FAILS(other, 12026, XSLPrestore(other, "damaged"));
    write_file("later.svx", "SLPCSVX 99 0\n{}");
    FAILS(other, 12027, XSLPrestore(other, "later"));
}

int main(void) {
    XSLPprob problem = parabola(), other = create();
    matrices(problem, other);
    saves(problem, other);
    destroy(problem);
    destroy(other);
    return passed();
}
