#include "scan/cores/core_status.hpp"

#include <numeric>

namespace shardscan {

// A state in doubt is `found * slacks + slack`, with a slack from 1 to `slacks`. If a core needs
// 4 similar edges, `slacks` is 127 / 4 = 31. A vertex with 6 open edges then starts in state 3, and
// a similar edge takes it to 34 and a dissimilar one to 2.
CoreStatus::CoreStatus(const Team& team, const Halo& halo, u32 min_similar,
                       const EdgeTally& open_edges)
    : min_similar_(min_similar), bytes_(halo.size()) {
  const bool counts_similar = min_similar <= kInDoubt;
  const u32 founds = counts_similar ? min_similar : 1, slacks = kInDoubt / founds;
  for (std::array<u8, 256>& next : next_) std::iota(next.begin(), next.end(), 0);
  for (u32 found = 0; found < founds; ++found) {
    for (u32 slack = 1; slack <= slacks; ++slack) {
      const u32 state = found * slacks + slack;
      if (slack < slacks) next_[0][state] = slack == 1 ? kNonCore : state - 1;
      if (counts_similar) next_[1][state] = found + 1 == min_similar ? kCore : state + slacks;
    }
  }
  team.for_ranges(halo.own(), team.light_grain(halo.own()), [&](size_t begin, size_t end, int) {
    open_edges.transform(Local(begin), Local(end), &bytes_[begin],
                         [too_few = min_similar - 1, slacks](u32 open) {
                           return std::min(std::max(open, too_few) - too_few, slacks);
                         });
  });
}

void CoreStatus::update_ghosts(Comm& comm, const Halo& halo) {
  comm.team().fill(bytes_.slice(halo.own(), halo.size()), kNonCore);
  halo.broadcast(comm, bytes_,
                 [bytes = bytes_.data()](Local vertex) { return bytes[vertex] != kNonCore; });
}

}  // namespace shardscan
