#include "graph/builder.hpp"

#include <algorithm>

#include "base/atomic.hpp"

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

GraphBuilder::GraphBuilder(Comm& comm, bool weighted, MergeWeights merge)
    : comm_(comm),
      weighted_(weighted),
      dictionary_(comm),
      edges_(EdgeStore::make(dictionary_.id_ranges(), weighted, merge)) {}

std::vector<Rows> GraphBuilder::make_batches() const {
  std::vector<Rows> batches(4 * comm_.team().size());
  for (Rows& rows : batches) rows.keep_weights = weighted_;
  return batches;
}

size_t GraphBuilder::batch_bytes() const {
  // Rows and their ids take up to about four times the text that they came from.
  return std::clamp<size_t>(comm_.buffer_bytes() / (16 * comm_.team().size()), 256, 256 * kKiB);
}

void GraphBuilder::intern_numbers(std::span<const Rows> batches) {
  number_ids_.resize(batches.size());
  const BatchItems items(batches.size(), 128, [&](size_t batch) {
    number_ids_[batch].resize(batches[batch].numbers.size());
    return number_ids_[batch].size();
  });
  if (comm_.size() == 1) {
    for (size_t batch = 0; batch < batches.size(); ++batch)
      dictionary_.intern(batches[batch].numbers, number_ids_[batch]);
    return;
  }
  ask<u64, Vertex>(
      comm_, items.count(),
      [&](size_t item, Outbox& out) {
        const auto [batch, begin, end] = items.elements(item);
        out.send_all(
            batches[batch].numbers.slice(begin, end),
            [&](u64 number) { return dictionary_.owner(number); }, pack(batch, begin));
      },
      [&](std::span<const u64> numbers, std::span<Vertex> ids) {
        dictionary_.intern(numbers, ids);
      },
      [&](u64 ticket, Vertex id) { number_ids_[high_half(ticket)][low_half(ticket)] = id; });
}

/// texts_of(batch) gives the strings, and how far apart the names lie in them.
template <class TextsOf>
void GraphBuilder::intern_texts(size_t batches, const TextsOf& texts_of) {
  text_ids_.resize(batches);
  const BatchItems items(batches, 8, [&](size_t batch) {
    const auto [texts, stride] = texts_of(batch);
    text_ids_[batch].resize(texts->size() / stride);
    return text_ids_[batch].size();
  });
  ask_records<Vertex>(
      comm_, items.count(),
      [&](size_t item, Outbox& out) {
        items.for_elements(item, [&](u32 batch, u32 index) {
          const auto [texts, stride] = texts_of(batch);
          const std::string_view text = (*texts)[size_t{index} * stride];
          const int owner = dictionary_.owner(text);
          send_text(out, owner, 0, text, 1);
          out.await(owner, pack(batch, index));
        });
      },
      [&](const Records& texts, std::span<Vertex> ids) { dictionary_.intern(texts, ids); },
      [&](u64 ticket, Vertex id) { text_ids_[high_half(ticket)][low_half(ticket)] = id; });
}

void GraphBuilder::apply_renames(std::span<const Rows> batches) {
  const auto renames = [](const Rows& rows) { return rows.renames.size() > 0; };
  if (!comm_.any(std::any_of(batches.begin(), batches.end(), renames))) return;
  intern_texts(batches.size(), [&](size_t batch) { return std::pair(&batches[batch].renames, 2); });
  const BatchItems items(batches.size(), 8, [&](size_t batch) { return text_ids_[batch].size(); });
  exchange_records(
      comm_, items.count(),
      [&](size_t item, Outbox& out) {
        items.for_elements(item, [&](u32 batch, u32 index) {
          const Vertex id = text_ids_[batch][index];
          send_text(out, dictionary_.id_ranges().owner(id), id,
                    batches[batch].renames[2 * size_t{index} + 1]);
        });
      },
      [&](const Records& labels) {
        for (size_t at = 0; at < labels.size(); ++at) {
          dictionary_.rename(static_cast<Vertex>(number_in(labels[at])), text_in(labels[at]));
        }
      });
}

void GraphBuilder::add(std::span<Rows> batches) {
  apply_renames(batches);
  intern_numbers(batches);
  intern_texts(batches.size(), [&](size_t batch) { return std::pair(&batches[batch].texts, 1); });

  std::vector<EdgeRun> runs;
  for (size_t batch = 0; batch < batches.size(); ++batch) {
    runs.push_back({number_ids_[batch], batches[batch].number_weights});
    runs.push_back({text_ids_[batch], batches[batch].text_weights});
  }
  edges_->add(comm_, runs);
  comm_.team().run(runs.size(), [&](size_t run, int) {
    const std::span<const Vertex> ends = runs[run].ends;
    u64 loops = 0;
    for (size_t at = 0; at < ends.size(); at += 2) loops += ends[at] == ends[at + 1] ? 1 : 0;
    fetch_add(self_loops_, loops);
  });
  for (Rows& rows : batches) {
    rows_ += rows.size() - rows.declarations;
    self_loops_ -= rows.declarations;
    rows.clear();
  }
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

Graph GraphBuilder::finish(std::string format) && {
  Graph graph;
  Shard& shard = graph.shard;
  shard.partition = Partition::of_counts(comm_, dictionary_.size());
  comm_.reporter().begin("sorting names", 0);
  Dictionary::Ordered ordered = std::move(dictionary_).sort(comm_);
  graph.names = std::move(ordered.names);
  shard.ordinals = std::move(ordered.ordinals);
  shard.lists = edges_->finish(comm_, shard.partition);

  graph.edges = comm_.sum(shard.lists.arcs()) / 2;
  const auto [rows, self_loops] = comm_.sum_pair(rows_, self_loops_);
  graph.origin = {std::move(format), self_loops, rows - self_loops - graph.edges};
  return graph;
}

}  // namespace shardscan
