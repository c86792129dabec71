#pragma once

#include <algorithm>

#include "base/types.hpp"

namespace shardscan {

inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  // GCC deletes calls to a function that does nothing but prefetch, unless it has an effect.
  asm volatile("");
}

/// It also takes the line from other cores' caches.
inline void prefetch_to_write(const void* address) {
#ifdef __x86_64__
  // Compilers use it only for a -march that lists it, though older processors just ignore it.
  asm volatile("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(address, 1);
  asm volatile("");
#endif
}

/// The first `kLines` cache lines of `count` > 0 values, or all if they take fewer, with no branch.
/// One line that is left out stalls its reader for as long as fetching thirty takes.
template <size_t kLines, class T>
void prefetch_start(const T* values, size_t count) {
#pragma GCC unroll 8
  for (size_t line = 0; line < kLines; ++line)
    prefetch(values + std::min(line * kCacheLine / sizeof(T), count - 1));
}

}  // namespace shardscan
