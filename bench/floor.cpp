// How far clustering is from what its memory accesses and intersections alone cost, on one thread.
#include <fmt/format.h>

#include <numeric>

#include "base/stopwatch.hpp"
#include "one_thread.hpp"
#include "similarity/intersector.hpp"

namespace shardscan {
namespace {

/// Counts the misses of a cache in which each line has one place. Few virtual machines let a
/// program read the processor's own counters.
class ModelledCache {
 public:
  void read(const void* start, size_t bytes) {
    const auto address = reinterpret_cast<std::uintptr_t>(start);
    for (u64 line = address / kCacheLine; line <= (address + bytes - 1) / kCacheLine; ++line)
      misses += std::exchange(lines_[line % lines_.size()], line) != line ? 1 : 0;
  }

  u64 misses = 0;

 private:
  std::vector<u64> lines_ = std::vector<u64>(512 * kKiB / kCacheLine);
};

/// The best of several runs. `work` returns a number that depends on all that it reads.
double milliseconds(FunctionRef<u64()> work) {
  double best = HUGE_VAL;
  for (int repeat = 0; repeat < 7; ++repeat) {
    const Stopwatch watch;
    [[maybe_unused]] const volatile u64 kept = work();
    best = std::min(best, 1000 * watch.seconds());
  }
  return best;
}

struct OpenEdge {
  Vertex larger, smaller;
  /// The members that the lists must share.
  u32 wanted;
};

/// Those that the degrees do not decide.
std::vector<OpenEdge> open_edges(const Adjacency& lists, const Query& query) {
  const Threshold threshold(query.measure, query.epsilon);
  std::vector<OpenEdge> edges;
  for (Vertex vertex = 0; vertex < lists.vertices(); ++vertex) {
    for (const Vertex other : lists.neighbours(vertex)) {
      const u64 size = lists.degree(vertex) + u64{1}, other_size = lists.degree(other) + u64{1};
      const u64 needed = threshold.needed({size, other_size});
      if (std::pair(size, other) > std::pair(other_size, vertex) && needed > 2 &&
          needed <= other_size)
        edges.push_back({vertex, other, static_cast<u32>(needed - 2)});
    }
  }
  return edges;
}

u64 count_similar(const Adjacency& lists, std::span<const OpenEdge> edges) {
  constexpr size_t kLead = 16;
  Intersector intersector(select_kernels("auto"), lists.vertices());
  u64 similar = 0;
  for (size_t at = 0; at < edges.size(); ++at) {
    if (at + 2 * kLead < edges.size()) {
      prefetch(&lists.offsets[edges[at + 2 * kLead].smaller]);
      prefetch(lists.neighbours(edges[at + kLead].smaller).data());
    }
    const auto [larger, smaller, wanted] = edges[at];
    if (at == 0 || edges[at - 1].larger != larger) intersector.set(lists.neighbours(larger));
    similar += intersector.count(lists.neighbours(smaller), {wanted, wanted}) >= wanted ? 1 : 0;
  }
  return similar;
}

void account(Comm& comm, const Shard& shard, const Query& query) {
  const Adjacency& lists = shard.lists;
  const std::vector<u8> bytes(lists.vertices(), 1);
  const double pass = milliseconds(
      [&] { return std::accumulate(lists.targets.begin(), lists.targets.end(), u32{0}); });
  const double look_ups = milliseconds([&] {
    return std::accumulate(lists.targets.begin(), lists.targets.end(), u64{0},
                           [&](u64 sum, Vertex target) { return sum + bytes[target]; });
  });
  const std::vector<OpenEdge> edges = open_edges(lists, query);
  const double all_intersections = milliseconds([&] { return count_similar(lists, edges); });
  Effort effort;
  const double clustering =
      milliseconds([&] { return scan(comm, shard, query, {}, effort).roles.size(); });
  const double share = static_cast<double>(effort.intersections) /
                       static_cast<double>(std::max<size_t>(edges.size(), 1));

  ModelledCache for_bytes, for_lists;
  for (const Vertex& target : lists.targets) {
    for_bytes.read(&target, sizeof(target));
    for_bytes.read(&bytes[target], 1);
  }
  for (const OpenEdge& edge : edges) {
    for (const Vertex end : {edge.larger, edge.smaller}) {
      for_lists.read(&lists.offsets[end], 2 * sizeof(u64));
      for_lists.read(lists.neighbours(end).data(), lists.neighbours(end).size_bytes());
    }
  }
  const double misses =
      static_cast<double>(for_bytes.misses) + share * static_cast<double>(for_lists.misses);
  const double floor = look_ups + share * all_intersections;
  fmt::print("| {:.1f} | {:.1f} | {:.0f} | {:.0f}% | {:.2f} | {:.0f} | {:.0f} |\n", pass, look_ups,
             all_intersections, 100 * share, 2 * misses / static_cast<double>(lists.arcs()), floor,
             clustering);
}

}  // namespace
}  // namespace shardscan

int main(int argc, char** argv) {
  return shardscan::run_on_one_thread(
      argc, argv,
      "usage: floor GRAPH MU EPSILON...\nIt prints, with times in milliseconds: one pass over "
      "the lists | the same with a byte looked up for each arc | intersecting every edge that the "
      "degrees leave open | the share of those that clustering intersects | modelled misses an "
      "edge in a cache of 512 KiB | the floor: the look-ups, and that share of the intersections "
      "| clustering",
      [](auto& comm, auto& work) {
        for (size_t at = 0; at < work.queries.size(); ++at) {
          fmt::print("| {} | {} ", work.path, work.epsilons[at]);
          shardscan::account(comm, work.graph.shard, work.queries[at]);
        }
      });
}
