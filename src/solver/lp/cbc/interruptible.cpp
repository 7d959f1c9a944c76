// CBC can stop on SIGINT or after so many pivots, and keep its incumbent. Its C interface has no call for either.

#include "CbcConfig.h"
#include "CbcSolver.hpp"
#include "OsiClpSolverInterface.hpp"

// With this, CBC's own header declares what a `Cbc_Model` holds.
#define CBC_EXTERN_C
#include "Coin_C_defines.h"

extern "C" void slpc_make_cbc_interruptible(Cbc_Model *model, int pivots) {
#if CBC_VERSION_MAJOR == 2 && CBC_VERSION_MINOR == 10
    model->cbcData->useSignalHandler_ = true;
    model->model_->setMaximumNumberIterations(pivots);
#else
    (void)model, (void)pivots;
#endif
}
