#pragma once

#include "scan/prune/degree_classes.hpp"
#include "scan/state/scan_state.hpp"

// Under a good order most neighbours of a vertex v lie within a window around it. A member that v
// shares with u is either one of v's few others, or one of u's that lies in that window. One byte
// tells the first count, and u's own list the second, so an edge between two communities is settled
// in place, without the other list and without a message.
namespace shardscan {

/// Whether that proves an edge dissimilar. It is the one at `place` in `list`, and its target has
/// at most `outside` neighbours beyond its window, this list's vertex among them.
inline bool locality_rules_out(List list, size_t place, u32 window, u32 outside,
                               std::int64_t needed) {
  // Nothing this many places away is in the window, so the window holds at most 2 * step - 1.
  const std::int64_t step = std::max<std::int64_t>(needed - outside, 0) / 2;
  const auto before = static_cast<std::int64_t>(place) - step,
             after = static_cast<std::int64_t>(place) + step;
  const std::int64_t last = std::ssize(list) - 1;
  const Vertex target = list[place];
  return both(either(before<0, target - list[std::max<std::int64_t>(before, 0)]> window),
              either(after > last, list[std::min(after, last)] - target > window));
}

/// Closes the distant edges that this rules out. Not for weighted cosine.
void filter_by_locality(Comm& comm, ScanState& state, const DegreeClasses& degrees);

}  // namespace shardscan
