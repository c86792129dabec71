#include "index/sketches.hpp"

#include "comm/global_bits.hpp"
#include "graph/neighbours.hpp"
#include "index/intersections.hpp"
#include "similarity/sketcher.hpp"

namespace shardscan {
namespace {

/// The chosen vertices' sketches, end to end. Members go by their ordinals, and in that order, so
/// that neither a hash nor a rounding depends on how the graph is stored.
Array<u64> sketch_all(Comm& comm, const Shard& shard, const Sketcher& sketcher, bool weighted,
                      std::span<const Vertex> chosen) {
  const Adjacency& lists = shard.lists;
  Array<Vertex> members = values_at_targets<Vertex>(
      comm, shard.partition, lists, [&](Vertex vertex) { return shard.ordinals[vertex]; });
  Array<u64> sketches(chosen.size() * sketcher.words());
  comm.reporter().begin("sketching", chosen.size());
  comm.team().run(chosen.size(), [&](size_t slot, int) {
    const u64 first = lists.offsets[chosen[slot]];
    const std::span<Vertex> list = members.slice(first, lists.offsets[chosen[slot] + 1]);
    Array<double> weights;
    if (weighted) {
      Array<u64> places;
      for (u32 place = 0; place < list.size(); ++place) places.push_back(pack(list[place], place));
      sort_ascending(places);
      for (const u64 place : places) weights.push_back(lists.weights[first + low_half(place)]);
    }
    sort_ascending(list);
    sketcher.sketch(shard.ordinals[chosen[slot]], list, weights.data(),
                    &sketches[slot * sketcher.words()]);
    comm.reporter().advance(1);
  });
  return sketches;
}

}  // namespace

Array<Level> estimate_levels(Comm& comm, const Shard& shard, const IndexRecipe& recipe) {
  const Adjacency& lists = shard.lists;
  const Partition& owners = shard.partition;
  const Team& team = comm.team();
  const auto most_degree = static_cast<u32>(recipe.samples);
  const auto is_sketched = [&](Vertex vertex) { return lists.degree(vertex) > most_degree; };
  const Array<Vertex> sketched = team.select(lists.vertices(), is_sketched);
  const Sketcher sketcher(recipe.measure, recipe.samples, recipe.seed, *recipe.kernels);
  const size_t words = sketcher.words();
  const Array<u64> sketches =
      sketch_all(comm, shard, sketcher, uses_weights(recipe.measure), sketched);
  Array<Level> levels = comm.any(sketched.size() < lists.vertices())
                            ? intersect_for_levels(comm, shard, recipe, most_degree)
                            : Array<Level>(lists.arcs());

  Array<u32> slots(lists.vertices());
  team.for_each(sketched.size(), [&](u32 slot) { slots[sketched[slot]] = slot; });
  const auto sketch_at = [&](Vertex position) {
    return &sketches[slots[position - owners.first()] * words];
  };

  // Both ends estimate an edge, which costs less than looking up the reverse arc. A record is a
  // sketch, then its targets.
  const GlobalBits has_sketch(comm, owners, is_sketched);
  comm.reporter().begin("comparing sketches", sketched.size());
  const auto write = [&](size_t slot, Outbox& out) {
    const List list = lists.neighbours(sketched[slot]);
    const u64 first_arc = lists.offsets[sketched[slot]];
    for_owner_runs(owners, list, out, [&](int rank, size_t begin, size_t end) {
      const auto wanted = static_cast<u32>(std::count_if(&list[begin], &list[begin] + (end - begin),
                                                         [&](Vertex v) { return has_sketch[v]; }));
      u32* next = nullptr;
      if (rank != comm.rank() && wanted > 0) {
        next = out.record(rank, 2 * words + wanted, wanted).data();
        std::memcpy(std::exchange(next, next + 2 * words), &sketches[slot * words],
                    words * sizeof(u64));
      }
      for (size_t place = begin; place < end; ++place) {
        if (!has_sketch[list[place]]) continue;
        if (next == nullptr) {
          levels[first_arc + place] =
              sketcher.estimate(&sketches[slot * words], sketch_at(list[place]));
        } else {
          *next++ = list[place];
          out.await(rank, first_arc + place);
        }
      }
    });
    comm.reporter().advance(1);
  };
  const auto answer = [&](const Records& records, std::span<Level> answers) {
    team.run(records.size(), [&](size_t index, int) {
      Array<u64> visitor(words);
      std::memcpy(visitor.data(), records[index].data(), words * sizeof(u64));
      Level* next = &answers[records.first_answer(index)];
      for (const Vertex target : records[index].subspan(2 * words)) {
        *next++ = sketcher.estimate(visitor.data(), sketch_at(target));
      }
    });
  };
  ask_records<Level>(comm, sketched.size(), write, answer,
                     [&](u64 arc, Level level) { levels[arc] = level; });
  return levels;
}

}  // namespace shardscan
