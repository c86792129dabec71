#include "index/intersections.hpp"

#include "base/parallel_sort.hpp"
#include "graph/arc_block.hpp"
#include "index/arc_levels.hpp"

namespace shardscan {
namespace {

/// The logarithm of a degree, in eight steps to the octave.
u8 height_of(u32 degree) {
  // A float's leading bits are its exponent, and then the steps within the octave.
  const auto steps = [](float value) { return std::bit_cast<u32>(value) >> 20; };
  return std::min(steps(static_cast<float>(std::max(degree, 1U))) - steps(1), 255U);
}

/// An edge is taken at its higher end, which has the longer list. Positions break ties.
bool is_above(u8 height, Vertex position, u8 other_height, Vertex other) {
  return other_height < height + (position < other ? 1 : 0);
}

/// A record from another rank: a position and its list, and for weighted cosine then its
/// WeightSummary::scale and its weights.
struct SentList {
  SentList(Record record, bool is_weighted)
      : position(record[0]), list(record.subspan(1, record.size() / (is_weighted ? 3 : 1) - 1)) {}

  static size_t words(size_t members, bool is_weighted) {
    return (1 + members) * (is_weighted ? 3 : 1);
  }
  [[nodiscard]] const std::byte* doubles() const {
    return reinterpret_cast<const std::byte*>(list.data() + list.size());
  }

  Position position;
  List list;
};

class Intersections {
 public:
  Intersections(Comm& comm, const Shard& shard, const IndexRecipe& recipe, u32 most_degree)
      : comm_(comm),
        team_(comm.team()),
        owners_(shard.partition),
        lists_(shard.lists),
        is_weighted_(recipe.measure == Measure::weighted_cosine),
        most_height_(height_of(most_degree)),
        heights_(comm, owners_, lists_,
                 [&](Vertex vertex) { return height_of(lists_.degree(vertex)); }),
        inputs_{shard, recipe,
                recipe.mark_bytes.value_or(mark_bytes_for(lists_.arcs(), team_.size())),
                recipe.measure == Measure::extended ? heaviest_weight_of(comm, lists_) : 1,
                is_weighted_ ? summarise_weights(team_, lists_) : Array<WeightSummary>()},
        levels_(lists_.arcs()),
        computers_(team_, inputs_),
        batches_(team_) {}

  Array<Level> run() && {
    comm_.reporter().begin("intersecting lists", lists_.slices());
    team_.for_ranges_apart(lists_.slices(), team_.grain(lists_.slices() / 4, 4, 128),
                           [&](size_t begin, size_t end, int thread) {
                             take_inner_edges(begin, end, thread);
                             comm_.reporter().advance(end - begin);
                           });
    if (comm_.size() > 1) take_cut_edges();
    return std::move(levels_);
  }

 private:
  /// Those whose higher ends have them in some slices.
  void take_inner_edges(size_t first_slice, size_t end_slice, int thread) {
    constexpr size_t kBlock = kMostInBatch / 2;
    ListedArcs& batch = batches_[thread];
    const u64 begin = first_slice * Adjacency::kSliceArcs, end = lists_.slice_end(end_slice - 1);
    ArcBlock block(inputs_.shard, heights_, begin);
    size_t kept = 0;
    for (u64 arc = begin; arc < end; arc += kBlock) {
      const size_t size = std::min<u64>(kBlock, end - arc);
      block.load(arc, arc + size);
      const Vertex *const sources = block.sources(), *const targets = &lists_.targets[arc];
      const u8 *const near = block.source_bytes(), *const far = block.target_bytes();
      const Vertex first = owners_.first();
      for_each_if(
          size,
          [=, count = owners_.count(), most = most_height_](size_t at) {
            return both(is_above(near[at], sources[at], far[at], targets[at]),
                        both(targets[at] - first < count, far[at] <= most));
          },
          [&](size_t at) {
            batch.sources[kept] = Local(sources[at] - first);
            batch.arcs[kept++] = arc + at;
          });
      if (kept + kBlock <= kMostInBatch && arc + size < end) continue;
      batch.size = std::exchange(kept, 0);
      find_lists(batch);
      computers_[thread].compute(batch);
      set_both_arcs(batch);
    }
  }

  void find_lists(ListedArcs& batch) const {
    const u64* const offsets = lists_.offsets.data();
    const Vertex* const members = lists_.targets.data();
    const auto target = [&, first = owners_.first()](size_t at) -> size_t {
      return members[batch.arcs[at]] - first;
    };
    for_each_fetched<kFetchLead>(
        batch.size, [&](size_t at) { prefetch_start<2>(&offsets[target(at)], 2); },
        [&](size_t at) {
          batch.overlaps.lists[at] = members + offsets[target(at)];
          batch.overlaps.sizes[at] = offsets[target(at) + 1] - offsets[target(at)];
        });
    if (!is_weighted_) return;
    for_each_fetched<kFetchLead>(
        batch.size, [&](size_t at) { prefetch(&inputs_.summaries[target(at)]); },
        [&](size_t at) {
          batch.weights[at] =
              reinterpret_cast<const std::byte*>(&lists_.weights[offsets[target(at)]]);
          batch.scales[at] = inputs_.summaries[target(at)].scale;
        });
  }

