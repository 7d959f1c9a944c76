/* asl STUB COPY: prints the functions of STUB.nl at its start and its integer variables, as the AMPL Solver Library
 * sees them. Fails if its derivatives disagree with differences, which a wrong sparsity or order would cause.
 * Writes COPY.nl in binary. */
#include "asl.h"

static double value(ASL *asl, int function, double *x) {
    return function < n_con ? conival(function, x, NULL) : objval(0, x, NULL);
}

static int is_integer(ASL *asl, int j) {
    int nonlinear = nlvc > nlvo ? nlvc : nlvo;
    int end = j < nlvb ? nlvb : j < nlvc ? nlvc : j < nonlinear ? nonlinear : n_var;
    return end - j <= (j < nlvb ? nlvbi : j < nlvc ? nlvci : j < nonlinear ? nlvoi : nbv + niv);
}

int main(int count, char **arguments) {
    if (count != 3) return 2;
    ASL *asl = ASL_alloc(ASL_read_pfgh);
    want_xpi0 = 1;
    pfgh_read(jac0dim(arguments[1], strlen(arguments[1])), ASL_findgroups);
    double *gradient = malloc(n_var * sizeof *gradient), step = 1e-6;
    for (int function = 0; function <= n_con; function++) {
        printf("%s %f\n", function < n_con ? con_name(function) : obj_name(0), value(asl, function, X0));
        if (function < n_con) congrd(function, X0, gradient, NULL);
        else objgrd(0, X0, gradient, NULL);
        for (int j = 0; j < n_var; j++) {
            double before = value(asl, function, X0), start = X0[j];
            X0[j] += step;
            double slope = (value(asl, function, X0) - before) / step;
            X0[j] = start;
            if (fabs(slope - gradient[j]) > 1e-3) return printf("wrong derivative by %s\n", var_name(j)), 1;
        }
    }
    for (int j = 0; j < n_var; j++)
        if (is_integer(asl, j)) printf("integer %s\n", var_name(j));

    asl = ASL_alloc(ASL_read_fg);
    fg_wread(jac0dim(arguments[1], strlen(arguments[1])), 0);
    return fg_write(arguments[2], NULL, ASL_write_binary);
}
