#include "graph/simplify.hpp"

#include <bit>
#include <cmath>
#include <numeric>

#include "base/atomic.hpp"
#include "base/fail.hpp"
#include "base/prefetch.hpp"
#include "comm/exchange.hpp"
#include "graph/sharding.hpp"

// Each edge first goes to one of its ends, where repeats meet and are merged, and only then to the
// other. Both times arcs are dropped into bins of sources, whose sizes are counted beforehand, so
// that all bins are one array and each fits the cache when it is sorted.
namespace shardscan {
namespace {

// An arc is pack(source, target), alone or as the key of its weight. A repeated edge's weights
// are added in the order of their bits, which no rank count changes.
u64& ends_of(u64& arc) { return arc; }
u64& ends_of(Keyed& arc) { return arc.key; }
u64 ends_of(const u64& arc) { return arc; }
u64 ends_of(const Keyed& arc) { return arc.key; }
double weight_of(const Keyed& arc) { return std::bit_cast<double>(arc.value); }

/// The same arc for both directions, and from each end for half of its edges.
u64 forward_arc(Vertex a, Vertex b) {
  const Vertex source = a ^ ((a ^ b) & -((u32{a > b} ^ a ^ b) & 1));
  return pack(source, a ^ b ^ source);
}

/// How vertices are dealt to bins, and bins to ranks.
struct BinPlan {
  int shift;
  Partition partition;
  /// For each of this rank's bins, how many forward arcs start in it and end in it.
  Array<u64> leaving, entering;

  [[nodiscard]] size_t bins() const { return leaving.size(); }
  [[nodiscard]] Vertex first_of(size_t bin) const {
    return static_cast<Vertex>(std::min<u64>(u64{bin} << shift, partition.count()));
  }
};

BinPlan plan_bins(Comm& comm, const NumberedRows& rows, u64 vertices) {
  constexpr u64 kBinsPerRank = 1024, kMostBins = u64{1} << 18;
  const Team& team = comm.team();
  const u64 wanted = std::min(kBinsPerRank * comm.size(), kMostBins);
  const int shift =
      std::max<int>(std::bit_width(vertices / wanted), std::countr_zero(block_length(vertices)));
  const size_t bins = divide_up(vertices, u64{1} << shift);

  Array<u64> counts(2 * bins);
  const size_t grain = std::max(16 * bins, team.grain(rows.size(), 1024, 1 << 22));
  team.for_ranges(rows.size(), grain, [&](size_t begin, size_t end, int) {
    std::vector<u32> part(counts.size());
    for (size_t row = begin; row < end; ++row) {
      const Vertex a = rows.ends[2 * row], b = rows.ends[2 * row + 1];
      const u64 arc = forward_arc(a, b);
      part[high_half(arc) >> shift] += a != b ? 1 : 0;
      part[bins + (low_half(arc) >> shift)] += a != b ? 1 : 0;
    }
    for (size_t at = 0; at < part.size(); ++at) fetch_add(counts[at], part[at]);
  });
  comm.sum_each(counts);

  Array<u64> costs(bins + 1);
  for (size_t bin = 0; bin < bins; ++bin)
    costs[bin + 1] = costs[bin] + counts[bin] + counts[bins + bin] + (kVertexCost << shift);
  std::vector<Vertex> ends(comm.size());
  for (int rank = 0; rank < comm.size(); ++rank) {
    const u64 bin = lower_bound_index<u64>(costs, even_split(costs.back(), rank + 1, comm.size()));
    ends[rank] = static_cast<Vertex>(std::min(vertices, bin << shift));
  }
  BinPlan plan{shift, {std::move(ends), comm.rank()}, {}, {}};
  const size_t first = divide_up(plan.partition.first(), u64{1} << shift);
  const size_t end = first + divide_up(plan.partition.count(), u64{1} << shift);
  plan.leaving.append(counts.slice(first, end));
  plan.entering.append(counts.slice(bins + first, bins + end));
  return plan;
}

/// Whether more than about an eighth of the rows repeat an edge, from all the rows of a sample of
/// the edges.
bool has_many_repeats(Comm& comm, const NumberedRows& rows) {
  constexpr u64 kSampled = 2048;
  const u64 chance = ~u64{0} / (comm.sum(rows.size()) / kSampled + 1);
  const auto arc_at = [&](size_t row) {
    return forward_arc(rows.ends[2 * row], rows.ends[2 * row + 1]);
  };
  Array<u64> sample = comm.team().collect<u64>(
      rows.size(), [&](size_t row) { return arc_at(row) * 0x9E3779B97F4A7C15 <= chance; }, arc_at);
  const u64 sampled = comm.sum(sample.size());
  sort_unique(sample);
  // The sample can only run this far over if the ranks have the same edges.
  if (comm.sum(sample.size()) > 16 * kSampled) return true;
  sample = comm.concatenate(sample);
  sort_unique(sample);
  return 8 * sample.size() < 7 * sampled;
}

/// Arcs by the bin of their source.
template <class Arc>
class Bins {
 public:
  Bins(const Team& team, const BinPlan& plan, std::span<const u64> capacities, Pages pages)
      : plan_(plan), starts_(capacities) {
    starts_.push_back(0);
    arcs_ = Array<Arc>(team.exclusive_scan(starts_), pages);
    ends_.append(starts_);
  }

