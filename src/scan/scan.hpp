#pragma once

#include <optional>

#include "graph/graph.hpp"
#include "scan/classify.hpp"
#include "similarity/kernels.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

struct Query {
  Measure measure = Measure::cosine;
  Level epsilon = kLevelOne / 2;
  u64 mu = 2;
};

/// Which edges meet a filter. Distant ones are cut, or have their ends far apart in the order.
enum class Edges : u8 { none, distant, all };

/// How the answer is reached; none of it changes the answer. What is unset is chosen from a sample
/// of the graph. Tests and the ablation benchmark set the rest.
struct Tuning {
  const Kernels* kernels = &select_kernels("auto");
  /// How far apart the ends of a distant edge are.
  std::optional<u32> window{};
  std::optional<bool> locality{};
  std::optional<Edges> signatures{};
  std::optional<bool> sharing{};
  /// If false, there are no pivots, and every inner edge that passes the filters is evaluated.
  bool lazy = true;
};

/// What one rank did.
struct Effort {
  u64 pivots = 0, bridges = 0;
  u64 intersections = 0, signature_tests = 0, shared = 0;
  u64 cut_arcs = 0;
};

/// Exact SCAN on sorted shards, by SCAN++'s two phases. A weighted measure needs weights.
Assignment scan(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning,
                Effort& effort);

}  // namespace shardscan
