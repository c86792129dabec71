#include "graph/edge_store.hpp"

#include <bit>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "comm/exchange.hpp"

namespace shardscan {
namespace {

// An arc is pack(source, target), alone or as the key of its weight. Weights are not negative, so
// their bits sort as they do.
u64& ends_of(u64& arc) { return arc; }
u64& ends_of(Keyed& arc) { return arc.key; }
u64 ends_of(const u64& arc) { return arc; }
u64 ends_of(const Keyed& arc) { return arc.key; }
double weight_of(const Keyed& arc) { return std::bit_cast<double>(arc.value); }

/// Arcs in bins by source. A bin fits the cache when it is sorted or laid out, and its memory goes
/// back to the system as soon as it has been used.
template <class Arc>
class Bins {
 public:
  static constexpr int kShift = 12;

  explicit Bins(Vertex first) : first_(first) {}

  [[nodiscard]] size_t size() const { return bins_.size(); }
  Array<Arc>& operator[](size_t bin) { return bins_[bin]; }
  void cover(u64 vertices) { bins_.resize(std::max(size(), divide_up(vertices, 1 << kShift))); }

  /// A counting sort into the bins, with one part of `arcs` for each thread.
  void add(const Team& team, std::span<const Arc> arcs) {
    const size_t parts = std::min<size_t>(team.size(), divide_up(arcs.size(), 4096));
    const auto part_of = [&](size_t part) {
      const size_t begin = even_split(arcs.size(), part, parts);
      return arcs.subspan(begin, even_split(arcs.size(), part + 1, parts) - begin);
    };
    std::vector<std::vector<size_t>> places(parts, std::vector<size_t>(size()));
    team.run(parts, [&](size_t part, int) {
      std::vector<size_t>& counts = places[part];
      for (const Arc& arc : part_of(part)) {
        if (bin_of(arc) >= counts.size()) counts.resize(bin_of(arc) + 1);
        ++counts[bin_of(arc)];
      }
    });
    for (std::vector<size_t>& counts : places) {
      bins_.resize(std::max(size(), counts.size()));
      for (size_t bin = 0; bin < counts.size(); ++bin) {
        const size_t start = bins_[bin].size();
        bins_[bin].extend(std::exchange(counts[bin], start));
      }
    }
    team.run(parts, [&](size_t part, int) {
      size_t* next = places[part].data();
      for (const Arc& arc : part_of(part)) bins_[bin_of(arc)][next[bin_of(arc)]++] = arc;
    });
  }

 private:
  [[nodiscard]] size_t bin_of(const Arc& arc) const {
    return (high_half(ends_of(arc)) - first_) >> kShift;
  }

  Vertex first_;
  std::vector<Array<Arc>> bins_;
};

/// Holds each edge once, as an arc from one of its ends, so that repeats meet and are merged
/// before the other direction is made.
template <class Arc>
class HalfEdges final : public EdgeStore {
  static constexpr bool kWeighted = std::is_same_v<Arc, Keyed>;
  static constexpr size_t kItemArcs = 128;

 public:
  HalfEdges(const Partition& id_ranges, MergeWeights merge)
      : ranges_(id_ranges), merge_(merge), forward_(id_ranges.first()) {}

  void add(Comm& comm, std::span<const EdgeRun> runs) override {
    size_t longest = 0;
    for (const EdgeRun& run : runs) longest = std::max(longest, run.ends.size() / 2);
    const size_t items_per_run = divide_up(longest, kItemArcs);
    const auto write = [&](size_t item, Outbox& out) {
      const EdgeRun& run = runs[item / items_per_run];
      const size_t begin = item % items_per_run * kItemArcs;
      std::array<Arc, kItemArcs> arcs;
      size_t count = 0;
      for (size_t row = begin; row < std::min(begin + kItemArcs, run.ends.size() / 2); ++row) {
        const Vertex a = run.ends[2 * row], b = run.ends[2 * row + 1];
        if (a == b) continue;
        // The same end for both directions, and each end for half of its edges.
        const Vertex source = a ^ ((a ^ b) & -((u32{a > b} ^ a ^ b) & 1));
        Arc& arc = arcs[count++];
        ends_of(arc) = pack(source, a ^ b ^ source);
        if constexpr (kWeighted) arc.value = std::bit_cast<u64>(run.weights[row] + 0.0);  // No -0.
      }
      send_to_sources(ranges_, {arcs.data(), count}, out);
    };
    exchange<Arc>(comm, runs.size() * items_per_run, write,
                  [&](std::span<const Arc> arcs) { forward_.add(comm.team(), arcs); });
  }

  Adjacency finish(Comm& comm, const Partition& dense) override {
    forward_.cover(dense.count());
    comm.reporter().begin("merging repeats", forward_.size());
    {
      PerThread<Array<Vertex>> scratch(comm.team());
      comm.team().run(forward_.size(), [&](size_t bin, int thread) {
        merge_repeats(forward_[bin], dense, scratch[thread]);
        comm.reporter().advance(1);
      });
    }
    Bins<Arc> backward = reverse(comm, dense);
    return lay_out(comm, dense, backward);
  }

 private:
  static void send_to_sources(const Partition& owners, std::span<const Arc> arcs, Outbox& out) {
    out.send_all(arcs, [&](const Arc& arc) { return owners.owner(high_half(ends_of(arc))); });
  }

  void sort_bin(Array<Keyed>& arcs, Array<Vertex>&) const { sort_ascending(arcs); }

