#include "base/block_pool.hpp"

#include <algorithm>
#include <utility>

namespace shardscan {

void* BlockPool::take(size_t bytes, bool zeroed) {
  const size_t units = divide_up(bytes, kUnit);
  std::unique_lock lock(mutex_);
  const auto first = std::search_n(taken_.begin(), taken_.end(), units, u8{0});
  if (first == taken_.end()) return nullptr;
  std::fill_n(first, units, u8{1});
  const size_t begin = (first - taken_.begin()) * kUnit, end = begin + bytes;
  const size_t used_before = std::exchange(untouched_, std::max(untouched_, end));
  lock.unlock();
  if (zeroed)
    std::fill(memory_.data() + begin, memory_.data() + std::clamp(used_before, begin, end),
              std::byte{0});
  return memory_.data() + begin;
}

void BlockPool::give_back(void* block, size_t bytes) noexcept {
  const size_t first = (static_cast<std::byte*>(block) - memory_.data()) / kUnit;
  const std::lock_guard lock(mutex_);
  std::fill_n(&taken_[first], divide_up(bytes, kUnit), u8{0});
}

}  // namespace shardscan
