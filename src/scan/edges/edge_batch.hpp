#pragma once

#include "base/atomic.hpp"
#include "base/indices.hpp"
#include "base/prefetch.hpp"
#include "similarity/kernels.hpp"

namespace shardscan {

/// An edge within a rank, at the arc that stands for it.
struct InnerEdge {
  Local source, target;
  u64 arc;
};

/// An edge to another rank, at the end that keeps it.
struct CutEdge {
  Local source;
  Position target;
  u64 arc;
};

// A filter is a function of an edge. It is copied into the loop that runs it, so it should hold
// what it reads by value. It may have a member fetch(target), which is called well ahead.
struct KeepAll {};

/// Keeps the edges of which either end has a flag in `mask`.
struct EitherEndHas {
  const u8* flags;
  u8 mask;

  void fetch(Local target) const { prefetch(&flags[target]); }
  bool operator()(const InnerEdge& edge) const {
    return ((load(flags[edge.source]) | load(flags[edge.target])) & mask) != 0;
  }
};

/// Edges of one kind: a source, a target, and a 64-bit number that is near `first_arc`.
template <class Edge>
struct EdgeBatch : EdgeColumns {
  using Source = decltype(Edge::source);
  using Target = decltype(Edge::target);

  u64 first_arc = 0;

  Edge operator[](size_t at) const {
    return {Source(sources[at]), Target(targets[at]), first_arc + arcs[at]};
  }
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (size_t at = 0, end = size; at < end; ++at) visit((*this)[at]);
  }

  /// Calls fetch(target) for every edge. Without a loop of their own, or a long lead, misses of the
  /// cache overlap only as far as the processor looks ahead, which is a few edges.
  template <class Fetch>
  void fetch_all(const Fetch& fetch) const {
#pragma GCC unroll 4
    for (size_t at = 0, end = size; at < end; ++at) fetch(Target(targets[at]));
  }

  /// Where each target's list begins, and where it ends, which is a cache line further for some.
  void fetch_bounds(const u64* offsets) const {
    fetch_all([offsets](Local target) {
      prefetch(&offsets[target]);
      prefetch(&offsets[target] + 1);
    });
  }

  /// Writes the edges that the filter keeps after the first `kept` of `to`, without a branch.
  template <class Filter>
  void copy_if(const Kernels& kernels, Filter filter, EdgeBatch& to, size_t kept) const {
    if constexpr (requires { filter.fetch(Target()); })
      fetch_all([filter](Target target) { filter.fetch(target); });
    BatchColumn<bool> keep;
    const size_t end = size;
#pragma GCC unroll 4
    for (size_t at = 0; at < end; ++at) keep[at] = filter((*this)[at]);
    kernels.select_edges(*this, keep.data(), to, kept);
  }
  template <class Filter>
  void keep_if(const Kernels& kernels, const Filter& filter) {
    copy_if(kernels, filter, *this, 0);
  }
};

/// The runs of a batch's edges that have one source, found without a branch.
class SourceRuns {
 public:
  explicit SourceRuns(EdgeColumns& batch) {
    size_t runs = 0;
    batch.sources[batch.size] = kNoVertex;
    for (size_t at = 0, end = batch.size; at < end; ++at) {
      ends_[runs] = at + 1;
      runs += batch.sources[at] != batch.sources[at + 1] ? 1 : 0;
    }
    count_ = runs;
  }

  /// Calls visit(begin, end).
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (size_t run = 0, begin = 0; run < count_; begin = ends_[run++])
      visit(begin, size_t{ends_[run]});
  }

 private:
  BatchColumn<u32> ends_;
  size_t count_;
};

/// Room for one thread to list edges and to collect those that it keeps.
template <class Edge>
using BatchPair = std::array<EdgeBatch<Edge>, 2>;

}  // namespace shardscan
