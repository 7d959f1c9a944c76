/* User functions: declarations, objects, direct calls, and a solve that uses them with callbacks. */
#include "check.h"

static int global_calls, iterations, fails;

/* Keeps a count of its calls in its instance object. */
static double square(double *inputs, int *information) {
    void *global, *own, *instance, *problem;
    int caller_flag, input_count, function;
    OK(XSLPgetfuncinfo(information, &caller_flag, &input_count, 0, 0, 0, 0, &function, 0));
    CHECK(input_count == 1 && function == 1);
    OK(XSLPgetfuncobject(information, XSLP_GLOBALFUNCOBJECT, &global));
    OK(XSLPgetfuncobject(information, XSLP_USERFUNCOBJECT, &own));
    OK(XSLPgetfuncobject(information, XSLP_INSTANCEFUNCOBJECT, &instance));
    OK(XSLPgetfuncobject(information, XSLP_XSLPPROBLEM, &problem));
    if (!instance) OK(XSLPsetfuncobject(information, XSLP_INSTANCEFUNCOBJECT, instance = calloc(1, sizeof(int))));
    ++*(int *)instance, ++*(int *)global;
    if (fails) OK(XSLPsetfunctionerror(problem));
    return *(double *)own * inputs[0] * inputs[0] + caller_flag;
}

/* Gives results by name, with derivatives. */
static double powers(double *inputs, int *information, char *input_names, char *names, double *deltas, double *results) {
    void *instance;
    OK(XSLPgetfuncobject(information, XSLP_INSTANCEFUNCOBJECT, &instance));
    CHECK(instance == NULL && strcmp(input_names, "base") == 0);
    for (int result = 0; result < information[1]; result++, names += strlen(names) + 1) {
        double exponent = strcmp(names, "square") == 0 ? 2 : 3;
        *results++ = pow(inputs[0], exponent);
        if (deltas[0] != 0) *results++ = exponent * pow(inputs[0], exponent - 1);
    }
    return 0;
}

static double *pair(double *inputs) {
    static double results[2];
    results[0] = inputs[0] + 1, results[1] = inputs[0] + 2;
    return results;
}

static int count_iteration(XSLPprob problem, void *object) {
    CHECK(integer(problem, XSLP_ITER) == ++*(int *)object);
    return 0;
}

static int free_instances(XSLPprob problem, void *freed) {
    for (int instance = 1; instance <= integer(problem, XSLP_UFINSTANCES); instance++) {
        void *object;
        OK(XSLPgetuserfuncobject(problem, -instance, &object));
        *(int *)freed += object != NULL;
        free(object);
    }
    return 0;
}

static void declare(XSLPprob problem) {
    int name, library, arguments, linkage;
    char text[40], file[40];
    OK(XSLPsetstring(problem, &name, "external"));
    OK(XSLPsetstring(problem, &library, "absent"));
    OK(XSLPloaduserfuncs(problem, 1, INTS(XSLP_UFARGTYPE, XSLP_UFEXETYPE, XSLP_EOF), REALS(023, 1 | XSLP_INSTANCEFUNCTION, 0)));
    OK(XSLPadduserfuncs(problem, 1, INTS(XSLP_STRING, XSLP_UFARGTYPE, XSLP_UFEXETYPE, XSLP_STRING, XSLP_EOF),
                        REALS(name, 0336623, 1, library, 0)));
    OK(XSLPchguserfunc(problem, 0, NULL, INTS(03), INTS(1 | XSLP_MULTIVALUED), NULL, NULL, NULL));
    OK(XSLPaddnames(problem, XSLP_USERFUNCNAMES, "Square\0Powers\0Pair", 1, 3));
    CHECK(integer(problem, XSLP_UFS) == 3);
    OK(XSLPgetuserfunc(problem, 2, text, &arguments, &linkage, file, NULL, NULL));
    CHECK(!strcmp(text, "external") && !strcmp(file, "absent") && arguments == 0336623 && linkage == 1);
    OK(XSLPuserfuncinfo(problem, 2, XSLP_SETUFNAME, "other"));
    OK(XSLPuserfuncinfo(problem, 2, XSLP_GETUFNAME, text));
    SAME(text, "other");
    OK(XSLPuserfuncinfo(problem, 1, XSLP_GETUFEXETYPE, &linkage));
    CHECK(linkage == (1 | XSLP_INSTANCEFUNCTION));
    FAILS(problem, 12012, XSLPuserfuncinfo(problem, 1, XSLP_SETUFARGTYPE, INTS(032)));
    FAILS(problem, 12013, XSLPchguserfunc(problem, 1, NULL, NULL, INTS(4), NULL, NULL, NULL));
}

