#include "scan/edges/shard_edges.hpp"

#include "scan/edges/cut_edge_blocks.hpp"

namespace shardscan {
namespace {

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
  // Long runs keep threads off each other's cache lines; many runs even out their finishing times.
  const Team& team = comm.team();
  const size_t grain =
      team.size() == 1 ? 2048 : std::clamp<size_t>((end - begin) / (64 * team.size()), 16, 2048);
  team.for_ranges_apart(end - begin, grain, [&](size_t from, size_t to, int thread) {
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
  const CutEdgeBlocks blocks(comm, *this, cut, choose, rows, rooms);
  blocks.pull().run(comm, rows, [&](u32 block) {
    blocks.for_batches(comm.team(), block, rooms, use);
    const size_t begin = even_split(words(), block, blocks.pull().blocks());
    const size_t end = even_split(words(), block + 1, blocks.pull().blocks());
    if (inner == nullptr) return comm.reporter().advance(end - begin);
    for_batches_in_parallel(comm, *inner, Side::inner, begin, end, choose, rooms, use);
  });
}

}  // namespace shardscan
