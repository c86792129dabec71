#pragma once

#include "base/atomic.hpp"
#include "base/indices.hpp"
#include "base/loops.hpp"
#include "base/prefetch.hpp"
#include "comm/row_pull.hpp"
#include "scan/edges/arc_set.hpp"
#include "similarity/kernels.hpp"

namespace shardscan {

/// An edge, at the arc that keeps it. The source is an own vertex, and the target may be a ghost.
struct KeptEdge {
  Local source, target;
  u64 arc;
};

// A filter is a predicate on an edge. It is copied into the loop that runs it, so it should hold
// what it reads by value. It may have a member fetch(edge), which prefetches for a later call.
struct KeepAll {
  bool operator()(const KeptEdge&) const { return true; }
};

/// Keeps the edges of which either end has a flag in `mask`.
struct EitherEndHas {
  const u8* flags;
  u8 mask;

  void fetch(const KeptEdge& edge) const { prefetch(&flags[edge.target]); }
  bool operator()(const KeptEdge& edge) const {
    return ((load(flags[edge.source]) | load(flags[edge.target])) & mask) != 0;
  }
};

/// Up to kMostInBatch edges of one side, by ascending arc.
struct EdgeBatch : EdgeColumns {
  Side side = Side::inner;
  u64 first_arc = 0;
  /// The pull that brings the targets' rows, for cut edges in a pass that has one.
  const RowPull* pull = nullptr;

  KeptEdge operator[](size_t at) const {
    return {Local(sources[at]), Local(targets[at]), first_arc + arcs[at]};
  }
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (size_t at = 0, end = size; at < end; ++at) visit((*this)[at]);
  }

  /// Calls use(place in the batch) for each edge, and fetch(edge) kPrefetchDistance edges ahead.
  template <class Fetch, class Use>
  [[gnu::always_inline]] void for_each_prefetched(const Fetch& fetch, const Use& use) const {
    shardscan::for_each_prefetched<kPrefetchDistance>(
        size, [&](size_t at) { fetch((*this)[at]); }, use);
  }

  /// Calls visit(begin, end) for each run of edges with one source.
  template <class Visit>
  void for_each_source(const Visit& visit) const {
    for_each_run(std::span(sources.data(), size), visit);
  }

  /// For each edge, the index of its target's row: among the rank's own rows for an inner edge, and
  /// in the block for a cut one. That is all that tells the two apart.
  const u32* target_rows(BatchColumn<u32>& room) const {
    if (side == Side::inner) return targets.data();
    std::copy_n(targets.begin(), size, room.begin());
    pull->find_rows({room.data(), size});
    return room.data();
  }

  /// Writes the edges that the filter keeps after the first `kept` of `to`, without a branch.
  template <class Filter>
  void copy_if(const Kernels& kernels, Filter filter, EdgeBatch& to, size_t kept) const {
    BatchColumn<bool> keep;
    for_each_prefetched(
        [=]([[maybe_unused]] const KeptEdge& edge) {
          if constexpr (requires { filter.fetch(edge); }) filter.fetch(edge);
        },
        [&, filter](size_t at) { keep[at] = filter((*this)[at]); });
    kernels.select_edges(*this, keep.data(), to, kept);
  }
  template <class Filter>
  void keep_if(const Kernels& kernels, const Filter& filter) {
    copy_if(kernels, filter, *this, 0);
  }
};

}  // namespace shardscan
