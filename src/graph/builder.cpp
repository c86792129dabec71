#include "graph/builder.hpp"

#include <algorithm>

#include "base/atomic.hpp"
#include "comm/global_values.hpp"

namespace shardscan {
namespace {

/// The elements of several batches, cut into exchange items of equal length.
class BatchItems {
 public:
  template <class SizeOf>
  BatchItems(size_t batches, size_t length, const SizeOf& size_of) : length_(length) {
    for (size_t batch = 0; batch < batches; ++batch) {
      sizes_.push_back(size_of(batch));
      per_batch_ = std::max(per_batch_, divide_up(sizes_.back(), length));
    }
  }

  [[nodiscard]] size_t count() const { return sizes_.size() * per_batch_; }

  struct Elements {
    u32 batch, begin, end;
  };
  [[nodiscard]] Elements elements(size_t item) const {
    const auto batch = static_cast<u32>(item / per_batch_);
    const size_t begin = std::min(item % per_batch_ * length_, sizes_[batch]);
    return {batch, static_cast<u32>(begin),
            static_cast<u32>(std::min(begin + length_, sizes_[batch]))};
  }

  /// Calls visit(batch, index) for each element of the item.
  template <class Visit>
  void for_elements(size_t item, const Visit& visit) const {
    const auto [batch, begin, end] = elements(item);
    for (u32 index = begin; index < end; ++index) visit(batch, index);
  }

