/* For user functions that slpc calls. Nothing needs linking; see docs/user-functions.md. */
#ifndef SLPC_FUNCTION_H
#define SLPC_FUNCTION_H

/* A pointer kept between calls. Both fields start as null. If `release` is set, it is called
 * with `data` when the problem is destroyed. */
typedef struct slpc_object {
    void *data;
    void (*release)(void *data);
} slpc_object;

/* The second argument of a user function. Its first fields can also be read as an array of int. */
typedef struct slpc_function_info {
    int input_count;
    int result_count;
    /* How many deltas are not zero. -k asks whether the derivatives by input k, from 1, are constant. */
    int derivative_count;
    int input_name_count;
    int result_name_count;
    /* Both count from 1. An instance is a function on one list of arguments in the model. */
    int function;
    int instance;
    /* Set this to report that the call failed. */
    int error;
    slpc_object *problem_object;
    slpc_object *function_object;
    slpc_object *instance_object;
} slpc_function_info;

#endif