  /// By source first, which leaves short runs of narrow keys.
  void sort_bin(Array<u64>& arcs, Array<Vertex>& targets) const {
    if (arcs.empty()) return;
    constexpr u32 kWidth = u32{1} << Bins<Arc>::kShift;
    const auto slot_of = [first = ranges_.first()](u64 arc) {
      return (high_half(arc) - first) % kWidth;
    };
    const Vertex first_source = high_half(arcs[0]) - slot_of(arcs[0]);
    std::array<u64, kWidth> ends{};
    for (const u64 arc : arcs) ++ends[slot_of(arc)];
    std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), u64{0});
    targets.resize(arcs.size());
    for (const u64 arc : arcs) targets[ends[slot_of(arc)]++] = low_half(arc);
    for (u64 slot = 0, at = 0; slot < kWidth; ++slot) {
      sort_ascending(targets.slice(at, ends[slot]));
      for (; at < ends[slot]; ++at) arcs[at] = pack(first_source + slot, targets[at]);
    }
  }

  void merge_repeats(Array<Arc>& arcs, const Partition& dense, Array<Vertex>& scratch) const {
    const auto renumber = [&](Vertex id) {
      const int owner = ranges_.owner(id);
      return id - ranges_.begin_of(owner) + dense.begin_of(owner);
    };
    sort_bin(arcs, scratch);
    size_t kept = 0;
    for (const Arc& arc : arcs) {
      if (kept == 0 || ends_of(arc) != ends_of(arcs[kept - 1])) {
        arcs[kept++] = arc;
      } else if constexpr (kWeighted) {
        const double earlier = merge_ == MergeWeights::sum ? weight_of(arcs[kept - 1]) : 0;
        if (std::isinf(earlier + weight_of(arc))) fail("the weights of a repeated edge overflow");
        arcs[kept - 1].value = std::bit_cast<u64>(earlier + weight_of(arc));
      }
    }
    if (kept < arcs.size() - arcs.size() / 16) arcs = Array<Arc>(arcs.slice(0, kept));
    arcs.resize(kept);
    for (Arc& arc : arcs) {
      const Vertex source = high_half(ends_of(arc)) - ranges_.first() + dense.first();
      ends_of(arc) = pack(source, renumber(low_half(ends_of(arc))));
    }
  }

  Bins<Arc> reverse(Comm& comm, const Partition& dense) {
    std::vector<u64> first_items{0};
    for (size_t bin = 0; bin < forward_.size(); ++bin) {
      first_items.push_back(first_items.back() + divide_up(forward_[bin].size(), kItemArcs));
    }
    Bins<Arc> backward(dense.first());
    backward.cover(dense.count());
    comm.reporter().begin("mirroring edges", first_items.back() * kItemArcs);
    const auto write = [&](size_t item, Outbox& out) {
      const size_t bin = lower_bound_index<u64>(first_items, item + 1) - 1;
      const size_t begin = (item - first_items[bin]) * kItemArcs;
      const size_t count = std::min(kItemArcs, forward_[bin].size() - begin);
      std::array<Arc, kItemArcs> arcs;
      std::transform(&forward_[bin][begin], &forward_[bin][begin] + count, arcs.begin(),
                     [](Arc arc) {
                       ends_of(arc) = std::rotl(ends_of(arc), 32);
                       return arc;
                     });
      send_to_sources(dense, {arcs.data(), count}, out);
    };
    exchange<Arc>(comm, first_items.back(), write, [&](std::span<const Arc> arcs) {
      backward.add(comm.team(), arcs);
      comm.reporter().advance(arcs.size());
    });
    return backward;
  }

  Adjacency lay_out(Comm& comm, const Partition& dense, Bins<Arc>& backward) {
    Adjacency lists;
    lists.weighted = kWeighted;
    lists.offsets = Array<u64>(size_t{dense.count()} + 1);
    const auto for_arcs = [&](size_t bin, const auto& visit) {
      for (const Array<Arc>* arcs : {&forward_[bin], &backward[bin]}) {
        for (const Arc& arc : *arcs) visit(high_half(ends_of(arc)) - dense.first(), arc);
      }
    };
    comm.reporter().begin("building lists", forward_.size());
    comm.team().run(forward_.size(), [&](size_t bin, int) {
      for_arcs(bin, [&](Vertex source, const Arc&) { ++lists.offsets[source]; });
    });
    lists.allocate_from_degrees(comm.team());
    comm.team().run(forward_.size(), [&](size_t bin, int) {
      constexpr size_t kWidth = size_t{1} << Bins<Arc>::kShift;
      const size_t first = bin * kWidth;
      Array<u64> next(lists.offsets.slice(first, std::min<size_t>(first + kWidth, dense.count())));
      for_arcs(bin, [&](Vertex source, const Arc& arc) {
        const u64 place = next[source - first]++;
        lists.targets[place] = low_half(ends_of(arc));
        if constexpr (kWeighted) lists.weights[place] = weight_of(arc);
      });
      forward_[bin] = {};
      backward[bin] = {};
      comm.reporter().advance(1);
    });
    return lists;
  }

  Partition ranges_;
  MergeWeights merge_;
  Bins<Arc> forward_;
};

}  // namespace

std::unique_ptr<EdgeStore> EdgeStore::make(const Partition& id_ranges, bool weighted,
                                           MergeWeights merge) {
  if (weighted) return std::make_unique<HalfEdges<Keyed>>(id_ranges, merge);
  return std::make_unique<HalfEdges<u64>>(id_ranges, merge);
}

}  // namespace shardscan
