#include "index/triangles.hpp"

#include <thread>

#include "base/atomic.hpp"
#include "base/loops.hpp"
#include "base/prefetch.hpp"
#include "graph/neighbours.hpp"
#include "index/mirror.hpp"
#include "index/places.hpp"
#include "similarity/weighted.hpp"

namespace shardscan {
namespace {

/// An edge's weight as each of its ends scales it.
struct ScaledWeight {
  double near, far;
};

struct DownwardArc {
  Vertex source, target;
  u64 index;
};

/// Of a member of the list. Up to sixteen are compared at once, with no branch on the length.
size_t place_of(Vertex member, List list) {
  constexpr u32 kAtOnce = 16;
  static_assert(kAtOnce * sizeof(Vertex) <= kReadSlack);
  const Vertex* from = list.data();
  auto length = static_cast<u32>(list.size());
  for (; length > kAtOnce; length -= length / 2)
    from += from[length / 2] <= member ? length / 2 : 0;
  u32 before = 0;
#pragma omp simd reduction(+ : before)
  for (u32 at = 0; at < kAtOnce; ++at) before += both(at < length, from[at] < member) ? 1 : 0;
  return from - list.data() + before;
}

/// Holds a vertex's sums. One lock for all of an intersection's triangles costs less than an
/// atomic addition for each.
class VertexLock {
 public:
  VertexLock(u8& flag, bool needed) : flag_(needed ? &flag : nullptr) {
    while (needed && std::atomic_ref(flag).exchange(1, std::memory_order_acquire) != 0) {
      while (load(flag) != 0) std::this_thread::yield();
    }
  }
  VertexLock(const VertexLock&) = delete;
  VertexLock& operator=(const VertexLock&) = delete;
  ~VertexLock() {
    if (flag_ != nullptr) store(*flag_, 0, std::memory_order_release);
  }

 private:
  u8* flag_;
};

/// Edges point from lower to higher degree, which keeps every upward list below the square root of
/// twice the edges. A triangle u -> v -> w is a member that u's and v's upward lists share, found
/// on v's rank. `Sum` is a count of triangles, or the fixed-point sum of weighted cosine.
template <class Sum>
class TriangleCounter {
  static constexpr bool kWeighted = std::is_same_v<Sum, FixedPoint>;

 public:
  TriangleCounter(Comm& comm, const Shard& shard, Measure measure, u32 most_degree)
      : comm_(comm),
        shard_(shard),
        owners_(shard.partition),
        lists_(shard.lists),
        measure_(measure),
        most_degree_(most_degree),
        locks_(lists_.vertices()),
        scratch_(comm.team()) {}

  Array<Level> run() {
    levels_ = far_degrees();
    orient();
    sums_ = Array<Sum>(up_.arcs() + 1);  // The last is only read, for a downward arc.
    if constexpr (kWeighted) scale_weights();
    count_within_rank();
    if (comm_.size() > 1) count_across_ranks();
    convert_sums();
    copy_levels_within_rank();
    const auto emit = [&](size_t slice, const auto& send) {
      up_.for_arcs_in_slice(slice, [&](Vertex vertex, u64 arc) {
        if (!owners_.owns(up_.targets[arc]))
          send(vertex, up_.targets[arc], static_cast<Level>(sums_[arc]));
      });
    };
    if (comm_.size() > 1) mirror_levels(comm_, shard_, up_.slices(), emit, levels_);
    return std::move(levels_);
  }

 private:
  struct Scratch {
    Places places;
    Array<Places::Match> matches;
    Array<Sum> sums;
    Array<ScaledWeight> weights;
  };

  Array<u32> far_degrees() {
    const Array<u32> degrees =
        comm_.team().tabulate<u32>(lists_.vertices(), [&](Vertex v) { return lists_.degree(v); });
    return values_at_targets<u32>(comm_, owners_, lists_,
                                  [table = degrees.data()](Vertex v) { return table[v]; });
  }

  /// Tells, from a place in the vertex's list, whether that arc points up.
  [[nodiscard]] auto points_up(Vertex vertex) const {
    const u64 first = lists_.offsets[vertex];
    return [own = pack(lists_.degree(vertex), owners_.first() + vertex),
            degrees = levels_.data() + first, targets = lists_.targets.data() + first](
               size_t place) { return own < pack(degrees[place], targets[place]); };
  }