 private:
  size_t length_;
  size_t per_batch_ = 0;
  std::vector<size_t> sizes_;
};

}  // namespace

GraphBuilder::GraphBuilder(Comm& comm, bool weighted, MergeWeights merge, WeightRange kept_weights)
    : comm_(comm), merging_{merge}, kept_weights_(kept_weights) {
  held_.weighted = weighted;
}

std::vector<Rows> GraphBuilder::make_batches() const {
  std::vector<Rows> batches(4 * comm_.team().size());
  for (Rows& rows : batches) {
    rows.keep_weights = held_.weighted;
    rows.kept_weights = kept_weights_;
  }
  return batches;
}

size_t GraphBuilder::batch_bytes() const {
  // Rows and their ids take up to about four times the text that they came from.
  return std::clamp<size_t>(comm_.buffer_bytes() / (16 * comm_.team().size()), 256, 256 * kKiB);
}

void GraphBuilder::intern_own(std::span<const u64> numbers, std::span<Vertex> ids) {
  dictionary_->intern(ids, [&](size_t at) { return Dictionary::key_of(numbers[at]); });
}

void GraphBuilder::start_dictionary() {
  declare_dropped_ends();
  dictionary_.emplace(comm_);
  Array<Vertex>& ends = held_.ends;
  ask<u64, Vertex>(
      comm_, ends.size(),
      [&](size_t at, Outbox& out) {
        out.ask(dictionary_->owner(Dictionary::key_of(u64{ends[at]})), u64{ends[at]}, at);
      },
      [&](std::span<const u64> numbers, std::span<Vertex> ids) { intern_own(numbers, ids); },
      [&](u64 at, Vertex id) { ends[at] = id; });
}

void GraphBuilder::intern_numbers(std::span<const Rows> batches, Array<u64> Rows::*numbers) {
  scratch_ids_.resize(batches.size());
  const BatchItems items(batches.size(), 128, [&](size_t batch) {
    scratch_ids_[batch].resize((batches[batch].*numbers).size());
    return scratch_ids_[batch].size();
  });
  ask<u64, Vertex>(
      comm_, items.count(),
      [&](size_t item, Outbox& out) {
        const auto [batch, begin, end] = items.elements(item);
        out.send_all((batches[batch].*numbers).slice(begin, end),
                     [&](u64 number) { return dictionary_->owner(Dictionary::key_of(number)); },
                     pack(batch, begin));
      },
      [&](std::span<const u64> asked, std::span<Vertex> ids) { intern_own(asked, ids); },
      [&](u64 request_id, Vertex id) {
        scratch_ids_[high_half(request_id)][low_half(request_id)] = id;
      });
}

/// Fills ids[batch] with those of text_at(batch, index).
template <class TextAt>
void GraphBuilder::intern_texts(std::span<const std::span<Vertex>> ids, const TextAt& text_at) {
  const BatchItems items(ids.size(), comm_.size() == 1 ? Dictionary::kGroup : 8,
                         [&](size_t batch) { return ids[batch].size(); });
  if (comm_.size() == 1) {
    return dictionary_->intern(items.count(), [&](size_t item, Dictionary::Key* keys) {
      const auto [batch, begin, end] = items.elements(item);
      for (u32 index = begin; index < end; ++index)
        *keys++ = Dictionary::key_of(text_at(batch, index));
      return ids[batch].subspan(begin, end - begin);
    });
  }
  ask_records<Vertex>(
      comm_, items.count(),
      [&](size_t item, Outbox& out) {
        items.for_elements(item, [&](u32 batch, u32 index) {
          const std::string_view text = text_at(batch, index);
          const int owner = dictionary_->owner(Dictionary::key_of(text));
          send_text(out, owner, 0, text, 1);
          out.await(owner, pack(batch, index));
        });
      },
      [&](const Records& records, std::span<Vertex> answers) {
        dictionary_->intern(answers,
                            [&](size_t at) { return Dictionary::key_of(text_in(records[at])); });
      },
      [&](u64 request_id, Vertex id) { ids[high_half(request_id)][low_half(request_id)] = id; });
}

void GraphBuilder::intern_names(std::span<Rows> batches) {
  std::vector<std::span<Vertex>> ids;
  for (Rows& rows : batches) {
    rows.ids.resize(rows.known_names + rows.texts.size());
    ids.push_back(rows.ids.slice(rows.known_names, rows.ids.size()));
  }
  intern_texts(ids, [&](size_t batch, size_t index) { return batches[batch].texts[index]; });
}

void GraphBuilder::mark_dropped_ends(std::span<const Rows> batches) {
  for (const Rows& rows : batches) {
    if (!rows.dropped_numbers.empty())
      dropped_ends_.resize(
          std::max<size_t>(dropped_ends_.size(), rows.dropped_number_bits / 64 + 1));
  }
  comm_.team().run(dropped_ends_.empty() ? 0 : batches.size(), [&](size_t batch, int) {
    for (const u64 number : batches[batch].dropped_numbers) {
      const u64 bit = u64{1} << number % 64;
      u64& word = dropped_ends_[number / 64];
      if ((load(word) & bit) == 0) std::atomic_ref(word).fetch_or(bit, std::memory_order_relaxed);
    }
  });
}

// Each becomes a self-loop, on one of the ranks.
void GraphBuilder::declare_dropped_ends() {
  Array<u64> words = std::move(dropped_ends_);
  words.resize(comm_.max(words.size()));
  if (words.empty()) return;
  comm_.or_each(words);
  const Partition shares = Partition::even(comm_, words.size());
  for_set_bits(words.data(), u64{64} * shares.first(), u64{64} * shares.end_of(comm_.rank()),
               [&](u64 number) { std::fill_n(held_.ends.extend(2), 2, number); });
  while (held_.weighted && held_.weights.size() < held_.size()) held_.weights.push_back(0);
}

void GraphBuilder::apply_renames(std::span<const Rows> batches) {
  const auto renames = [](const Rows& rows) { return rows.renames.size() > 0; };
  if (!comm_.any(std::any_of(batches.begin(), batches.end(), renames))) return;
  scratch_ids_.resize(batches.size());
  std::vector<std::span<Vertex>> ids;
  for (size_t batch = 0; batch < batches.size(); ++batch) {
    scratch_ids_[batch].resize(batches[batch].renames.size() / 2);
    ids.emplace_back(scratch_ids_[batch]);
  }
  intern_texts(ids, [&](size_t batch, size_t index) { return batches[batch].renames[2 * index]; });
  const BatchItems items(batches.size(), 8, [&](size_t batch) { return ids[batch].size(); });
  exchange_records(
      comm_, items.count(),
      [&](size_t item, Outbox& out) {
        items.for_elements(item, [&](u32 batch, u32 index) {
          const Vertex id = ids[batch][index];
          send_text(out, dictionary_->id_ranges().owner(id), id,
                    batches[batch].renames[2 * size_t{index} + 1]);
        });
      },
      [&](const Records& labels) {
        for (size_t at = 0; at < labels.size(); ++at) {
          dictionary_->rename(static_cast<Vertex>(number_in(labels[at])), text_in(labels[at]));
        }
      });
}

// A round of batches fills only a few huge pages, so many threads would wait for each in turn.
void GraphBuilder::grow_ends(size_t size) {
  Array<Vertex>& ends = held_.ends;
  if (size > touched_ends_) {
    const size_t from = std::max(touched_ends_, ends.size());
    touched_ends_ = size + std::min(size / 2, (comm_.team().size() - 1) * kHugePage / 8);
    ends.resize(touched_ends_);
    comm_.team().touch_pages(ends.slice(from, touched_ends_));
  }
  ends.resize(size);
}

void GraphBuilder::hold(std::span<const Rows> batches) {
  std::vector<size_t> starts{held_.size()};
  for (const Rows& rows : batches) starts.push_back(starts.back() + rows.size());
  grow_ends(2 * starts.back());
  if (held_.weighted) held_.weights.resize(starts.back());
  comm_.team().run(batches.size(), [&](size_t batch, int) {
    const Rows& rows = batches[batch];
    const std::span<Vertex> ends = held_.ends.slice(2 * starts[batch], 2 * starts[batch + 1]);
    if (dictionary_) {
      std::ranges::transform(rows.named_ends,
                             std::ranges::copy(scratch_ids_[batch], ends.begin()).out,
                             [ids = rows.ids.data()](u32 name) { return ids[name]; });
    } else {
      std::ranges::transform(rows.numbers, ends.begin(), low_half);
    }
    if (held_.weighted) {
      double* weights = held_.weights.data() + starts[batch];
      std::ranges::copy(rows.text_weights, std::ranges::copy(rows.number_weights, weights).out);
    }
    u64 loops = 0;
    for (size_t at = 0; at < ends.size(); at += 2) loops += ends[at] == ends[at + 1] ? 1 : 0;
    fetch_add(self_loops_, loops - rows.declarations);
    fetch_add(rows_, rows.size() - rows.declarations);
  });
}

/// Deals the rows from `first` on to all ranks, so that one that reads a stream keeps only its
/// share.
void GraphBuilder::spread_rows(size_t first) {
  constexpr size_t kItemRows = 64;
  const size_t count = held_.size() - first, words_per_row = held_.weighted ? 4 : 2;
  NumberedRows arrived;
  const auto write = [&](size_t item, Outbox& out) {
    const size_t begin = first + item * kItemRows, rows = std::min(kItemRows, held_.size() - begin);
    const auto rank = static_cast<int>(scale_to(mix(begin + rows_), comm_.size()));
    const std::span<u32> words = out.record(rank, rows * words_per_row);
    std::copy_n(&held_.ends[2 * begin], 2 * rows, words.begin());
    if (held_.weighted) std::memcpy(&words[2 * rows], &held_.weights[begin], rows * sizeof(double));
  };
  exchange_records(comm_, divide_up(count, kItemRows), write, [&](const Records& records) {
    for (size_t at = 0; at < records.size(); ++at) {
      const size_t rows = records[at].size() / words_per_row;
      arrived.ends.append(records[at].first(2 * rows));
      if (held_.weighted)
        std::memcpy(arrived.weights.extend(rows), &records[at][2 * rows], rows * sizeof(double));
    }
  });
  held_.ends.resize(2 * first);
  held_.weights.resize(held_.weighted ? first : 0);
  comm_.team().append(held_.ends, arrived.ends);
  comm_.team().append(held_.weights, arrived.weights);
}

void GraphBuilder::add(std::span<Rows> batches) {
  const auto needs_dictionary = [&](const Rows& rows) {
    // A bit for each end of the dropped rows may take a quarter of the buffer.
    return rows.texts.size() > 0 || rows.renames.size() > 0 || rows.number_bits > kNoVertex ||
           rows.dropped_number_bits >= std::min<u64>(2 * comm_.buffer_bytes(), kMaxVertices / 2);
  };
  size_t count = held_.size();
  for (const Rows& rows : batches) count += rows.size();
  const auto [total, in_need] =
      comm_.sum_pair(count, std::ranges::count_if(batches, needs_dictionary));
  if (in_need > 0 && !dictionary_) start_dictionary();
  if (dictionary_) {
    apply_renames(batches);
    if (comm_.any(std::ranges::any_of(
            batches, [](const Rows& rows) { return !rows.dropped_numbers.empty(); })))
      intern_numbers(batches, &Rows::dropped_numbers);
    intern_numbers(batches, &Rows::numbers);
    intern_names(batches);
  } else {
    mark_dropped_ends(batches);
  }
  const size_t first = held_.size();
  hold(batches);
  for (Rows& rows : batches) {
    dropped_.add(rows.dropped);
    rows.clear();
  }
  const u64 share = total / comm_.size();
  const bool has_too_many = count > share + share / 8 + comm_.buffer_bytes() / (16 * sizeof(u64));
  if (comm_.any(has_too_many)) spread_rows(has_too_many ? first : held_.size());
}

u64 GraphBuilder::merge_repeats(u64 vertices) {
  assert(!dictionary_);
  held_ = merge_frequent_repeats(comm_, std::move(held_), vertices, merging_);
  touched_ends_ = 0;
  return comm_.sum(held_.size());
}

void GraphBuilder::add_items(u64 items, u64 rows_per_item, FunctionRef<void(u64, Rows&)> fill) {
  std::vector<Rows> batches = make_batches();
  const u64 per_batch = std::max<u64>(1, batch_bytes() / (sizeof(u64) * rows_per_item));
  for (u64 first = 0; comm_.any(first < items); first += per_batch * batches.size()) {
    comm_.team().run(batches.size(), [&](size_t batch, int) {
      const u64 begin = std::min(items, first + batch * per_batch);
      const u64 end = std::min(items, begin + per_batch);
      for (u64 item = begin; item < end; ++item) fill(item, batches[batch]);
      comm_.reporter().advance(end - begin);
    });
    add(batches);
  }
}

std::optional<Renumbering> GraphBuilder::number_directly() {
  if (dictionary_) return std::nullopt;
  declare_dropped_ends();
  const Array<Vertex>& ends = held_.ends;
  const u64 highest = comm_.max(comm_.team().max(ends.size(), [&](size_t at) { return ends[at]; }));
  const u64 bytes = highest / 8, all_ends = comm_.sum(ends.size());
  if (highest >= kMaxVertices ||
      bytes >
          std::min<u64>(all_ends + kKiB, comm_.buffer_bytes() / 4 + all_ends / comm_.size() / 2)) {
    start_dictionary();
    return std::nullopt;
  }
  return Renumbering(comm_, highest + 1, ends);
}

u64 GraphBuilder::count_vertices() {
  const std::optional<Renumbering> numbers = number_directly();
  return numbers ? numbers->count() : comm_.sum(dictionary_->size());
}

Names GraphBuilder::order_names() {
  const Team& team = comm_.team();
  const std::optional<Renumbering> ordinal_of = number_directly();
  const std::span<Vertex> ends(held_.ends);
  if (ordinal_of) {
    if ((*ordinal_of)(ordinal_of->count()) != ordinal_of->count())
      team.for_ranges(ends.size(), team.light_grain(ends.size()), [&](size_t from, size_t to, int) {
        ordinal_of->renumber(ends.subspan(from, to - from));
      });
    Names names{Partition::even(comm_, ordinal_of->count()), {}};
    const u64 first = names.partition.first();
    names.own.numbers = ordinal_of->values_numbered(team, first, first + names.partition.count());
    return names;
  }
  const Partition ranges = dictionary_->id_ranges();
  const Partition dense = Partition::of_counts(comm_, dictionary_->size());
  Dictionary::Ordered ordered = std::move(*dictionary_).sort(comm_);
  team.for_each(ends.size(), [&](size_t at) {
    const int owner = ranges.owner(ends[at]);
    ends[at] += dense.begin_of(owner) - ranges.begin_of(owner);
  });
  GlobalValues<Vertex>(comm_, dense, comm_.sum(ends.size()), [&](Vertex index) {
    return ordered.ordinals[index];
  }).look_up(comm_, ends, ends.data());
  return std::move(ordered.names);
}

ShardedGraph GraphBuilder::finish(std::string format) && {
  comm_.profile().end_stage("read");
  comm_.reporter().begin("sorting names", 0);
  ShardedGraph graph;
  graph.names = order_names();
  comm_.profile().end_stage("names");
  graph.shard = simplify(comm_, std::move(held_), graph.names.partition.total(), merging_);
  comm_.profile().end_stage("lists");

  graph.edges = comm_.sum(graph.shard.lists.arcs()) / 2;
  const auto [rows, self_loops] = comm_.sum_pair(rows_, self_loops_);
  graph.origin = {std::move(format), self_loops, rows - self_loops - graph.edges};
  graph.origin.kept_weights = kept_weights_;
  for (const DroppedRows& some : comm_.gather(dropped_)) graph.origin.dropped.add(some);
  graph.origin.has_unequal_repeats = comm_.any(merging_.met_unequal_weights);
  return graph;
}

}  // namespace shardscan
