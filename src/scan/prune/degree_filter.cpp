#include "scan/prune/degree_filter.hpp"

#include "graph/arc_block.hpp"
#include "similarity/signature.hpp"

namespace shardscan {
namespace {

constexpr size_t kBlockWords = ArcBlock::kMostArcs / kWordArcs;
/// Of the ratio of lengths along a steep arc.
constexpr double kSteepOctaves = 2;

/// Fills the words from `begin` to `end` of every set, and returns how many of the arcs are cut.
u64 filter_block(const ArcBlock& block, size_t begin, size_t end, const DegreeClasses& classes,
                 Filtered& result) {
  const Partition& owners = result.edges.owners;
  const Adjacency& lists = result.edges.lists;
  // In copies, which the stores cannot be changing.
  const u64 all_arcs = lists.arcs();
  const auto compare_degrees = result.edges.kernels.compare_degrees;
  DegreeInput input{block.sources(),
                    &lists.targets[begin * kWordArcs],
                    block.source_bytes(),
                    block.target_bytes(),
                    classes.reach(),
                    classes.class_of(kShortList),
                    classes.steps_in(kSteepOctaves),
                    owners.first(),
                    owners.count(),
                    owners.ranks() > 1,
                    static_cast<Vertex>(owners.total() / 2)};
  std::array<Vertex, kWordArcs> padded;
  u64 cut_arcs = 0;
  for (size_t word = begin; word < end; ++word) {
    const size_t arcs = std::min<u64>(kWordArcs, all_arcs - word * kWordArcs);
    if (arcs < kWordArcs) {
      std::fill(std::copy_n(input.targets, arcs, padded.begin()), padded.end(), 0);
      input.targets = padded.data();
    }
    prefetch_ahead(&result.edges.sources[word]);
    for (const ArcSet* set :
         {&result.passed.arcs, &result.is_long, &result.is_steep, &result.undecided.edges.inner})
      prefetch_ahead(set->data() + word);
    const DegreeOutput bits = compare_degrees(input);
    const Vertex* const sources = input.sources;
    input.go_to_next_word();
    const u64 real = ~u64{0} >> (kWordArcs - arcs), starts = bits.begins_list & real & ~u64{1};
    const bool skips = sources[arcs - 1] - sources[0] != count_ones(starts);
    result.edges.sources[word] = {starts | (skips ? 1 : 0), sources[0] - owners.first()};
    const u64 passed = bits.passes & real;
    result.passed.arcs.word(word) = passed;
    result.is_long.word(word) = passed & ~bits.is_short;
    result.is_steep.word(word) = bits.is_steep & ~bits.is_cut;
    result.undecided.edges.inner.word(word) = passed & bits.leads & ~bits.is_cut;
    if (!input.may_be_cut) continue;
    result.is_cut.word(word) = bits.is_cut & real;
    result.undecided.edges.cut.word(word) = passed & bits.leads & bits.is_cut;
    cut_arcs += count_ones(bits.is_cut & real);
  }
  return cut_arcs;
}

}  // namespace

Filtered filter_by_degree(Comm& comm, const Shard& shard, const DegreeClasses& classes, u32 quorum,
                          const Kernels& kernels) {
  const Adjacency& lists = shard.lists;
  Filtered result{{shard.partition, lists, kernels, {}},
                  {EdgeSet(lists.arcs()), CoreStatus(lists.vertices(), quorum)},
                  {ArcSet(lists.arcs()), VertexSet(lists.vertices())},
                  ArcSet(lists.arcs()),
                  ArcSet(lists.arcs()),
                  ArcSet(lists.arcs())};
  ShardEdges& edges = result.edges;
  edges.sources = Array<WordSources>::uninitialized(edges.words());
  comm.reporter().begin("filtering by degree", edges.words());
  const size_t grain = kBlockWords * comm.team().grain(edges.words() / kBlockWords, 8, 128);
  comm.team().for_ranges(edges.words(), grain, [&](size_t begin, size_t end, int) {
    ArcBlock block(shard, classes.bytes(), begin * kWordArcs);
    u64 cut_arcs = 0;
    for (size_t word = begin; word < end; word += kBlockWords) {
      const size_t stop = std::min(end, word + kBlockWords);
      block.load(word * kWordArcs, std::min(stop * kWordArcs, lists.arcs()));
      cut_arcs += filter_block(block, word, stop, classes, result);
    }
    fetch_add(edges.cut_arcs, cut_arcs);
    comm.reporter().advance(end - begin);
  });
  edges.any_cut = comm.any(edges.cut_arcs > 0);
  return result;
}

void leave_steep_edges(const Team& team, Filtered& filtered) {
  ArcSet steep = std::move(filtered.is_steep);
  const u64 any = team.max(filtered.edges.words(), [&](size_t word) {
    return steep.word(word) &= filtered.passed.arcs.word(word);
  });
  if (any == 0) return;
  filtered.edges.for_counts_by_list(team, steep, [&](Local first, std::span<const u32> counts) {
    filtered.passed.incomplete.add_if(first, counts.size(),
                                      [&](size_t at) { return counts[at] != 0; });
  });
}

void count_passed(const Team& team, Filtered& filtered, std::span<const u32> further) {
  filtered.edges.for_counts_by_list(
      team, filtered.passed.arcs, [&](Local first, std::span<u32> counts) {
        if (!further.empty())
          std::transform(counts.begin(), counts.end(), &further[first], counts.begin(),
                         std::plus());
        filtered.undecided.cores.start(first, counts);
      });
}

}  // namespace shardscan