  /// Calls visit(arc, upward arc) for each of the vertex's upward arcs.
  template <class Visit>
  void for_upward_arcs(Vertex vertex, const Visit& visit) const {
    u64 upward = up_.offsets[vertex];
    for_each_if(lists_.degree(vertex), points_up(vertex),
                [&](size_t place) { visit(lists_.offsets[vertex] + place, upward++); });
  }

  void orient() {
    up_.offsets = Array<u64>(lists_.offsets.size());
    lists_.for_vertices(comm_.team(), [&](Vertex vertex, int) {
      const auto is_upward = points_up(vertex);
      u64 count = 0;
      for (size_t place = 0, end = lists_.degree(vertex); place < end; ++place)
        count += is_upward(place) ? 1 : 0;
      up_.offsets[vertex] = count;
    });
    up_.allocate_from_degrees(comm_.team());
    lists_.for_vertices(comm_.team(), [&](Vertex vertex, int) {
      const auto is_upward = points_up(vertex);
      const Vertex* const targets = lists_.neighbours(vertex).data();
      Vertex* next = up_.targets.data() + up_.offsets[vertex];
      Vertex* const end = next + up_.degree(vertex);
      for (size_t place = 0; next < end; next += is_upward(place++) ? 1 : 0) *next = targets[place];
    });
  }

  void scale_weights() {
    const Array<WeightSummary> summaries = summarise_weights(comm_.team(), lists_);
    const Array<double> far_scales = values_at_targets<double>(
        comm_, owners_, up_, [&](Vertex vertex) { return summaries[vertex].scale; });
    weights_ = Array<ScaledWeight>(up_.arcs());
    lists_.for_vertices(comm_.team(), [&](Vertex vertex, int) {
      for_upward_arcs(vertex, [&](u64 arc, u64 upward) {
        const double weight = lists_.weights[arc], scale = summaries[vertex].scale;
        weights_[upward] = {weight * scale, weight * far_scales[upward]};
        sums_[upward] = end_terms(weight, scale, far_scales[upward]);
      });
    });
  }

  /// Finds the triangles whose lowest vertex has `list` as its upward list and whose middle vertex
  /// is on this rank. What belongs to the lowest vertex's own edges is added to `own`. The members
  /// from the list's end to `known_end` are expected next, and are prefetched for.
  void close_triangles(List list, const Vertex* known_end, const ScaledWeight* weights, Sum* own,
                       Scratch& scratch) {
    const Vertex first = owners_.first(), count = owners_.count();
    const size_t begin = first == 0 ? 0 : lower_bound_index(list, first);
    const size_t end = comm_.size() == 1 ? list.size() : lower_bound_index(list, first + count);
    if (begin == end) return;
    const size_t last_known = known_end - list.data() - 1;
    const auto ahead = [&](size_t at) {
      return std::min(list.data()[std::min(at, last_known)] - first, count - 1);
    };
    const auto fetch_place = [&](size_t at) { prefetch(&up_.offsets[ahead(at)]); };
    const auto fetch_list = [&](size_t at) {
      const List later = up_.neighbours(ahead(at));
      prefetch(later.data());
      prefetch(later.data() + std::min<size_t>(later.size(), 16));
      for (size_t place = 32; place < std::min<size_t>(later.size(), 80); place += 16)
        prefetch(&later[place]);
    };
    constexpr size_t kLead = 5;
    if (begin > 0 || last_known < list.size()) {
      for (size_t at = begin; at < std::min(end, begin + 2 * kLead); ++at) fetch_place(at);
      for (size_t at = begin; at < std::min(end, begin + kLead); ++at) fetch_list(at);
    }
    scratch.places.set(list);
    // A lock waits for every earlier store, so the sums of several edges are fetched before any.
    constexpr size_t kGroup = 16;
    scratch.matches.resize(kGroup * list.size());
    std::array<Places::Match*, kGroup + 1> bounds{scratch.matches.data()};
    std::array<size_t, kGroup> places;
    for (size_t at = begin; at < end;) {
      size_t found = 0;
      for (; at < end && found < kGroup; ++at) {
        fetch_place(at + 2 * kLead);
        fetch_list(at + kLead);
        const Vertex middle = list[at] - first;
        const Places::Match* const from = bounds[found];
        bounds[found + 1] = scratch.places.match(up_.neighbours(middle), bounds[found]);
        if (bounds[found + 1] == from) continue;
        const Sum* const sums = &sums_[up_.offsets[middle]];
        const size_t last = bounds[found + 1][-1].in_other;
        for (size_t place = from->in_other; place < last; place += kCacheLine / sizeof(Sum))
          prefetch(sums + place);
        prefetch(sums + last);
        prefetch(&locks_[middle]);
        places[found++] = at;
      }
      for (size_t edge = 0; edge < found; ++edge) {
        const Vertex middle = list[places[edge]] - first;
        const VertexLock lock(locks_[middle], comm_.team().size() > 1);
        add_triangles({bounds[edge], bounds[edge + 1]}, up_.offsets[middle], weights, places[edge],
                      own);
      }
    }
  }

