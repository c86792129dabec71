#include "scan/edges/shard_edges.hpp"

#include "scan/edges/cut_edge_blocks.hpp"

namespace shardscan {
namespace {

/// The more of a vertex's edges a block holds, the more of them share the work on its own row.
constexpr u32 kUsualBlocks = 48;

Array<WordSources> find_word_sources(const Team& team, const Adjacency& lists) {
  auto sources = Array<WordSources>::uninitialized(divide_up(lists.arcs(), kWordArcs));
  team.for_ranges(
      sources.size(), team.grain(sources.size(), 64, 4096),
      [&, arcs = lists.arcs()](size_t begin, size_t end, int) {
        const u64* const list_ends = &lists.offsets[1];
        size_t vertex = lower_bound_index<u64>(lists.offsets, begin * kWordArcs + 1) - 1;
        for (size_t word = begin; word < end; ++word) {
          while (list_ends[vertex] <= word * kWordArcs) ++vertex;
          prefetch_ahead(list_ends + vertex);
          const size_t first = vertex;
          u64 starts = 0;
          for (const u64 stop = std::min(arcs, (word + 1) * kWordArcs); list_ends[vertex] < stop;)
            starts |= u64{1} << list_ends[vertex++] % kWordArcs;
          sources[word] = {starts, static_cast<Vertex>(first),
                           vertex - first != count_ones(starts)};
        }
      });
  return sources;
}

}  // namespace

ShardEdges::ShardEdges(Comm& comm, const Shard& shard, const Halo& ghosts, double size_ratio,
                       const Kernels& chosen_kernels)
    : owners(shard.partition),
      lists(shard.lists),
      halo(ghosts),
      kernels(chosen_kernels),
      classes(comm, halo, lists, size_ratio),
      sources_(find_word_sources(comm.team(), lists)) {}

void ShardEdges::for_batches_in(const ArcSet& set, Side side, size_t word, size_t end,
                                const EdgeChooser& choose, BatchPair& room,
                                FunctionRef<void(EdgeBatch&)> use) const {
  constexpr size_t kListed = 448, kLeastUsed = 512;
  static_assert(kLeastUsed + kListed + kWordArcs <= kMostInBatch);
  const ArcTable table{lists.offsets.data(), lists.targets.data(), sources_.data(),
                       side == Side::inner ? owners.first() : 0, word * kWordArcs};
  for (EdgeBatch& batch : room) {
    batch.side = side;
    batch.first_arc = table.first_arc;
  }
  EdgeBatch &kept = room[0], &listed = room[choose ? 1 : 0];
  kept.size = 0;
  while (word < end) {
    listed.size = 0;
    const size_t first = word;
    word = kernels.list_edges(table, set.data(), word, end, choose ? kListed : kLeastUsed, listed);
    if (side == Side::cut) halo.localise_ghosts({listed.targets.data(), listed.size});
    if (choose) choose(listed, first, word, kept);
    if (kept.size < (word < end ? kLeastUsed : 1)) continue;
    use(kept);
    kept.size = 0;
  }
}

void ShardEdges::for_batches_in_parallel(const Comm& comm, const ArcSet& set, Side side,
                                         size_t begin, size_t end, const EdgeChooser& choose,
                                         PerThread<BatchPair>& rooms, BatchUser use) const {
  // Long chunks avoid false sharing, and many chunks balance the load.
  const Team& team = comm.team();
  const size_t grain =
      team.size() == 1 ? 2048 : std::clamp<size_t>((end - begin) / (64 * team.size()), 16, 2048);
  team.for_ranges_stealing(end - begin, grain, [&](size_t from, size_t to, int thread) {
    for_batches_in(set, side, begin + from, begin + to, choose, rooms[thread],
                   [&](EdgeBatch& batch) { use(batch, thread); });
    comm.reporter().advance(to - from);
  });
}

void ShardEdges::for_batches(const Comm& comm, std::string_view step, const ArcSet& set, Side side,
                             const EdgeChooser& choose, BatchUser use) const {
  if (side == Side::cut && halo.ghosts() == 0) return;
  PerThread<BatchPair> rooms(comm.team());
  comm.reporter().begin(step, words());
  for_batches_in_parallel(comm, set, side, 0, words(), choose, rooms, use);
}

void ShardEdges::for_batches_with_rows(Comm& comm, std::string_view step, const ArcSet* inner,
                                       const ArcSet& cut, VertexRows& rows,
                                       const EdgeChooser& choose, BatchUser use) const {
  if (!halo.any_ghosts()) {
    if (inner != nullptr) for_batches(comm, step, *inner, Side::inner, choose, use);
    return;
  }
  PerThread<BatchPair> rooms(comm.team());
  comm.reporter().begin(step, words());
  const u32 pulls = choose ? 1 : pulls_for(comm, cut);
  for (u32 pull = 0; pull < pulls; ++pull) {
    const auto is_in_pull = [=](const KeptEdge& edge) {
      return (edge.target / 64 & (pulls - 1)) == pull;
    };
    const CutEdgeBlocks blocks(comm, *this, cut, pulls > 1 ? where(is_in_pull) : choose, rows,
                               kUsualBlocks / pulls, rooms);
    const u32 count = blocks.pull().blocks();
    blocks.pull().run(comm, rows, [&](u32 block) {
      blocks.for_batches(comm.team(), block, rooms, use);
      const size_t begin = even_split(words(), pull * count + block, pulls * count);
      const size_t end = even_split(words(), pull * count + block + 1, pulls * count);
      if (inner == nullptr) return comm.reporter().advance(end - begin);
      for_batches_in_parallel(comm, *inner, Side::inner, begin, end, choose, rooms, use);
    });
  }
}

u32 ShardEdges::pulls_for(Comm& comm, const ArcSet& cut) const {
  const auto [edges, arcs] = comm.sum_pair(
      comm.team().sum(words(), [&](size_t word) { return count_ones(cut.word(word)); }),
      lists.arcs());
  return std::bit_ceil<u32>(divide_up(CutEdgeBlocks::kBytesAnEdge * edges, arcs));
}

}  // namespace shardscan
