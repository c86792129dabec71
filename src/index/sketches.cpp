#include "index/sketches.hpp"

#include "comm/global_bits.hpp"
#include "graph/neighbours.hpp"
#include "index/triangles.hpp"
#include "similarity/sketcher.hpp"

namespace shardscan {

Array<Level> estimate_levels(Comm& comm, const Shard& shard, const IndexRecipe& recipe) {
  const Adjacency& lists = shard.lists;
  const Partition& owners = shard.partition;
  const Team& team = comm.team();
  const u32 most_degree = most_exact_degree(recipe.measure, recipe.samples);
  const auto is_sketched = [&](Vertex vertex) { return lists.degree(vertex) > most_degree; };
  const Array<Vertex> sketched = team.select(lists.vertices(), is_sketched);
  Array<Level> levels = comm.any(sketched.size() < lists.vertices())
                            ? count_triangles_for_levels(comm, shard, recipe.measure, most_degree)
                            : Array<Level>(lists.arcs());

  const Sketcher sketcher(recipe.measure, recipe.samples, recipe.seed, *recipe.kernels);
  const size_t words = sketcher.words();
  Array<u64> sketches(sketched.size() * words);
  Array<u32> slots(lists.vertices());
  comm.reporter().begin("sketching", sketched.size());
  team.run(sketched.size(), [&](size_t slot, int) {
    const Vertex vertex = sketched[slot];
    slots[vertex] = static_cast<u32>(slot);
    const double* weights =
        uses_weights(recipe.measure) ? &lists.weights[lists.offsets[vertex]] : nullptr;
    sketcher.sketch(owners.first() + vertex, lists.neighbours(vertex), weights,
                    &sketches[slot * words]);
    comm.reporter().advance(1);
  });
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
    for_owner_runs(owners, list, [&](int rank, size_t begin, size_t end) {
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
