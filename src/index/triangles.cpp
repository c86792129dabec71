#include "index/triangles.hpp"

#include <thread>

#include "base/atomic.hpp"
#include "base/prefetch.hpp"
#include "graph/neighbours.hpp"
#include "index/mirror.hpp"
#include "scan/workspace.hpp"

namespace shardscan {
namespace {

/// An edge's weight as each of its ends scales it.
struct ScaledWeight {
  double near, far;
};

/// Finds where the members of other lists stand in one list.
class Places {
 public:
  void set(List list) {
    for (const Vertex member : list_) heads_[member & mask_] = 0;
    list_.clear();
    list_.append(list);
    // Sparse enough that few strangers hit, and small enough to stay in the cache.
    mask_ =
        static_cast<u32>(std::bit_ceil(std::clamp<size_t>(32 * list.size(), 1024, 1 << 17)) - 1);
    heads_.resize(size_t{mask_} + 1);
    chain_.resize(list.size());
    for (u32 place = 0; place < list.size(); ++place) {
      chain_[place] = std::exchange(heads_[list[place] & mask_], place + 1);
    }
  }

  /// Calls visit(place in `other`, place in the list) for the members that both have, after
  /// calling begin() once if there may be any.
  template <class Begin, class Visit>
  void for_matches(List other, const Begin& begin, const Visit& visit) {
    hits_.resize(other.size() + 1);
    u32* hits = hits_.data();
    const u32* heads = heads_.data();
    const u32 mask = mask_;
    size_t found = 0;
    for (u32 place = 0; place < other.size(); ++place) {
      hits[found] = place;
      found += heads[other[place] & mask] != 0 ? 1 : 0;
    }
    if (found == 0) return;
    [[maybe_unused]] const auto guard = begin();
    const Vertex* list = list_.data();
    for (const u32 place : std::span(hits, found)) {
      const Vertex member = other[place];
      u32 link = heads[member & mask];
      while (link != 0 && list[link - 1] != member) [[unlikely]] link = chain_[link - 1];
      if (link != 0) visit(place, link - 1);
    }
  }

 private:
  Array<Vertex> list_;
  Array<u32> heads_, chain_, hits_;
  u32 mask_ = 0;
};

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
    // Until the end, this holds the degree at each arc's far end.
    Array<Level> levels =
        values_at_targets<u32>(comm_, owners_, lists_, [&](Vertex v) { return lists_.degree(v); });
    orient(levels);
    sums_ = Array<Sum>(up_.arcs());
    if constexpr (kWeighted) scale_weights();
    count_within_rank();
    if (comm_.size() > 1) count_across_ranks();
    convert_sums(levels);
    const auto emit = [&](size_t slice, const auto& send) {
      up_.for_arcs_in_slice(slice, [&](Vertex vertex, u64 arc) {
        send(vertex, up_.targets[arc], static_cast<Level>(sums_[arc]));
      });
    };
    mirror_levels(comm_, shard_, up_.slices(), emit, levels);
    return levels;
  }

 private:
  struct Scratch {
    Places places;
    Array<Sum> sums;
    Array<ScaledWeight> weights;
  };

  [[nodiscard]] bool points_up(Vertex vertex, u64 arc, const Array<u32>& far_degrees) const {
    return pack(lists_.degree(vertex), owners_.first() + vertex) <
           pack(far_degrees[arc], lists_.targets[arc]);
  }

  /// Calls visit(arc, upward arc) for each of the vertex's upward arcs.
  template <class Visit>
  void for_upward_arcs(Vertex vertex, const Visit& visit) const {
    u64 arc = lists_.offsets[vertex];
    for (u64 upward = up_.offsets[vertex]; upward < up_.offsets[vertex + 1]; ++upward, ++arc) {
      while (lists_.targets[arc] != up_.targets[upward]) ++arc;
      visit(arc, upward);
    }
  }