  std::span<Arc> operator[](size_t bin) { return arcs_.slice(starts_[bin], ends_[bin]); }
  /// Keeps only the bin's first arcs, and gives back the memory of the others.
  void truncate(size_t bin, size_t kept) {
    arcs_.discard(starts_[bin] + kept, std::exchange(ends_[bin], starts_[bin] + kept));
  }

  void add(const Team& team, std::span<const Arc> arcs) {
    const auto bin_of = [first = plan_.partition.first(), shift = plan_.shift](const Arc& arc) {
      return (high_half(ends_of(arc)) - first) >> shift;
    };
    const size_t grain = std::max<size_t>(4096, divide_up(arcs.size(), team.size()));
    team.for_ranges(arcs.size(), grain, [&](size_t begin, size_t end, int) {
      const std::span<const Arc> part = arcs.subspan(begin, end - begin);
      std::vector<u64> next(plan_.bins());
      for (const Arc& arc : part) ++next[bin_of(arc)];
      for (size_t bin = 0; bin < next.size(); ++bin) {
        if (next[bin] > 0) next[bin] = fetch_add(ends_[bin], next[bin]);
      }
      Arc* const all = arcs_.data();
      for (const Arc& arc : part) {
        Arc* const place = all + next[bin_of(arc)]++;
        prefetch(place + 2 * kCacheLine / sizeof(Arc));
        *place = arc;
      }
    });
  }

 private:
  const BinPlan& plan_;
  Array<u64> starts_, ends_;
  Array<Arc> arcs_;
};

template <class Arc>
class Simplifier {
  static constexpr bool kWeighted = std::is_same_v<Arc, Keyed>;
  static constexpr size_t kItemArcs = 128;

 public:
  Simplifier(Comm& comm, const BinPlan& plan, MergeWeights merge)
      : comm_(comm), team_(comm.team()), plan_(plan), merge_(merge), scratch_(team_) {}

  Adjacency run(NumberedRows rows) {
    // Huge pages take all of the bins' memory at once, which with many repeats is more than the
    // graph will ever need. Small ones take it as they fill, while slices of the rows are freed.
    const bool saves_memory = comm_.any(rows.size() * sizeof(Arc) > comm_.buffer_bytes() / 8) &&
                              has_many_repeats(comm_, rows);
    const Pages pages = saves_memory ? Pages::small : Pages::huge;
    Bins<Arc> forward(team_, plan_, plan_.leaving, pages);
    scatter(std::move(rows), saves_memory ? 8 : 1, forward);
    comm_.reporter().begin("merging repeats", plan_.bins());
    team_.run(plan_.bins(), [&](size_t bin, int thread) {
      forward.truncate(bin, merge_repeats(bin, forward[bin], scratch_[thread]));
      comm_.reporter().advance(1);
    });
    Bins<Arc> backward(team_, plan_, plan_.entering, pages);
    reverse(forward, backward);
    return lay_out(forward, backward);
  }

