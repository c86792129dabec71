#include "index/triangles.hpp"

#include <thread>

#include "base/atomic.hpp"
#include "base/loops.hpp"
#include "base/prefetch.hpp"
#include "graph/neighbours.hpp"
#include "index/mirror.hpp"
#include "similarity/weighted.hpp"

namespace shardscan {
namespace {

/// An edge's weight as each of its ends scales it.
struct ScaledWeight {
  double near, far;
};

struct DownwardArc {
  Vertex source, target;
  u32 index;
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
  static constexpr size_t kBlockArcs = 512;

 public:
  TriangleCounter(Comm& comm, const Shard& shard, const IndexRecipe& recipe, u32 most_degree)
      : comm_(comm),
        shard_(shard),
        owners_(shard.partition),
        lists_(shard.lists),
        measure_(recipe.measure),
        kernels_(*recipe.kernels),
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
    weights_ = {};
    convert_sums();
    const auto emit = [&](size_t slice, const auto& send) {
      up_.for_arcs_in_slice(slice, [&](Vertex vertex, u64 arc) {
        const Vertex target = up_.targets[arc];
        if (both(sums_[arc] != 0, !owners_.owns(target)))
          send(vertex, target, levels_[lists_.arc_to(vertex, target)]);
      });
    };
    if (comm_.size() > 1) mirror_levels(comm_, shard_, up_.slices(), emit, levels_);
    return std::move(levels_);
  }

 private:
  struct Scratch {
    Places places;
    /// The places of the third vertices, in the middle ones' lists and in the lowest one's.
    Array<u32> in_theirs, in_own;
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
    return
        [degree = lists_.degree(vertex), position = owners_.first() + vertex,
         degrees = levels_.data() + first, targets = lists_.targets.data() + first](size_t place) {
          return degree < degrees[place] + (position < targets[place] ? 1 : 0);
        };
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
      u32 count = 0;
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
    const auto fetch_place = [&](size_t at) {
      prefetch(&up_.offsets[ahead(at)]);
      prefetch(&up_.offsets[ahead(at)] + 1);
    };
    const auto fetch_list = [&](size_t at) {
      const List later = up_.neighbours(ahead(at));
      // A kernel reads whole vectors.
      prefetch_start<PlaceTable::kFetchedMembers / 16>(later.data(), later.size() + 8);
    };
    constexpr size_t kLead = 8;
    if (begin > 0 || last_known < list.size()) {
      for (size_t at = begin; at < std::min(end, begin + 2 * kLead); ++at) fetch_place(at);
      for (size_t at = begin; at < std::min(end, begin + kLead); ++at) fetch_list(at);
    }
    // A lock waits for every earlier store, so the sums of several edges are fetched before any.
    constexpr size_t kGroup = 32;
    if (const size_t room = kGroup * list.size() + 16; scratch.in_own.size() < room) {
      scratch.in_own.resize(room);
      scratch.in_theirs.resize(room);
    }
    u32 *const in_theirs = scratch.in_theirs.data(), *const in_own = scratch.in_own.data();
    scratch.places.with_table_of(list, [&](const PlaceTable& table) {
      std::array<size_t, kGroup + 1> bounds, places;
      bounds[0] = 0;
      for (size_t at = begin; at < end;) {
        size_t found = 0;
        for (const size_t stop = std::min(end, at + kGroup); at < stop; ++at) {
          fetch_place(at + 2 * kLead);
          fetch_list(at + kLead);
          const Vertex middle = list[at] - first;
          const List theirs = up_.neighbours(middle);
          const size_t from = bounds[found], matches = kernels_.match_members(
                                                 table, theirs, in_theirs + from, in_own + from);
          places[found] = at;
          bounds[found + 1] = from + matches;
          found += matches != 0 ? 1 : 0;
        }
        for (size_t edge = 0; edge < found; ++edge) {
          const Vertex middle = list[places[edge]] - first;
          const Sum* const sums = &sums_[up_.offsets[middle]];
          const size_t last = in_theirs[bounds[edge + 1] - 1];
          prefetch_to_write(&locks_[middle]);
          prefetch_to_write(sums + last);
          size_t place = in_theirs[bounds[edge]];
          do prefetch_to_write(sums + place);
          while ((place += kCacheLine / sizeof(Sum)) < last);
        }
        for (size_t edge = 0; edge < found; ++edge) {
          const Vertex middle = list[places[edge]] - first;
          const VertexLock lock(locks_[middle], comm_.team().size() > 1);
          add_triangles({in_theirs + bounds[edge], in_theirs + bounds[edge + 1]},
                        in_own + bounds[edge], up_.offsets[middle], weights, places[edge], own);
        }
      }
    });
  }