  void orient(const Array<u32>& far_degrees) {
    up_.offsets = Array<u64>(lists_.offsets.size());
    lists_.for_vertices(comm_.team(), [&](Vertex vertex, int) {
      u64 count = 0;
      for (u64 arc = lists_.offsets[vertex]; arc < lists_.offsets[vertex + 1]; ++arc) {
        count += points_up(vertex, arc, far_degrees) ? 1 : 0;
      }
      up_.offsets[vertex] = count;
    });
    up_.allocate_from_degrees(comm_.team());
    lists_.for_vertices(comm_.team(), [&](Vertex vertex, int) {
      const u64 end = up_.offsets[vertex + 1];
      for (u64 arc = lists_.offsets[vertex], next = up_.offsets[vertex]; next < end; ++arc) {
        up_.targets[next] = lists_.targets[arc];
        next += points_up(vertex, arc, far_degrees) ? 1 : 0;
      }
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
  /// is on this rank. What belongs to the lowest vertex's own edges is added to `own`.
  void close_triangles(List list, const ScaledWeight* weights, Sum* own, Places& places) {
    const size_t begin = lower_bound_index(list, owners_.first());
    const size_t end = lower_bound_index(list, owners_.first() + owners_.count());
    if (begin == end) return;
    const auto middle = [&](size_t at) { return list[std::min(at, end - 1)] - owners_.first(); };
    for (size_t at = begin; at < std::min(end, begin + 8); ++at) prefetch(&up_.offsets[middle(at)]);
    places.set(list);
    for (size_t at = begin; at < std::min(end, begin + 3); ++at)
      prefetch(up_.neighbours(middle(at)).data());
    for (size_t at = begin; at < end; ++at) {
      prefetch(&up_.offsets[middle(at + 8)]);
      prefetch(up_.neighbours(middle(at + 3)).data());
      prefetch(sums_.data() + up_.offsets[middle(at + 3)]);
      const Vertex vertex = middle(at);
      Sum* const theirs = sums_.data() + up_.offsets[vertex];
      const ScaledWeight* const their_weights =
          kWeighted ? weights_.data() + up_.offsets[vertex] : nullptr;
      Sum shared = 0;
      places.for_matches(
          up_.neighbours(vertex),
          [&] { return VertexLock(locks_[vertex], comm_.team().size() > 1); },
          [&](u32 in_theirs, u32 in_own) {
            if constexpr (kWeighted) {
              theirs[in_theirs] += product(weights[at].far, weights[in_own].far);
              own[in_own] += product(weights[at].near, their_weights[in_theirs].far);
              shared += product(weights[in_own].near, their_weights[in_theirs].near);
            } else {
              ++theirs[in_theirs];
              ++own[in_own];
              ++shared;
            }
          });
      own[at] += shared;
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
        close_triangles(up_.neighbours(vertex), kWeighted ? &weights_[first] : nullptr, own.data(),
                        scratch_[thread].places);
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
      for_owner_runs(owners_, list, [&](int rank, size_t, size_t) {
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
          close_triangles(list, scratch.weights.data(), own, scratch.places);
        }
      });
    };
    ask_records<Sum>(comm_, lists_.vertices(), write, answer, [&](u64 upward, Sum sum) {
      if (sum != 0) fetch_add(sums_[upward], sum);
    });
  }

  /// Leaves each upward arc's level both in `levels` and in its sum.
  void convert_sums(Array<Level>& levels) {
    weights_ = {};
    const double heaviest = measure_ == Measure::extended ? heaviest_weight_of(comm_, lists_) : 1;
    lists_.for_vertices(comm_.team(), [&](Vertex vertex, int) {
      for_upward_arcs(vertex, [&](u64 arc, u64 upward) {
        const double weight = measure_ == Measure::extended ? lists_.weights[arc] / heaviest : 1;
        levels[arc] =
            kWeighted ? level_of_sum(sums_[upward])
                      : level_of(measure_, sums_[upward] + u64{2},
                                 {lists_.degree(vertex) + u64{1}, levels[arc] + u64{1}, weight});
        sums_[upward] = levels[arc];
      });
    });
  }

  Comm& comm_;
  const Shard& shard_;
  const Partition& owners_;
  const Adjacency& lists_;
  Measure measure_;
  u32 most_degree_;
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
