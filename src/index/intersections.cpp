#include "index/intersections.hpp"

#include "graph/arc_block.hpp"
#include "index/arc_levels.hpp"
#include "scan/edges/arc_set.hpp"

namespace shardscan {
namespace {

constexpr int kOctave = 8;

/// The logarithm of a degree, in kOctave steps for each doubling.
u8 height_of(u32 degree) {
  // A float's leading bits are its exponent, and then the steps within the octave.
  const auto steps = [](float value) { return std::bit_cast<u32>(value) >> 20; };
  return std::min(steps(static_cast<float>(std::max(degree, 1U))) - steps(1), 255U);
}

/// An edge is taken at its higher end, which has the longer list. Positions break ties.
bool is_above(u8 height, Vertex position, u8 other_height, Vertex other) {
  return other_height < height + (position < other ? 1 : 0);
}

/// Tells which end of a cut edge sends its list to the other's rank.
///
/// The longer list is then marked once for all its edges there, as it is within a rank. But among
/// p ranks that sends up to p words for each edge, so a list that is much shorter than both that
/// and the other list goes instead. So does any list in place of a giant one.
class SendingRule {
 public:
  /// Edges are wanted only if their lower ends are at most `most_height`.
  SendingRule(int ranks, u8 most_height) : ranks_(height_of(ranks)), most_height_(most_height) {}

  [[nodiscard]] bool sends(u8 height, Vertex position, u8 other_height, Vertex other) const {
    const u8 low = std::min(height, other_height), high = std::max(height, other_height);
    const bool higher_sends = both(std::min(high, ranks_) <= low + kMostRise, high < kGiant);
    return both(low <= most_height_,
                is_above(height, position, other_height, other) == higher_sends);
  }

 private:
  static constexpr int kMostRise = kOctave, kGiant = 18 * kOctave;

  u8 ranks_, most_height_;
};

// A list travels as its vertex's position and its members. For weighted cosine, its
// WeightSummary::scale and its weights follow.
size_t record_words(size_t members, bool is_weighted) {
  return (1 + members) * (is_weighted ? 3 : 1);
}

ListedSource source_in(Record record, bool is_weighted) {
  const List list = record.subspan(1, record.size() / (is_weighted ? 3 : 1) - 1);
  if (!is_weighted) return {Position(record[0]), list, 0, nullptr};
  const auto* doubles = reinterpret_cast<const std::byte*>(list.data() + list.size());
  return {Position(record[0]), list, double_at(doubles), doubles + sizeof(double)};
}

class Intersections {
 public:
  Intersections(Comm& comm, const Shard& shard, const IndexRecipe& recipe, u32 most_degree)
      : comm_(comm),
        team_(comm.team()),
        owners_(shard.partition),
        lists_(shard.lists),
        is_weighted_(recipe.measure == Measure::weighted_cosine),
        most_height_(height_of(most_degree)),
        rule_(comm.size(), most_height_),
        heights_(comm, owners_, lists_,
                 [&](Vertex vertex) { return height_of(lists_.degree_in_turn(vertex)); }),
        inputs_{shard, recipe,
                recipe.mark_bytes.value_or(mark_bytes_for(lists_.arcs(), team_.size())),
                recipe.measure == Measure::extended ? heaviest_weight_of(comm, lists_) : 1,
                is_weighted_ ? summarise_weights(team_, lists_) : Array<WeightSummary>()},
        levels_(lists_.arcs()),
        asked_(comm.size() > 1 ? lists_.arcs() : 0),
        computers_(team_, inputs_, levels_),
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
    for (u64 arc = begin; arc < end; arc += kBlock) {
      const size_t size = std::min<u64>(kBlock, end - arc);
      block.load(arc, arc + size);
      const Vertex *const sources = block.sources(), *const targets = &lists_.targets[arc];
      const u8 *const near = block.source_bytes(), *const far = block.target_bytes();
      const Vertex first = owners_.first();
      size_t kept = batch.size;
      for_each_if(
          size,
          [=, count = owners_.count(), most = most_height_](size_t at) {
            return both(is_above(near[at], sources[at], far[at], targets[at]),
                        both(targets[at] - first < count, far[at] <= most));
          },
          [&](size_t at) {
            batch.sources[kept] = sources[at] - first;
            batch.source_degrees[kept] = lists_.degree(sources[at] - first);
            batch.targets[kept] = Local(targets[at] - first);
            batch.results[kept++] = &levels_[arc + at];
          });
      batch.size = kept;
      if (comm_.size() > 1) choose_asked_arcs(block, arc, size);
      if (kept + kBlock > kMostInBatch || arc + size == end)
        computers_[thread].compute(batch, [&](u32 vertex) { return source_at(Local(vertex)); });
    }
  }

