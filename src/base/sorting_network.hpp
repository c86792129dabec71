#pragma once

#include <span>

#include "base/types.hpp"

namespace shardscan {

inline constexpr size_t kMostNetworkKeys = 512;

/// A bitonic sort in vector registers, for up to kMostNetworkKeys. No branch depends on the keys.
void sort_by_network(std::span<u32> keys);

}  // namespace shardscan
