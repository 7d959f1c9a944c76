/* The largest polygon of five sides and unit diameter, from token formulae, on two threads at once. */
#include "check.h"
#include <pthread.h>

/* One vertex is the origin. The others have a radius and an angle each. */
enum { VERTICES = 4, RADIUS = 0, ANGLE = VERTICES, ONE = 2 * VERTICES, COLUMNS };
enum { ORDER_ROWS = VERTICES - 1, PAIRS = VERTICES * (VERTICES - 1) / 2, ROWS = ORDER_ROWS + PAIRS };

typedef struct {
    int length, types[300];
    double values[300];
} Tokens;

static void add(Tokens *tokens, int type, double value) {
    tokens->types[tokens->length] = type;
    tokens->values[tokens->length++] = value;
}

/* Adds radius i * radius j * function(angle j - angle i), unparsed. */
static void add_product(Tokens *tokens, int i, int j, int function) {
    const int types[] = {XSLP_COL, XSLP_OP, XSLP_COL, XSLP_OP, XSLP_IFUN, XSLP_LB, XSLP_COL, XSLP_OP, XSLP_COL, XSLP_RB};
    const double values[] = {RADIUS + i, XSLP_MULTIPLY, RADIUS + j, XSLP_MULTIPLY, function,
                             0,          ANGLE + j,     XSLP_MINUS, ANGLE + i,     0};
    for (int k = 0; k < 10; k++) add(tokens, types[k], values[k]);
}

static void add_square(Tokens *tokens, int column, int operator_after) {
    add(tokens, XSLP_COL, column);
    add(tokens, XSLP_OP, XSLP_EXPONENT);
    add(tokens, XSLP_CON, 2);
    add(tokens, XSLP_OP, operator_after);
}

static void load_formulae(XSLPprob problem) {
    Tokens tokens = {0};
    int sine, cosine, count = 0, rows[PAIRS + 1], columns[PAIRS + 1], starts[PAIRS + 2];
    double factors[PAIRS + 1];
    OK(XSLPgetindex(problem, XSLP_INTERNALFUNCNAMES, "SIN", &sine));
    OK(XSLPgetindex(problem, XSLP_INTERNALFUNCNAMESNOCASE, "cos", &cosine));
    for (int i = 0; i < VERTICES; i++) {
        for (int j = i + 1; j < VERTICES; j++, count++) {
            rows[count] = ORDER_ROWS + count, columns[count] = ONE, factors[count] = 1, starts[count] = tokens.length;
            add_square(&tokens, RADIUS + i, XSLP_PLUS);
            add_square(&tokens, RADIUS + j, XSLP_MINUS);
            add(&tokens, XSLP_CON, 2);
            add(&tokens, XSLP_OP, XSLP_MULTIPLY);
            add_product(&tokens, i, j, cosine);
            add(&tokens, XSLP_EOF, 0);
        }
    }
    rows[count] = -1, columns[count] = ONE, factors[count] = 0.5, starts[count++] = tokens.length;
    for (int i = 0; i + 1 < VERTICES; i++) {
        add_product(&tokens, i, i + 1, sine);
        add(&tokens, i + 2 < VERTICES ? XSLP_OP : XSLP_EOF, XSLP_PLUS);
    }
    starts[count] = tokens.length;
    OK(XSLPloadcoefs(problem, count, rows, columns, factors, starts, 0, tokens.types, tokens.values));
}

static void *solve(void *method) {
    XSLPprob problem = create();
    OK(XPRSloadlp(linear(problem), "polygon", COLUMNS, ROWS, "GGGLLLLLL", REALS(.001, .001, .001, 1, 1, 1, 1, 1, 1), NULL,
                  NULL, INTS(0, 0, 0, 0, 0, 1, 3, 5, 6, 6), NULL, INTS(0, 0, 1, 1, 2, 2), REALS(-1, 1, -1, 1, -1, 1),
                  REALS(.1, .1, .1, .1, 0, 0, 0, 0, 1), REALS(1, 1, 1, 1, 3.1416, 3.1416, 3.1416, 3.1416, 1)));
    load_formulae(problem);
    int types[COLUMNS];
    for (int column = 0; column < COLUMNS; column++) types[column] = column == ONE ? XSLP_ISEQUALS : XSLP_HASIV;
    OK(XSLPloadvars(problem, COLUMNS, INTS(0, 1, 2, 3, 4, 5, 6, 7, 8), types, NULL, NULL, NULL,
                    REALS(0.555, 0.888, 1, 0.888, 0.628, 1.257, 1.885, 2.513, 1), NULL));
    OK(XSLPsetstrcontrol(problem, XSLP_METHOD, method));
    OK(XSLPsetintcontrol(problem, XSLP_LOG, 0));
    if (strcmp(method, "auto") == 0) OK(XSLPsetintcontrol(problem, XSLP_STARTS, 3));
    /* The classic method's default tolerances give only four digits. */
    const int tolerances[] = {XSLP_ATOL_A, XSLP_ATOL_R, XSLP_MTOL_A, XSLP_MTOL_R,
                              XSLP_ITOL_A, XSLP_ITOL_R, XSLP_STOL_A, XSLP_STOL_R};
    for (int i = 0; i < 8 && strcmp(method, "classic") == 0; i++) OK(XSLPsetdblcontrol(problem, tolerances[i], 1e-7));
    OK(XSLPmaxim(problem, ""));

    double values[COLUMNS], slacks[ROWS], duals[ROWS], reduced_costs[COLUMNS];
    OK(XSLPgetslpsol(problem, values, slacks, duals, reduced_costs));
    printf("%s: area %.6f\n", (char *)method, real(problem, XSLP_OBJVAL));
    CHECK(fabs(real(problem, XSLP_OBJVAL) - 0.65716) < 5e-6);
    CHECK(values[ONE] == 1 && integer(problem, XSLP_EQUALSCOLUMN) == ONE + 1);
    for (int row = ORDER_ROWS; row < ROWS; row++) CHECK(slacks[row] > -1e-4 && fabs(slacks[row] * duals[row]) < 1e-4);
    OK(XSLPvalidate(problem));
    CHECK(real(problem, XSLP_VALIDATIONINDEX_A) == 0);
    destroy(problem);
    return NULL;
}

int main(void) {
    pthread_t threads[2];
    OK(pthread_create(&threads[0], NULL, solve, "classic"));
    OK(pthread_create(&threads[1], NULL, solve, "auto"));
    for (int i = 0; i < 2; i++) OK(pthread_join(threads[i], NULL));
    return passed();
}
