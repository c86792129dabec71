#include "scan/state/scan_state.hpp"

#include "graph/neighbours.hpp"

namespace shardscan {

ScanState::ScanState(Comm& comm, const Shard& shard, const Query& query, const Tuning& tuning)
    : owners(shard.partition),
      lists(shard.lists),
      threshold(query.measure, query.epsilon),
      quorum(static_cast<u32>(std::min(query.mu - 1, kMaxVertices))),
      kernels(*tuning.kernels),
      lazy(tuning.lazy),
      sources(Array<WordSources>::uninitialized(words())),
      inner{ArcSet(lists.arcs()), ArcSet(lists.arcs())},
      cut{ArcSet(lists.arcs()), ArcSet(lists.arcs())},
      distant(lists.arcs()),
      window(tuning.window.value_or(std::max<u64>(2048, owners.total() / 512))),
      status(lists.vertices(), quorum),
      compresses(comm.size() > 2),
      tabled_degrees_(uses_weights(query.measure) ? 0 : kMostTabledDegrees) {
  for (u32 a = 0; a < tabled_degrees_; ++a) {
    for (u32 b = 0; b <= a; ++b)
      demands_[a][b] = demands_[b][a] = static_cast<std::int8_t>(demand_of(a, b, 1));
  }
  if (query.measure == Measure::extended) heaviest_weight_ = heaviest_weight_of(comm, lists);
  if (query.measure == Measure::weighted_cosine)
    weight_summaries = summarise_weights(comm.team(), lists);
}

}  // namespace shardscan
