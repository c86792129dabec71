#pragma once

#include "similarity/kernels.hpp"

namespace shardscan {

/// The kernels in plain C++: the reference for the vector ones.
Kernels scalar_kernels();

}  // namespace shardscan