 private:
  struct Scratch {
    Array<u64> next;
    Array<Vertex> targets;
    Array<Keyed> items;
  };

  void send_to_sources(std::span<const Arc> arcs, Outbox& out) const {
    out.send_all(arcs,
                 [&](const Arc& arc) { return plan_.partition.owner(high_half(ends_of(arc))); });
  }

  /// In several slices, each of which is freed as the bins fill.
  void scatter(NumberedRows rows, u64 slices, Bins<Arc>& forward) {
    comm_.reporter().begin("collecting edges", slices);
    for (u64 slice = 0; slice < slices; ++slice) {
      const size_t first = even_split(rows.size(), slice, slices);
      const size_t end = even_split(rows.size(), slice + 1, slices);
      const auto write = [&](size_t item, Outbox& out) {
        std::array<Arc, kItemArcs> arcs;
        size_t count = 0;
        const size_t begin = first + item * kItemArcs;
        for (size_t row = begin; row < std::min(begin + kItemArcs, end); ++row) {
          const Vertex a = rows.ends[2 * row], b = rows.ends[2 * row + 1];
          if (a == b) continue;
          Arc& arc = arcs[count++];
          ends_of(arc) = forward_arc(a, b);
          if constexpr (kWeighted)
            arc.value = std::bit_cast<u64>(rows.weights[row] + 0.0);  // No -0.
        }
        send_to_sources({arcs.data(), count}, out);
      };
      exchange<Arc>(comm_, divide_up(end - first, kItemArcs), write,
                    [&](std::span<const Arc> arcs) { forward.add(team_, arcs); });
      rows.ends.discard(0, 2 * end);
      if (kWeighted) rows.weights.discard(0, end);
      comm_.reporter().advance(1);
    }
  }

  void sort_bin(size_t, std::span<Keyed> arcs, Scratch&) const { sort_ascending(arcs); }

  /// By source first, which leaves short runs of narrow keys.
  void sort_bin(size_t bin, std::span<u64> arcs, Scratch& scratch) const {
    const Vertex first = plan_.partition.first() + plan_.first_of(bin);
    scratch.next.resize(plan_.first_of(bin + 1) - plan_.first_of(bin));
    const std::span<u64> ends(scratch.next);
    std::ranges::fill(ends, 0);
    for (const u64 arc : arcs) ++ends[high_half(arc) - first];
    std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), u64{0});
    scratch.targets.resize(arcs.size());
    const std::span<Vertex> targets(scratch.targets);
    for (const u64 arc : arcs) targets[ends[high_half(arc) - first]++] = low_half(arc);
    for (u64 slot = 0, at = 0; slot < ends.size(); ++slot) {
      sort_ascending(targets.subspan(at, ends[slot] - at));
      for (; at < ends[slot]; ++at) arcs[at] = pack(first + slot, targets[at]);
    }
  }

  /// Returns how many arcs are left.
  size_t merge_repeats(size_t bin, std::span<Arc> arcs, Scratch& scratch) const {
    sort_bin(bin, arcs, scratch);
    size_t kept = 0;
    for (const Arc& arc : arcs) {
      if (kept == 0 || ends_of(arc) != ends_of(arcs[kept - 1])) {
        arcs[kept++] = arc;
      } else if constexpr (kWeighted) {
        const double a = weight_of(arcs[kept - 1]), b = weight_of(arc);
        const double merged = merge_ == MergeWeights::sum   ? a + b
                              : merge_ == MergeWeights::min ? std::min(a, b)
                                                            : std::max(a, b);
        if (std::isinf(merged)) fail("the weights of a repeated edge overflow");
        arcs[kept - 1].value = std::bit_cast<u64>(merged + 0.0);
      }
    }
    return kept;
  }

