#include "similarity/intersector.hpp"

namespace shardscan {

u32 Intersector::count_unprepared(Position owner, List own, List other, CountGoal goal,
                                  bool will_repeat) {
  if (other.size() > kGallopSkew * own.size()) return gallop(own, other, goal);
  if (owner != bitmap_.owner()) {
    // Filling the bitmap costs as much as several merges.
    if (!will_repeat)
      return own.size() > kGallopSkew * other.size() ? gallop(other, own, goal)
                                                     : kernels_.merge(own, other, goal);
    bitmap_.assign(owner, own);
  }
  if (bitmap_.is_exact()) return kernels_.probe(bitmap_.words(), bitmap_.mask(), other, goal);
  // The count is then an upper bound, and one that reaches its goal is confirmed by merging.
  const u32 most = kernels_.probe(bitmap_.words(), bitmap_.mask(), other, {goal.least, goal.least});
  if (most < goal.least) return most;
  return own.size() > kGallopSkew * other.size() ? gallop(other, own, goal)
                                                 : kernels_.merge(own, other, goal);
}

}  // namespace shardscan
