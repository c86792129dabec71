#include "scan/edges/core_status.hpp"

#include <numeric>

namespace shardscan {

CoreStatus::CoreStatus(Vertex vertices, u32 quorum)
    : quorum_(quorum), bytes_(Array<u8>::uninitialized(vertices)) {
  constexpr u32 kStates = kInDoubt;
  const bool counts_similar = quorum <= kStates;
  const u32 rows = counts_similar ? quorum : 1;
  slacks_ = kStates / rows;
  for (std::array<u8, 256>& next : next_) std::iota(next.begin(), next.end(), 0);
  for (u32 found = 0; found < rows; ++found) {
    for (u32 slack = 1; slack <= slacks_; ++slack) {
      const u32 state = found * slacks_ + slack;
      lacking_[state] = quorum - found;
      if (slack < slacks_) next_[0][state] = slack == 1 ? kNonCore : state - 1;
      if (counts_similar) next_[1][state] = found + 1 == quorum ? kCore : state + slacks_;
    }
  }
}

void CoreStatus::start(Local first, std::span<const u32> possible) {
  u8* const bytes = &bytes_[first];
  const u32 too_few = quorum_ - 1, slacks = slacks_;
#pragma omp simd
  for (size_t at = 0; at < possible.size(); ++at)
    bytes[at] = static_cast<u8>(std::min(std::max(possible[at], too_few) - too_few, slacks));
}

}  // namespace shardscan
