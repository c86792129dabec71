#pragma once

#include <algorithm>

#include "base/types.hpp"

namespace shardscan {

inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  // GCC deletes calls to a function that does nothing but prefetch, unless it has an effect.
  asm volatile("");
}

/// For a loop that goes through an array in order. The hardware prefetcher stops at every 4 KiB
/// page boundary, and so leaves a light loop waiting. The array may end before the fetched line.
inline void prefetch_ahead(const void* place) {
  constexpr size_t kAhead = 2 * kKiB;
  prefetch(static_cast<const char*>(place) + kAhead);
}

/// Requests the line in exclusive state, which invalidates other cores' copies.
inline void prefetch_to_write(const void* address) {
#ifdef __x86_64__
  // Compilers use it only for a -march that lists it, though older processors just ignore it.
  asm volatile("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(address, 1);
  asm volatile("");
#endif
}

/// Prefetches the first `kLines` cache lines of `count` > 0 values, or all if they take fewer, with
/// no branch. One line that is left out stalls its reader for as long as fetching thirty takes.
template <size_t kLines, class T>
void prefetch_start(const T* values, size_t count) {
#pragma GCC unroll 8
  for (size_t line = 0; line < kLines; ++line)
    prefetch(values + std::min(line * kCacheLine / sizeof(T), count - 1));
}

/// In iterations, for loops that do little but gather values, some of which miss the cache. An
/// iteration takes about 1 ns, and a server's memory latency is about 150 ns.
inline constexpr size_t kPrefetchDistance = 192;

/// Software prefetching: calls use(at) for each index below `count`, and fetch(at) `kDistance`
/// iterations earlier. A loop that did all the fetching first would be slower: a processor drops
/// prefetches once it has a few dozen misses outstanding, and has no work to do while it waits.
template <size_t kDistance, class Fetch, class Use>
[[gnu::always_inline]] inline void for_each_prefetched(size_t count, const Fetch& fetch,
                                                       const Use& use) {
  for (size_t at = 0; at < std::min(kDistance, count); ++at) fetch(at);
  for (size_t at = 0; at < count; ++at) {
    if (at + kDistance < count) fetch(at + kDistance);
    use(at);
  }
}

}  // namespace shardscan