  /// Of the edge at place `at` of the lowest vertex's list, to a vertex whose arcs begin at
  /// `first`.
  void add_triangles(std::span<const Places::Match> matches, u64 first, const ScaledWeight* weights,
                     size_t at, Sum* own) {
    Sum* const theirs = &sums_[first];
    if constexpr (kWeighted) {
      const ScaledWeight* const their_weights = &weights_[first];
      const ScaledWeight base = weights[at];
      Sum shared = 0;
      for (const auto [in_theirs, in_own] : matches) {
        const ScaledWeight from_own = weights[in_own], from_theirs = their_weights[in_theirs];
        theirs[in_theirs] += product(base.far, from_own.far);
        own[in_own] += product(base.near, from_theirs.far);
        shared += product(from_own.near, from_theirs.near);
      }
      own[at] += shared;
    } else {
      for (const auto [in_theirs, in_own] : matches) {
        ++theirs[in_theirs];
        ++own[in_own];
      }
      own[at] += matches.size();
    }
  }

  [[nodiscard]] bool starts_triangles(Vertex vertex) const {
    return up_.degree(vertex) >= 2 && lists_.degree(vertex) <= most_degree_;
  }

  void count_within_rank() {
    comm_.reporter().begin("counting triangles", up_.arcs());
    up_.for_runs(comm_.team(), [&](Vertex begin, Vertex end, int thread) {
      Array<Sum>& own = scratch_[thread].sums;
      for (Vertex vertex = begin; vertex < end; ++vertex) {
        if (!starts_triangles(vertex)) continue;
        const u64 first = up_.offsets[vertex];
        own.resize(up_.degree(vertex));
        close_triangles(up_.neighbours(vertex), up_.targets.end(),
                        kWeighted ? &weights_[first] : nullptr, own.data(), scratch_[thread]);
        const VertexLock lock(locks_[vertex], comm_.team().size() > 1);
        for (size_t place = 0; place < own.size(); ++place)
          sums_[first + place] += std::exchange(own[place], 0);
      }
      comm_.reporter().advance(up_.offsets[end] - up_.offsets[begin]);
    });
  }

  /// A record is an upward list and its weights; the answers are the sums for its edges.
  void count_across_ranks() {
    constexpr size_t kWordsPerArc = kWeighted ? 5 : 1;
    comm_.reporter().begin("counting cut triangles", lists_.vertices());
    const auto write = [&](size_t item, Outbox& out) {
      const auto vertex = static_cast<Vertex>(item);
      if (vertex % 256 == 0) comm_.reporter().advance(256);
      if (!starts_triangles(vertex)) return;
      const List list = up_.neighbours(vertex);
      for_owner_runs(owners_, list, out, [&](int rank, size_t, size_t) {
        if (rank == comm_.rank()) return;
        const auto words =
            out.record(rank, list.size() * kWordsPerArc, static_cast<u32>(list.size()));
        std::copy(list.begin(), list.end(), words.begin());
        if constexpr (kWeighted) {
          std::memcpy(&words[list.size()], &weights_[up_.offsets[vertex]],
                      list.size() * sizeof(ScaledWeight));
        }
        for (size_t place = 0; place < list.size(); ++place)
          out.await(rank, up_.offsets[vertex] + place);
      });
    };
    const auto answer = [&](const Records& records, std::span<Sum> answers) {
      comm_.team().for_ranges(records.size(), 8, [&](size_t begin, size_t end, int thread) {
        Scratch& scratch = scratch_[thread];
        for (size_t index = begin; index < end; ++index) {
          const List list = records[index].first(records[index].size() / kWordsPerArc);
          if constexpr (kWeighted) {
            scratch.weights.resize(list.size());
            std::memcpy(scratch.weights.data(), &records[index][list.size()],
                        list.size() * sizeof(ScaledWeight));
          }
          Sum* own = &answers[records.first_answer(index)];
          std::fill_n(own, list.size(), 0);
          close_triangles(list, list.data() + list.size(), scratch.weights.data(), own, scratch);
        }
      });
    };
    ask_records<Sum>(comm_, lists_.vertices(), write, answer, [&](u64 upward, Sum sum) {
      if (sum != 0) fetch_add(sums_[upward], sum);
    });
  }