  /// Of the edge at place `at` of the lowest vertex's list, to a vertex whose arcs begin at
  /// `first`.
  void add_triangles(std::span<const u32> in_theirs, const u32* in_own, u64 first,
                     const ScaledWeight* weights, size_t at, Sum* own) {
    Sum* const theirs = &sums_[first];
    Sum shared = 0;
    for (const u32 their_place : in_theirs) {
      const u32 own_place = *in_own++;
      if constexpr (kWeighted) {
        const ScaledWeight base = weights[at], from_own = weights[own_place],
                           from_theirs = weights_[first + their_place];
        theirs[their_place] += product(base.far, from_own.far);
        own[own_place] += product(base.near, from_theirs.far);
        shared += product(from_own.near, from_theirs.near);
      } else {
        ++theirs[their_place];
        ++own[own_place];
        ++shared;
      }
    }
    own[at] += shared;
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

  /// Gives each arc its level; a downward cut one, as if it were in no triangle.
  void convert_sums() {
    const double heaviest = measure_ == Measure::extended ? heaviest_weight_of(comm_, lists_) : 1;
    const CosineLevels cosine;
    const Vertex first = owners_.first(), count = owners_.count();
    lists_.for_runs(comm_.team(), [&](Vertex begin, Vertex end, int) {
      // Consecutive arcs from `done` on.
      std::array<Sum, kBlockArcs> sums;
      std::array<u32, kBlockArcs> degrees;
      std::array<DownwardArc, kBlockArcs> downward;
      size_t size = 0, waiting = 0;
      u64 done = lists_.offsets[begin];
      const auto convert = [&](size_t arcs, size_t downward_arcs) {
        look_up_sums({downward.data(), downward_arcs}, sums.data());
        Level* const levels = levels_.data() + done;
        const auto each = [&](const auto& level_from) {
          for (size_t at = 0; at < arcs; ++at)
            levels[at] = level_from(sums[at], degrees[at] + u64{1}, levels[at] + u64{1}, done + at);
        };
        if constexpr (kWeighted) {
          each([](Sum sum, u64, u64, u64) { return level_of_sum(sum); });
        } else if (measure_ == Measure::cosine) {
          each([&](Sum sum, u64 a, u64 b, u64) { return cosine(sum + u64{2}, a, b); });
        } else {
          each([&](Sum sum, u64 a, u64 b, u64 arc) {
            return level_of(
                measure_, sum + u64{2},
                {a, b, measure_ == Measure::extended ? lists_.weights[arc] / heaviest : 1});
          });
        }
        done += arcs;
      };
      const Sum* upward = &sums_[up_.offsets[begin]];
      for (Vertex vertex = begin; vertex < end; ++vertex) {
        const auto is_upward = points_up(vertex);
        const List list = lists_.neighbours(vertex);
        for (size_t place = 0; place < list.size(); ++place) {
          const bool goes_up = is_upward(place);
          sums[size] = *upward & -Sum{goes_up};
          upward += goes_up ? 1 : 0;
          degrees[size] = list.size();
          downward[waiting] = {first + vertex, list[place] - first, static_cast<u32>(size)};
          waiting += both(!goes_up, list[place] - first < count) ? 1 : 0;
          if (++size == kBlockArcs) convert(std::exchange(size, 0), std::exchange(waiting, 0));
        }
      }
      convert(size, waiting);
    });
  }

  /// Each is in its target's upward list, which is short, where the whole list may not be.
  void look_up_sums(std::span<const DownwardArc> arcs, Sum* sums) const {
    const u64* const offsets = up_.offsets.data();
    const Vertex* const targets = up_.targets.data();
    for (const DownwardArc& arc : arcs) prefetch(&offsets[arc.target]);
    for (const DownwardArc& arc : arcs) {
      prefetch(&targets[offsets[arc.target]]);
      prefetch(&targets[offsets[arc.target + size_t{1}] - 1]);
    }
    std::array<u64, kBlockArcs> found;
    for (size_t at = 0; at < arcs.size(); ++at) {
      const Vertex target = arcs[at].target;
      found[at] = offsets[target] + kernels_.find_member(up_.neighbours(target), arcs[at].source);
      prefetch(&sums_[found[at]]);
    }
    for (size_t at = 0; at < arcs.size(); ++at) sums[arcs[at].index] = sums_[found[at]];
  }

  Comm& comm_;
  const Shard& shard_;
  const Partition& owners_;
  const Adjacency& lists_;
  Measure measure_;
  const Kernels& kernels_;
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

Array<Level> count_triangles_for_levels(Comm& comm, const Shard& shard, const IndexRecipe& recipe,
                                        u32 most_degree) {
  if (recipe.measure == Measure::weighted_cosine)
    return TriangleCounter<FixedPoint>(comm, shard, recipe, most_degree).run();
  return TriangleCounter<u32>(comm, shard, recipe, most_degree).run();
}

}  // namespace shardscan
