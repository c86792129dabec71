#include "scan/shuffle.hpp"

#include "scan/clusters/pair_exchange.hpp"
#include "scan/state/arc_batches.hpp"

namespace shardscan {

Array<u64> shuffle_bridges(Comm& comm, ScanState& state) {
  if (!state.any_cut) return {};
  const auto from_core = [&](const Arc& arc) { return state.status.is_core(arc.source); };
  return collect_pairs(comm, state.owners, state.items(), [&](size_t item, const auto& send) {
    for_cut_arcs_of_item(state, state.cut.similar, item, from_core, [&](const Arc& arc) {
      state.cut.similar.remove(arc.index);
      send(arc.target, state.owners.first() + arc.source);
    });
  });
}

Array<u64> shuffle_remaining_pairs(Comm& comm, ScanState& state, const Clusters& clusters,
                                   const GlobalBits& is_core) {
  const CoreStatus& status = state.status;
  const auto touches_core = [&](const Arc& arc) {
    return either(status.is_core(arc.source), is_core[arc.target]);
  };
  return collect_pairs(comm, state.owners, state.items(), [&](size_t item, const auto& send) {
    for_cut_arcs_of_item(state, state.cut.similar, item, touches_core, [&](const Arc& arc) {
      state.cut.similar.remove(arc.index);
      if (status.is_core(arc.source)) {
        send(arc.target, clusters.id(arc.source));
      } else {
        send(state.owners.first() + arc.source, arc.target);
      }
    });
  });
}

}  // namespace shardscan