  void set_both_arcs(const ListedArcs& batch) {
    Level* const levels = levels_.data();
    const auto reverse = [&, members = lists_.targets.data()](size_t at) {
      return levels + (batch.overlaps.lists[at] - members) + batch.overlaps.places[at];
    };
    for_each_fetched<kFetchLead>(
        batch.size, [&](size_t at) { prefetch_to_write(reverse(at)); },
        [&](size_t at) { levels[batch.arcs[at]] = *reverse(at) = batch.levels[at]; });
  }

  /// The lower end sends its list, once to each rank with higher ends, and gets their levels back.
  void take_cut_edges() {
    comm_.reporter().begin("intersecting the lists of cut edges", lists_.vertices());
    const auto answer = [&](const Records& records, std::span<Level> answers) {
      answer_lists(records, answers);
    };
    ask_records<Level>(
        comm_, lists_.vertices(),
        [&](size_t vertex, Outbox& out) { send_list(Local(vertex), out); }, answer,
        [&](u64 arc, Level level) { levels_[arc] = level; });
  }

  void send_list(Local vertex, Outbox& out) const {
    if (vertex % 256 == 0) comm_.reporter().advance(256);
    const List list = lists_.neighbours(vertex);
    const u64 first_arc = lists_.offsets[vertex];
    const u8 height = heights_.own()[vertex];
    const Position position = owners_.position_of(vertex);
    if (list.empty() || height > most_height_ ||
        (owners_.owns(list.front()) && owners_.owns(list.back())))
      return;
    const auto leads_up = [&](size_t at) {
      return is_above(heights_.at(first_arc + at), list[at], height, position);
    };
    for_owner_runs(owners_, list, out, [&](int rank, size_t begin, size_t end) {
      if (rank == comm_.rank()) return;
      u32 asked = 0;
      for (size_t at = begin; at < end; ++at) asked += leads_up(at) ? 1 : 0;
      if (asked == 0) return;
      const auto words = out.record(rank, SentList::words(list.size(), is_weighted_), asked);
      words[0] = position;
      std::ranges::copy(list, &words[1]);
      if (is_weighted_) {
        std::memcpy(&words[1 + list.size()], &inputs_.summaries[vertex].scale, sizeof(double));
        std::memcpy(&words[3 + list.size()], &lists_.weights[first_arc],
                    list.size() * sizeof(double));
      }
      u64* tickets = out.await_all(rank, asked);
      for_each_if(
          end - begin, [&](size_t at) { return leads_up(begin + at); },
          [&](size_t at) { *tickets++ = first_arc + begin + at; });
    });
  }

  /// The edges that have arrived together go in the order of their ends here, so that each of those
  /// is put in a table once.
  void answer_lists(const Records& records, std::span<Level> answers) {
    // Each is an end here, above the index of its answer.
    auto edges = Array<u64>::uninitialized(answers.size());
    auto senders = Array<u32>::uninitialized(answers.size());
    team_.for_each(records.size(), [&](size_t index) {
      const SentList sent(records[index], is_weighted_);
      const u8 height = height_of(sent.list.size());
      auto answer = static_cast<u32>(records.first_answer(index));
      for (const Vertex member : sent.list.subspan(lower_bound_index(sent.list, owners_.first()))) {
        if (!owners_.owns(member)) break;
        const Local own = owners_.local_of(Position(member));
        if (!is_above(heights_.own()[own], member, height, sent.position)) continue;
        senders[answer] = index;
        edges[answer] = pack(own, answer);
        ++answer;
      }
    });
    sort_ascending(team_, edges);
    team_.for_ranges(
        edges.size(), team_.grain(edges.size(), 64, kMostInBatch),
        [&](size_t begin, size_t end, int thread) {
          ListedArcs& batch = batches_[thread];
          batch.size = end - begin;
          for (size_t at = 0; at < batch.size; ++at) {
            const SentList sent(records[senders[low_half(edges[begin + at])]], is_weighted_);
            batch.sources[at] = Local(high_half(edges[begin + at]));
            batch.arcs[at] = lists_.arc_to(batch.sources[at], sent.position);
            batch.overlaps.lists[at] = sent.list.data();
            batch.overlaps.sizes[at] = sent.list.size();
            if (!is_weighted_) continue;
            batch.scales[at] = double_at(sent.doubles());
            batch.weights[at] = sent.doubles() + sizeof(double);
          }
          computers_[thread].compute(batch);
          for (size_t at = 0; at < batch.size; ++at)
            levels_[batch.arcs[at]] = answers[low_half(edges[begin + at])] = batch.levels[at];
        });
  }

  Comm& comm_;
  const Team& team_;
  const Partition& owners_;
  const Adjacency& lists_;
  bool is_weighted_;
  /// Of the lower ends whose edges are wanted.
  u8 most_height_;
  NeighbourValues<u8> heights_;
  const LevelInputs inputs_;
  Array<Level> levels_;
  PerThread<ArcLevels> computers_;
  PerThread<ListedArcs> batches_;
};

}  // namespace

Array<Level> intersect_for_levels(Comm& comm, const Shard& shard, const IndexRecipe& recipe,
                                  u32 most_degree) {
  return Intersections(comm, shard, recipe, most_degree).run();
}

}  // namespace shardscan