  void reverse(Bins<Arc>& forward, Bins<Arc>& backward) {
    std::vector<u64> first_items{0};
    for (size_t bin = 0; bin < plan_.bins(); ++bin) {
      first_items.push_back(first_items.back() + divide_up(forward[bin].size(), kItemArcs));
    }
    comm_.reporter().begin("mirroring edges", first_items.back() * kItemArcs);
    const auto write = [&](size_t item, Outbox& out) {
      const size_t bin = lower_bound_index<u64>(first_items, item + 1) - 1;
      const std::span<const Arc> rest = forward[bin].subspan((item - first_items[bin]) * kItemArcs);
      const size_t count = std::min(kItemArcs, rest.size());
      std::array<Arc, kItemArcs> arcs;
      std::transform(rest.begin(), rest.begin() + count, arcs.begin(), [](Arc arc) {
        ends_of(arc) = std::rotl(ends_of(arc), 32);
        return arc;
      });
      send_to_sources({arcs.data(), count}, out);
    };
    exchange<Arc>(comm_, first_items.back(), write, [&](std::span<const Arc> arcs) {
      backward.add(team_, arcs);
      comm_.reporter().advance(arcs.size());
    });
  }

  Adjacency lay_out(Bins<Arc>& forward, Bins<Arc>& backward) {
    Adjacency lists;
    lists.weighted = kWeighted;
    lists.offsets = Array<u64>(size_t{plan_.partition.count()} + 1);
    const auto for_arcs = [&, first = plan_.partition.first()](size_t bin, const auto& visit) {
      for (const std::span<const Arc> arcs : {forward[bin], backward[bin]}) {
        for (const Arc& arc : arcs) visit(high_half(ends_of(arc)) - first, arc);
      }
    };
    comm_.reporter().begin("building lists", plan_.bins());
    team_.run(plan_.bins(), [&](size_t bin, int) {
      for_arcs(bin,
               [degrees = lists.offsets.data()](Vertex source, const Arc&) { ++degrees[source]; });
    });
    lists.allocate_from_degrees(team_);
    team_.run(plan_.bins(), [&](size_t bin, int thread) {
      Scratch& scratch = scratch_[thread];
      const Vertex first = plan_.first_of(bin), end = plan_.first_of(bin + 1);
      scratch.next.clear();
      scratch.next.append(lists.offsets.slice(first, end));
      for_arcs(bin, [&, next = scratch.next.data()](Vertex source, const Arc& arc) {
        const u64 place = next[source - first]++;
        lists.targets[place] = low_half(ends_of(arc));
        if constexpr (kWeighted) lists.weights[place] = weight_of(arc);
      });
      for (Vertex vertex = first; vertex < end; ++vertex) sort_list(lists, vertex, scratch.items);
      forward.truncate(bin, 0);
      backward.truncate(bin, 0);
      comm_.reporter().advance(1);
    });
    return lists;
  }

  Comm& comm_;
  const Team& team_;
  const BinPlan& plan_;
  MergeWeights merge_;
  PerThread<Scratch> scratch_;
};

}  // namespace

Shard simplify(Comm& comm, NumberedRows rows, u64 vertices, MergeWeights merge) {
  const BinPlan plan = plan_bins(comm, rows, vertices);
  Shard shard;
  shard.lists = rows.weighted ? Simplifier<Keyed>(comm, plan, merge).run(std::move(rows))
                              : Simplifier<u64>(comm, plan, merge).run(std::move(rows));
  shard.partition = plan.partition;
  shard.ordinals = comm.team().tabulate<Vertex>(
      plan.partition.count(), [&](Vertex vertex) { return plan.partition.first() + vertex; });
  return shard;
}

}  // namespace shardscan