static void find_addresses(XSLPprob problem) {
    void *address;
    FAILS(problem, 12037, XSLPgetuserfuncaddress(problem, 2, &address));
    OK(XSLPuserfuncinfo(problem, 2, XSLP_SETUFPARAM1, "libm.so.6"));
    FAILS(problem, 12038, XSLPgetuserfuncaddress(problem, 2, &address));
    OK(XSLPuserfuncinfo(problem, 2, XSLP_SETUFNAME, "cbrt"));
    OK(XSLPgetuserfuncaddress(problem, 2, &address));
    NEAR(((double (*)(double))address)(27), 3);
    OK(XSLPsetuserfuncaddress(problem, 1, (void *)square));
    OK(XSLPsetuserfuncaddress(problem, 3, (void *)pair));
    address = (void *)powers;
    OK(XSLPchguserfuncaddress(problem, 2, &address));
    OK(XSLPgetuserfuncaddress(problem, 1, &address));
    CHECK(address == (void *)square);
}

static void call_directly(XSLPprob problem) {
    int information[XSLP_FUNCINFOSIZE], calls = 0;
    double results[2];
    void *object = &calls;
    OK(XSLPsetuserfuncinfo(problem, information, 100, 1, 1, 0, 0, 0));
    OK(XSLPchgfuncobject(information, XSLP_INSTANCEFUNCOBJECT, &object));
    NEAR(XSLPcalluserfunc(problem, 1, REALS(4), information, NULL, NULL, NULL, results), 116);
    CHECK(calls == 1 && results[0] == 116);
    CHECK(isnan(XSLPcalluserfunc(problem, 2, REALS(4), information, NULL, NULL, NULL, results)));
    CHECK(last_error(problem) == 12147);
    OK(XSLPsetuserfuncinfo(problem, information, 0, 1, 1, 1, 1, 1));
    CHECK(XSLPcalluserfunc(problem, 2, REALS(2), information, "base", "cube", REALS(1), results) == 0);
    CHECK(results[0] == 8 && results[1] == 12);
    OK(XSLPsetuserfuncinfo(problem, information, 0, 1, 2, 0, 0, 0));
    CHECK(XSLPcalluserfunc(problem, 3, REALS(5), information, NULL, NULL, NULL, results) == 6 && results[1] == 7);
}

int main(void) {
    XSLPprob problem = parabola();
    int freed = 0, name;
    double scale = 1;
    void *object = &scale;
    declare(problem);
    OK(XSLPchgccoef(problem, CURVE, EQUALS, NULL, "Square ( x )"));
    FAILS(problem, 12038, XSLPminim(problem, ""));
    find_addresses(problem);
    OK(XSLPsetuserfuncobject(problem, 0, &global_calls));
    OK(XSLPchguserfuncobject(problem, 1, &object));
    OK(XSLPsetcbiterend(problem, count_iteration, &iterations));
    OK(XSLPsetcbdestroy(problem, free_instances, &freed));
    OK(XSLPminim(problem, ""));
    NEAR(real(problem, XSLP_OBJVAL), -9);
    CHECK(iterations > 2 && global_calls > iterations && integer(problem, XSLP_UFINSTANCES) == 1);
    OK(XSLPsetcbiterend(problem, NULL, NULL));
    call_directly(problem);

    fails = 1;
    FAILS(problem, 12125, XSLPminim(problem, ""));
    fails = 0;

    OK(XSLPsetstring(problem, &name, "base"));
    OK(XSLPloadxvs(problem, 1, INTS(0, 4), 1, INTS(XSLP_XVVARTYPE, XSLP_XVVARINDEX, XSLP_XVINTINDEX, XSLP_EOF),
                   REALS(XSLP_VAR, X + 1, name, 0)));
    OK(XSLPchgccoef(problem, CURVE, EQUALS, NULL, "Powers ( XV1 : cube ) / 2"));
    OK(XSLPminim(problem, ""));
    NEAR(real(problem, XSLP_OBJVAL), -8);
    destroy(problem);
    CHECK(freed == 1);
    return passed();
}
