#pragma once

#include "base/atomic.hpp"
#include "base/indices.hpp"
#include "base/loops.hpp"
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
// what it reads by value. It may have a member fetch(edge), which is called well ahead.
struct KeepAll {};

/// Keeps the edges of which either end has a flag in `mask`.
struct EitherEndHas {
  const u8* flags;
  u8 mask;

  void fetch(const InnerEdge& edge) const { prefetch(&flags[edge.target]); }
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

  /// Calls use(place in the batch) for each edge, and fetch(edge) well before.
  template <class Fetch, class Use>
  [[gnu::always_inline]] void for_each_fetched(const Fetch& fetch, const Use& use) const {
    shardscan::for_each_fetched<kFetchLead>(
        size, [&](size_t at) { fetch((*this)[at]); }, use);
  }

  /// Calls visit(begin, end) for each run of edges with one source.
  template <class Visit>
  void for_each_source(const Visit& visit) const {
    for_each_run(std::span(sources.data(), size), visit);
  }

  /// Writes the edges that the filter keeps after the first `kept` of `to`, without a branch.
  template <class Filter>
  void copy_if(const Kernels& kernels, Filter filter, EdgeBatch& to, size_t kept) const {
    BatchColumn<bool> keep;
    for_each_fetched(
        [=]([[maybe_unused]] const Edge& edge) {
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

/// Room for one thread to list edges and to collect those that it keeps.
template <class Edge>
using BatchPair = std::array<EdgeBatch<Edge>, 2>;

}  // namespace shardscan
