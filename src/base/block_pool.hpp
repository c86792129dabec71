#pragma once

#include <mutex>
#include <span>
#include <vector>

#include "base/types.hpp"

namespace shardscan {

/// Hands out blocks of one stretch of memory, the lowest that fits first, so that pages
/// which have been touched are used again before fresh ones. Any thread may call it.
class BlockPool {
 public:
  /// Blocks take a whole number of these.
  static constexpr size_t kUnit = 16 * kKiB;

  /// The memory must be zero.
  explicit BlockPool(std::span<std::byte> memory)
      : memory_(memory), taken_(memory.size() / kUnit) {}

  /// Null if there is no room.
  void* take(size_t bytes, bool zeroed = true);
  void give_back(void* block, size_t bytes) noexcept;
  [[nodiscard]] bool holds(const void* block) const {
    return reinterpret_cast<std::uintptr_t>(block) -
               reinterpret_cast<std::uintptr_t>(memory_.data()) <
           memory_.size();
  }

 private:
  std::span<std::byte> memory_;
  std::mutex mutex_;
  /// By unit.
  std::vector<u8> taken_;
  /// The memory from this offset on has never been handed out.
  size_t untouched_ = 0;
};

}  // namespace shardscan
