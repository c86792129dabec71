#include "comm/sample_sort.hpp"

#include <algorithm>
#include <string>

#include "base/parallel_sort.hpp"
#include "base/prefetch.hpp"
#include "base/sort_texts.hpp"
#include "comm/common_keys.hpp"
#include "comm/exchange.hpp"
#include "comm/structured.hpp"

namespace shardscan {
namespace {

/// Keeps each rank's share within about a tenth of the mean.
constexpr u64 kSamplesPerRank = 256;
/// Every rank sorts the whole sample, so with many ranks it thins out: to one for this many of a
/// rank's own keys, but to no fewer than this many for each rank.
constexpr u64 kThinSample = 16;

/// Which of this rank's `count` keys join the sample: one at random from each run of equal length.
std::vector<size_t> draw_sample(Comm& comm, size_t count) {
  const u64 total = comm.sum(count), ranks = comm.size();
  const u64 run = std::max(total / (kSamplesPerRank * ranks),
                           std::min(kThinSample * ranks, total / (kThinSample * ranks) + 1));
  std::vector<size_t> drawn;
  for (size_t start = 0; start < count && comm.size() > 1; start += run) {
    const size_t index = start + scale_to(mix(start + comm.rank()), run);
    if (index < count) drawn.push_back(index);
  }
  return drawn;
}

/// The last key of each rank's stretch but the last, from a sorted sample.
template <class Key>
std::vector<Key> choose_splitters(std::span<const Key> sample, int ranks) {
  std::vector<Key> splitters;
  for (int rank = 1; rank < ranks && !sample.empty(); ++rank) {
    splitters.push_back(sample[even_split(sample.size(), rank, ranks)]);
  }
  return splitters;
}

/// A key's rank and its index there.
u64 origin_of(const Comm& comm, size_t index) { return pack(comm.rank(), static_cast<u32>(index)); }

/// Tells the rank that each key came from where the key went.
template <class Origin>
Array<Vertex> report_places(Comm& comm, const Partition& partition, size_t own_keys,
                            const Origin& origin) {
  auto places = Array<Vertex>::uninitialized(own_keys);
  exchange_each<u64>(
      comm, partition.count(),
      [&](size_t index, Outbox& out) {
        const u64 from = origin(index);
        out.send(static_cast<int>(high_half(from)),
                 pack(low_half(from), partition.first() + index));
      },
      [&](u64 report) { places[high_half(report)] = low_half(report); });
  return places;
}

/// This rank's stretch of the items. With `split_ties`, equal keys may be dealt to several ranks.
template <class ItemAt>
Array<Keyed> sort_items(Comm& comm, size_t count, const ItemAt& item_at, bool split_ties) {
  Array<u64> words;
  for (const size_t index : draw_sample(comm, count))
    words.append(std::array{split_ties ? item_at(index).value : ~u64{0}, item_at(index).key});
  words = comm.concatenate(words);
  Array<Keyed> sample = comm.team().tabulate<Keyed>(words.size() / 2, [&](size_t at) {
    return Keyed{words[2 * at], words[2 * at + 1]};
  });
  sort_ascending(comm.team(), sample);
  const std::vector<Keyed> splitters = choose_splitters<Keyed>(sample, comm.size());

  Array<Keyed> items = exchange_all<Keyed>(comm, count, [&](size_t index, Outbox& out) {
    out.send(static_cast<int>(lower_bound_index<Keyed>(splitters, item_at(index))), item_at(index));
  });
  sort_ascending(comm.team(), items);
  return items;
}

Array<Keyed> sort_with_origins(Comm& comm, std::span<const u64> keys, bool split_ties) {
  return sort_items(
      comm, keys.size(),
      [&](size_t index) {
        return Keyed{origin_of(comm, index), keys[index]};
      },
      split_ties);
}

}  // namespace

Array<Keyed> sample_sort(Comm& comm, const Array<Keyed>& items) {
  return sort_items(
      comm, items.size(), [&](size_t index) { return items[index]; }, true);
}

Sorted<Array<u64>> sample_sort(Comm& comm, std::span<const u64> keys) {
  const Array<Keyed> items = sort_with_origins(comm, keys, false);
  Sorted<Array<u64>> sorted;
  sorted.partition = Partition::of_counts(comm, items.size());
  sorted.keys = comm.team().tabulate<u64>(items.size(), [&](size_t i) { return items[i].key; });
  sorted.places =
      report_places(comm, sorted.partition, keys.size(), [&](size_t i) { return items[i].value; });
  return sorted;
}

Array<Vertex> stable_places(Comm& comm, std::span<const u64> keys) {
  const Array<Keyed> items = sort_with_origins(comm, keys, true);
  return report_places(comm, Partition::of_counts(comm, items.size()), keys.size(),
                       [&](size_t i) { return items[i].value; });
}

Sorted<Strings> sample_sort(Comm& comm, const Strings& keys) {
  const Team& team = comm.team();
  std::vector<std::string> own_sample, sample;
  for (const size_t index : draw_sample(comm, keys.size())) own_sample.emplace_back(keys[index]);
  for (const auto& part : gather_structured(comm, own_sample)) {
    sample.insert(sample.end(), part.begin(), part.end());
  }
  std::sort(sample.begin(), sample.end());
  const std::vector<std::string> splitters = choose_splitters<std::string>(sample, comm.size());

  Strings arrived;
  Array<u64> origins;
  exchange_records(
      comm, keys.size(),
      [&](size_t index, Outbox& out) {
        const auto splitter = std::lower_bound(splitters.begin(), splitters.end(), keys[index]);
        send_text(out, static_cast<int>(splitter - splitters.begin()), origin_of(comm, index),
                  keys[index]);
      },
      [&](const Records& records) {
        arrived.append(team, records.size(), [&](size_t at, int) { return text_in(records[at]); });
        u64* const added = origins.extend(records.size());
        team.for_each(records.size(), [&](size_t at) { added[at] = number_in(records[at]); });
      });
  const Array<u32> order = order_of(team, arrived);

  Sorted<Strings> sorted;
  sorted.partition = Partition::of_counts(comm, order.size());
  sorted.keys.append(team, order.size(), [&](size_t at, int) {
    prefetch(&arrived.ends[order[std::min(at + 32, order.size() - 1)]]);
    prefetch(arrived[order[std::min(at + 16, order.size() - 1)]].data());
    return arrived[order[at]];
  });
  sorted.places = report_places(comm, sorted.partition, keys.size(),
                                [&](size_t index) { return origins[order[index]]; });
  return sorted;
}

Sorted<Array<u64>> sort_distinct(Comm& comm, std::span<const u64> keys) {
  Sorted<Array<u64>> all = sample_sort(comm, keys);
  const Array<u32> firsts = comm.team().select(
      all.keys.size(), [&](size_t at) { return at == 0 || all.keys[at] != all.keys[at - 1]; });
  Sorted<Array<u64>> distinct{
      Partition::of_counts(comm, firsts.size()),
      comm.team().tabulate<u64>(firsts.size(), [&](size_t at) { return all.keys[firsts[at]]; }),
      std::move(all.places)};
  if (distinct.partition.total() == all.partition.total()) return distinct;
  Array<Vertex> numbers(all.keys.size());
  comm.team().for_each(firsts.size(), [&](size_t at) {
    std::fill(&numbers[firsts[at]],
              at + 1 < firsts.size() ? &numbers[firsts[at + 1]] : numbers.end(),
              distinct.partition.first() + at);
  });
  look_up_keys(
      comm, all.partition, keys.size(), [&](size_t at) { return distinct.places[at]; },
      [&](Vertex at) { return numbers[at]; },
      [&](size_t at, Vertex number) { distinct.places[at] = number; });
  return distinct;
}

}  // namespace shardscan
