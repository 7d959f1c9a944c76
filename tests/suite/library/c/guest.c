/* CBC leaves the host alone: no fork handler runs, and no child is left. */
#define _POSIX_C_SOURCE 200809L
#include "check.h"
#include <errno.h>
#include <pthread.h>
#include <sys/resource.h>
#include <sys/wait.h>

enum { ITEMS = 30 };
static int forks;

static void count_fork(void) { forks++; }

static double seconds_of_children(void) {
    struct rusage usage;
    OK(getrusage(RUSAGE_CHILDREN, &usage));
    return usage.ru_utime.tv_sec + usage.ru_stime.tv_sec + 1e-6 * (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

/* Items weigh 2, 4, ..., 60 and are worth their weight, so the best load under 101 is 100. */
int main(void) {
    XSLPprob problem = create();
    double weights[ITEMS], lower[ITEMS] = {0}, upper[ITEMS], objective;
    int starts[ITEMS + 1] = {0}, rows[ITEMS] = {0};
    char kinds[ITEMS];
    for (int item = 0; item < ITEMS; item++) {
        weights[item] = 2 * item + 2, upper[item] = 1, starts[item + 1] = item + 1, kinds[item] = 'B';
    }
    OK(pthread_atfork(count_fork, NULL, NULL));
    OK(XPRSloadglobal(linear(problem), "load", ITEMS, 1, "L", REALS(101), NULL, weights, starts, NULL, rows, weights,
                      lower, upper, ITEMS, 0, kinds, starts, NULL, NULL, NULL, NULL, NULL));
    double before = seconds_of_children();
    OK(XSLPmaxim(problem, "g"));
    OK(XPRSgetdblattrib(linear(problem), XPRS_MIPOBJVAL, &objective));
    NEAR(objective, 100);
    CHECK(seconds_of_children() > before);
    CHECK(forks == 0);
    CHECK(waitpid(-1, NULL, WNOHANG) == -1 && errno == ECHILD);
    destroy(problem);
    return passed();
}
