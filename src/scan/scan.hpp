#pragma once

#include <optional>

#include "graph/graph.hpp"
#include "scan/classify.hpp"
#include "similarity/kernels.hpp"
#include "similarity/measure.hpp"

namespace shardscan {

/// How clusters that each have an epsilon of their own are picked from the merge tree.
struct Selection {
  /// "stable" and "tight".
  enum class Mass : u8 { modularity, density };

  Mass mass = Mass::modularity;
  std::optional<u64> min_size{}, max_size{};

  [[nodiscard]] const char* name() const { return mass == Mass::density ? "tight" : "stable"; }
};

struct Query {
  Measure measure = Measure::cosine;
  Level epsilon = kLevelOne / 2;
  u64 mu = 2;
  /// If it is set, `epsilon` is 0.
  std::optional<Selection> selection{};
};

/// Which edges meet a filter.
enum class Edges : u8 { none, cut, all };

/// How the answer is reached; none of it changes the answer. What is unset is chosen from a sample
/// of the graph. Tests and the ablation benchmark set the rest.
struct Tuning {
  const Kernels* kernels = &select_kernels("auto");
  std::optional<Edges> signatures{};
  std::optional<bool> packing{};
  /// If false, there is no map step, and the reducer starts from nothing.
  bool pivots = true;
  /// If false, the reducer evaluates every open edge that may have a core at one end.
  bool lazy = true;
  /// The most that a thread's ListBitmap may take.
  std::optional<size_t> bitmap_bytes{};
};

/// What one rank did.
struct Effort {
  u64 pivots = 0, bridges = 0, local_clusters = 0;
  u64 pairs_emitted = 0, pairs_sent = 0;
  u64 intersections = 0, signature_tests = 0, shared = 0;
  u64 cut_arcs = 0;
};

/// Exact SCAN on sorted shards, by SCAN++'s two phases. A weighted measure needs weights.
Assignment scan(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning,
                Effort& effort);

}  // namespace shardscan
