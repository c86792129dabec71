#pragma once

#include "base/strings.hpp"

namespace shardscan {

/// The indices of the texts, in their bytewise order.
Array<u32> order_of(const Team& team, const Strings& texts);

}  // namespace shardscan
