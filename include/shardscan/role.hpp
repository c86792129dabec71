#pragma once

#include <cstdint>

namespace shardscan {

/// The values are those stored in .h5 results.
enum class Role : std::uint8_t { core = 0, border = 1, hub = 2, outlier = 3 };

}  // namespace shardscan
