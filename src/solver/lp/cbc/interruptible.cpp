// CBC can stop on SIGINT and keep its incumbent, but its C interface has no call that asks for this.

#include "CbcConfig.h"
#include "CbcSolver.hpp"
#include "OsiClpSolverInterface.hpp"

// With this, CBC's own header declares what a `Cbc_Model` holds.
#define CBC_EXTERN_C
#include "Coin_C_defines.h"

extern "C" void slpc_make_cbc_interruptible(Cbc_Model *model) {
#if CBC_VERSION_MAJOR == 2 && CBC_VERSION_MINOR == 10
    model->cbcData->useSignalHandler_ = true;
#else
    (void)model;
#endif
}
