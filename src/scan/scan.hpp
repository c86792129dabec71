#pragma once

#include <optional>

#include "graph/graph.hpp"
#include "scan/classify.hpp"
#include "similarity/kernels.hpp"
#include "similarity/measure.hpp"

// An edge is similar if its similarity is at least epsilon, and a core is a vertex with at least
// mu - 1 similar edges. To decide an edge is to find out whether it is similar; until then it is
// open. To settle a vertex is to find out whether it is a core; until then it is in doubt.
//
// The stages are prune, map, shuffle, reduce (settle, merge, join) and classify. The middle three
// are named as in MapReduce: the reduce stage is not an MPI reduction.
namespace shardscan {

/// How clusters that each have an epsilon of their own are picked from the merge tree.
struct Selection {
  /// What a cluster is scored by. Users know the two as "stable" and "tight".
  enum class Mass : u8 { modularity, density };

  Mass mass = Mass::modularity;
  std::optional<u64> min_size{}, max_size{};

  [[nodiscard]] const char* name() const { return mass == Mass::density ? "tight" : "stable"; }
};

struct Query {
  Measure measure = Measure::cosine;
  Level epsilon = kLevelOne / 2;
  /// It counts the vertex itself, and must be at least 2.
  u64 mu = 2;
  /// If it is set, `epsilon` is 0. It needs an index, and `scan` does not read it.
  std::optional<Selection> selection{};
};

/// Which edges a filter is applied to.
enum class FilterScope : u8 { none, cut, all };

/// How the answer is reached; none of it changes the answer. What is unset is chosen from a sample
/// of the graph. Tests and the ablation benchmark set the rest.
struct Tuning {
  const Kernels* kernels = &select_kernels("auto");
  std::optional<FilterScope> signatures{};
  std::optional<bool> packing{};
  /// If false, there is no map step, and the reducer starts from nothing.
  bool pivots = true;
  /// If false, the reducer evaluates every open edge that may have a core at one end.
  bool lazy = true;
  /// The most bytes that a thread's ListBitmap may take.
  std::optional<size_t> bitmap_bytes{};
};

/// What one rank did.
struct Effort {
  u64 pivots = 0, bridges = 0, local_clusters = 0;
  u64 pairs_emitted = 0, pairs_sent = 0;
  /// The packed intersections are among the intersections.
  u64 intersections = 0, signature_tests = 0, packed_intersections = 0;
  u64 cut_arcs = 0;
};

/// Exact SCAN, by SCAN++'s two phases. The neighbour lists must be sorted and symmetric. A weighted
/// measure needs weights.
Assignment scan(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning,
                Effort& effort);

}  // namespace shardscan
