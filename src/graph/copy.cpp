#include "graph/copy.hpp"

namespace shardscan {
namespace {

template <class T>
Array<T> copy_of(const Team& team, const Array<T>& values) {
  Array<T> copy(0);
  team.append(copy, values);
  return copy;
}

}  // namespace

Names copy_of(const Team& team, const Names& names) {
  const NameList& own = names.own;
  return {names.partition,
          {own.numeric,
           copy_of(team, own.numbers),
           {copy_of(team, own.texts.bytes), copy_of(team, own.texts.ends)}}};
}

ShardedGraph copy_of(const Team& team, const ShardedGraph& graph, bool with_weights) {
  const Shard& shard = graph.shard;
  const bool weighted = with_weights && shard.lists.weighted;
  Adjacency lists{copy_of(team, shard.lists.offsets), copy_of(team, shard.lists.targets),
                  weighted ? copy_of(team, shard.lists.weights) : Array<double>(), weighted};
  return {{shard.partition, std::move(lists), copy_of(team, shard.ordinals)},
          copy_of(team, graph.names),
          graph.order,
          graph.origin,
          graph.edges};
}

}  // namespace shardscan
