#pragma once

namespace shardscan {

inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  // GCC deletes calls to a function that does nothing but prefetch, unless it has an effect.
  asm volatile("");
}

}  // namespace shardscan
