#include "similarity/intersector.hpp"

namespace shardscan {

u32 Intersector::count_unprepared(Position owner, List own, List other, CountGoal goal,
                                  bool will_repeat) {
  if (other.size() > kGallopSkew * own.size()) return gallop(own, other, goal);
  if (owner != marks_.owner()) {
    // Marking costs as much as several merges.
    if (!will_repeat)
      return own.size() > kGallopSkew * other.size() ? gallop(other, own, goal)
                                                     : kernels_.merge(own, other, goal);
    marks_.mark(owner, own);
  }
  if (marks_.are_exact()) return kernels_.probe(marks_.words(), marks_.mask(), other, goal);
  // The count is then an upper bound, and one that reaches its goal is confirmed by merging.
  const u32 most = kernels_.probe(marks_.words(), marks_.mask(), other, {goal.least, goal.least});
  if (most < goal.least) return most;
  return own.size() > kGallopSkew * other.size() ? gallop(other, own, goal)
                                                 : kernels_.merge(own, other, goal);
}

}  // namespace shardscan
