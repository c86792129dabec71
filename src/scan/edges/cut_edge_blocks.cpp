#include "scan/edges/cut_edge_blocks.hpp"

#include <numeric>

namespace shardscan {

CutEdgeBlocks::CutEdgeBlocks(Comm& comm, const ShardEdges& edges, const ArcSet& set,
                             const EdgeChooser& choose, const VertexRows& rows, Rooms& rooms)
    : edges_(edges),
      task_words_(comm.team().grain(edges.words(), 16, 4096)),
      tasks_(divide_up(edges.words(), task_words_)) {
  std::array<u64, 256> bytes_by_class{};
  for (size_t at = 0; at < bytes_by_class.size(); ++at)
    bytes_by_class[at] = rows.most_bytes(edges.classes.most_degree(at));
  pull_.emplace(comm, edges.halo, choose_edges(comm.team(), set, choose, rooms),
                [&](Local ghost) { return bytes_by_class[edges.classes[ghost]]; });
  sort_by_block(comm.team());
}

VertexSet CutEdgeBlocks::choose_edges(const Team& team, const ArcSet& set,
                                      const EdgeChooser& choose, Rooms& rooms) {
  VertexSet targets(edges_.halo.size());
  PerThread<Array<u32>> scratches(team);
  team.for_ranges(edges_.words(), task_words_, [&](size_t begin, size_t end, int thread) {
    Array<u32>& arcs = scratches[thread];
    arcs.clear();
    edges_.for_batches_in(set, Side::cut, begin, end, choose, rooms[thread], [&](EdgeBatch& batch) {
      arcs.append({batch.arcs.data(), batch.size});
      targets.add_all({batch.targets.data(), batch.size});
    });
    Array<u32>& kept = tasks_[begin / task_words_].arcs = Array<u32>::uninitialized();
    kept.append(arcs);
  });
  return targets;
}

void CutEdgeBlocks::find_targets(size_t task, std::span<const u32> arcs, Vertex* targets) const {
  const Vertex* const positions = edges_.lists.targets.data() + first_arc(task);
  for_each_fetched<kFetchLead>(
      arcs.size(), [=](size_t at) { prefetch(positions + arcs[at]); },
      [=](size_t at) { targets[at] = positions[arcs[at]]; });
  edges_.halo.localise_ghosts({targets, arcs.size()});
}

void CutEdgeBlocks::sort_by_block(const Team& team) {
  PerThread<Array<u32>> scratches(team);
  team.run(tasks_.size(), [&](size_t index, int thread) {
    auto& [arcs, starts] = tasks_[index];
    if (arcs.empty()) return;
    starts = Array<u32>(pull_->blocks() + size_t{1});
    starts[pull_->blocks()] = arcs.size();
    if (pull_->blocks() == 1) return;

    scratches[thread].resize(3 * arcs.size());
    u32* const targets = scratches[thread].data();
    u32 *const blocks = targets + arcs.size(), *const unsorted = blocks + arcs.size();
    find_targets(index, arcs, targets);
    for_each_fetched<kFetchLead>(
        arcs.size(), [&](size_t at) { prefetch(pull_->turns() + targets[at]); },
        [&](size_t at) { blocks[at] = pull_->block_of_turn(pull_->turns()[targets[at]]); });
    for (size_t at = 0; at < arcs.size(); ++at) ++starts[blocks[at]];
    std::partial_sum(starts.begin(), starts.end() - 1, starts.begin());
    std::ranges::copy(arcs, unsorted);
    for (size_t at = arcs.size(); at-- > 0;) arcs[--starts[blocks[at]]] = unsorted[at];
  });
}

void CutEdgeBlocks::for_batches(const Team& team, u32 block, Rooms& rooms, BatchUser use) const {
  team.run(tasks_.size(), [&](size_t index, int thread) {
    const auto& [arcs, starts] = tasks_[index];
    if (arcs.empty()) return;
    EdgeBatch& batch = rooms[thread][0];
    batch.side = Side::cut;
    batch.first_arc = first_arc(index);
    batch.turns = pull_->turns();
    batch.first_turn = pull_->first_turn(block);
    for (size_t from = starts[block]; from < starts[block + 1]; from += kMostInBatch) {
      const auto some = arcs.slice(from, std::min<size_t>(from + kMostInBatch, starts[block + 1]));
      batch.size = some.size();
      std::ranges::copy(some, batch.arcs.begin());
      find_targets(index, some, batch.targets.data());
      for (size_t at = 0; at < some.size(); ++at) {
        prefetch(batch.turns + batch.targets[at]);
        batch.sources[at] = edges_.source_of(batch.first_arc + some[at]);
      }
      use(batch, thread);
    }
  });
}

}  // namespace shardscan