  /// Replaces each upward arc's sum by its level.
  void convert_sums() {
    weights_ = {};
    const double heaviest = measure_ == Measure::extended ? heaviest_weight_of(comm_, lists_) : 1;
    lists_.for_runs(comm_.team(), [&](Vertex begin, Vertex end, int) {
      // The arcs are listed first, so that no branch on a list's end stands between two roots.
      std::array<EdgeShape, 256> shapes;
      size_t waiting = 0;
      Sum* sums = &sums_[up_.offsets[begin]];
      const auto convert = [&] {
        for (const EdgeShape& shape : std::span(shapes.data(), std::exchange(waiting, 0))) {
          *sums = kWeighted ? level_of_sum(*sums) : level_of(measure_, *sums + u64{2}, shape);
          ++sums;
        }
      };
      for (Vertex vertex = begin; vertex < end; ++vertex) {
        const auto is_upward = points_up(vertex);
        const u64 from = lists_.offsets[vertex], to = lists_.offsets[vertex + 1];
        for (u64 arc = from; arc < to; ++arc) {
          const double weight = measure_ == Measure::extended ? lists_.weights[arc] / heaviest : 1;
          shapes[waiting] = {to - from + 1, levels_[arc] + u64{1}, weight};
          waiting += is_upward(arc - from) ? 1 : 0;
          if (waiting == shapes.size()) convert();
        }
      }
      convert();
    });
  }

  /// Gives its level to each upward arc, and to each downward one within the rank. Those look it up
  /// in their target's upward list, which is short, where a search of the whole list may not be.
  void copy_levels_within_rank() {
    const Vertex first = owners_.first(), count = owners_.count();
    lists_.for_runs(comm_.team(), [&](Vertex begin, Vertex end, int) {
      std::array<DownwardArc, 256> downward;
      size_t waiting = 0;
      const auto look_up = [&] {
        const std::span arcs(downward.data(), std::exchange(waiting, 0));
        for (const DownwardArc& arc : arcs) prefetch(&up_.offsets[arc.target]);
        for (const DownwardArc& arc : arcs) {
          const List list = up_.neighbours(arc.target);
          for (size_t quarter = 0; quarter <= 4; ++quarter)
            prefetch(list.data() + (list.size() - 1) * quarter / 4);
        }
        std::array<u64, downward.size()> found;
        for (size_t at = 0; at < arcs.size(); ++at) {
          const Vertex target = arcs[at].target;
          found[at] = up_.offsets[target] + place_of(arcs[at].source, up_.neighbours(target));
          prefetch(&sums_[found[at]]);
        }
        for (size_t at = 0; at < arcs.size(); ++at)
          levels_[arcs[at].index] = static_cast<Level>(sums_[found[at]]);
      };
      u64 upward = up_.offsets[begin];
      for (Vertex vertex = begin; vertex < end; ++vertex) {
        const auto is_upward = points_up(vertex);
        const u64 from = lists_.offsets[vertex], to = lists_.offsets[vertex + 1];
        for (u64 arc = from; arc < to; ++arc) {
          const bool goes_up = is_upward(arc - from);
          const Vertex target = lists_.targets[arc] - first;
          levels_[arc] = static_cast<Level>(sums_[upward]);
          upward += goes_up ? 1 : 0;
          downward[waiting] = {first + vertex, target, arc};
          waiting += both(!goes_up, target < count) ? 1 : 0;
          if (waiting == downward.size()) look_up();
        }
      }
      look_up();
    });
  }

  Comm& comm_;
  const Shard& shard_;
  const Partition& owners_;
  const Adjacency& lists_;
  Measure measure_;
  u32 most_degree_;
  /// Until the sums are converted, this holds the degree at each arc's far end.
  Array<Level> levels_;
  Adjacency up_;
  Array<ScaledWeight> weights_;
  Array<Sum> sums_;
  Array<u8> locks_;
  PerThread<Scratch> scratch_;
};

}  // namespace

Array<Level> count_triangles_for_levels(Comm& comm, const Shard& shard, Measure measure,
                                        u32 most_degree) {
  if (measure == Measure::weighted_cosine)
    return TriangleCounter<FixedPoint>(comm, shard, measure, most_degree).run();
  return TriangleCounter<u32>(comm, shard, measure, most_degree).run();
}

}  // namespace shardscan