  void choose_asked_arcs(const ArcBlock& block, u64 first_arc, size_t size) {
    for (size_t from = 0; from < size; from += kWordArcs) {
      const Vertex *const sources = block.sources() + from, *const targets =
                                                                &lists_.targets[first_arc + from];
      const u8 *const near = block.source_bytes() + from, *const far = block.target_bytes() + from;
      asked_.word((first_arc + from) / kWordArcs) = bits_where(
          std::min(kWordArcs, size - from),
          [=, rule = rule_, first = owners_.first(), count = owners_.count()](size_t at) {
            return both(targets[at] - first >= count,
                        rule.sends(near[at], sources[at], far[at], targets[at]));
          });
    }
  }

  [[nodiscard]] ListedSource source_at(Local vertex) const {
    if (!is_weighted_) return {owners_.position_of(vertex), lists_.neighbours(vertex), 0, nullptr};
    return {owners_.position_of(vertex), lists_.neighbours(vertex), inputs_.summaries[vertex].scale,
            reinterpret_cast<const std::byte*>(&lists_.weights[lists_.offsets[vertex]])};
  }

  /// A list goes once to each rank that needs it, and the levels of its edges there come back.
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
    const auto count_asked = [&](size_t begin, size_t end) {
      u32 count = 0;
      asked_.for_words_in(first_arc + begin, first_arc + end,
                          [&](size_t, u64 bits) { count += count_ones(bits); });
      return count;
    };
    if (list.empty() || count_asked(0, list.size()) == 0) return;
    for_owner_runs(owners_, list, out, [&](int rank, size_t begin, size_t end) {
      const u32 asked = count_asked(begin, end);
      if (asked == 0) return;
      const auto words = out.record(rank, record_words(list.size(), is_weighted_), asked);
      words[0] = owners_.position_of(vertex);
      std::ranges::copy(list, &words[1]);
      if (is_weighted_) {
        std::memcpy(&words[1 + list.size()], &inputs_.summaries[vertex].scale, sizeof(double));
        std::memcpy(&words[3 + list.size()], &lists_.weights[first_arc],
                    list.size() * sizeof(double));
      }
      u64* tickets = out.await_all(rank, asked);
      asked_.for_words_in(first_arc + begin, first_arc + end, [&](size_t word, u64 bits) {
        for (; bits != 0; bits &= bits - 1) *tickets++ = word * kWordArcs + std::countr_zero(bits);
      });
    });
  }

  void answer_lists(const Records& records, std::span<Level> answers) {
    const auto source_of = [&](u32 index) { return source_in(records[index], is_weighted_); };
    const auto answer_some = [&](size_t begin, size_t end, int thread) {
      ListedArcs& batch = batches_[thread];
      Level* answer = &answers[records.first_answer(begin)];
      for (size_t index = begin; index < end; ++index) {
        const ListedSource source = source_of(index);
        const u8 height = height_of(source.list.size());
        const List onward = source.list.subspan(lower_bound_index(source.list, owners_.first()));
        const List here = onward.first(lower_bound_index(onward, owners_.end_of(comm_.rank())));
        const auto local = [&](size_t at) { return owners_.local_of(Position(here[at])); };
        for_each_if(
            here.size(),
            [&](size_t at) {
              return rule_.sends(height, source.position, heights_.own()[local(at)], here[at]);
            },
            [&](size_t at) {
              batch.sources[batch.size] = index;
              batch.source_degrees[batch.size] = source.list.size();
              batch.targets[batch.size] = local(at);
              batch.results[batch.size] = answer++;
              if (++batch.size == kMostInBatch) computers_[thread].compute(batch, source_of);
            });
      }
      computers_[thread].compute(batch, source_of);
    };
    team_.for_ranges(records.size(), team_.grain(records.size(), 1, 512), answer_some);
  }

  Comm& comm_;
  const Team& team_;
  const Partition& owners_;
  const Adjacency& lists_;
  bool is_weighted_;
  /// Of the lower ends whose edges are wanted.
  u8 most_height_;
  SendingRule rule_;
  NeighbourValues<u8> heights_;
  const LevelInputs inputs_;
  Array<Level> levels_;
  /// The cut arcs whose sources send their lists.
  ArcSet asked_;
  PerThread<ArcLevels> computers_;
  PerThread<ListedArcs> batches_;
};

}  // namespace

Array<Level> intersect_for_levels(Comm& comm, const Shard& shard, const IndexRecipe& recipe,
                                  u32 most_degree) {
  return Intersections(comm, shard, recipe, most_degree).run();
}

}  // namespace shardscan
