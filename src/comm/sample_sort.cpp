#include "comm/sample_sort.hpp"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <numeric>
#include <string>

#include "comm/exchange.hpp"
#include "comm/structured.hpp"

namespace shardscan {
namespace {

/// Keeps each rank's stretch within about a tenth of the mean.
constexpr u64 kSamplesPerRank = 256;

/// Which of this rank's `count` keys join the sample: one at random from each run of equal length.
std::vector<size_t> draw_sample(Comm& comm, size_t count) {
  const u64 run = std::max<u64>(1, comm.sum(count) / (kSamplesPerRank * comm.size()));
  std::vector<size_t> drawn;
  for (size_t start = 0; start < count && comm.size() > 1; start += run) {
    const size_t index = start + scale_to(mix(start + comm.rank()), run);
    if (index < count) drawn.push_back(index);
  }
  return drawn;
}

/// The last key of each rank's stretch but the last.
template <class Key>
std::vector<Key> choose_splitters(std::span<Key> sample, int ranks) {
  std::sort(sample.begin(), sample.end());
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
  Array<Vertex> places(own_keys);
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

}  // namespace

Sorted<Array<u64>> sample_sort(Comm& comm, std::span<const u64> keys) {
  Array<u64> sample;
  for (const size_t index : draw_sample(comm, keys.size())) sample.push_back(keys[index]);
  sample = comm.concatenate(sample);
  const std::vector<u64> splitters = choose_splitters<u64>(sample, comm.size());

  Array<Keyed> items;
  exchange<Keyed>(
      comm, keys.size(),
      [&](size_t index, Outbox& out) {
        out.send(static_cast<int>(lower_bound_index<u64>(splitters, keys[index])),
                 Keyed{origin_of(comm, index), keys[index]});
      },
      [&](std::span<const Keyed> arrived) { items.append(arrived); });
  sort_ascending(items);

  Sorted<Array<u64>> sorted;
  sorted.partition = Partition::of_counts(comm, items.size());
  sorted.keys = comm.team().tabulate<u64>(items.size(), [&](size_t i) { return items[i].key; });
  sorted.places =
      report_places(comm, sorted.partition, keys.size(), [&](size_t i) { return items[i].value; });
  return sorted;
}

Sorted<Strings> sample_sort(Comm& comm, const Strings& keys) {
  std::vector<std::string> own_sample, sample;
  for (const size_t index : draw_sample(comm, keys.size())) own_sample.emplace_back(keys[index]);
  for (const auto& part : gather_structured(comm, own_sample)) {
    sample.insert(sample.end(), part.begin(), part.end());
  }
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
        for (size_t index = 0; index < records.size(); ++index) {
          arrived.push_back(text_in(records[index]));
          origins.push_back(number_in(records[index]));
        }
      });
  Array<u32> order(arrived.size());
  std::iota(order.begin(), order.end(), 0);
  boost::sort::pdqsort(order.begin(), order.end(),
                       [&](u32 left, u32 right) { return arrived[left] < arrived[right]; });

  Sorted<Strings> sorted;
  sorted.partition = Partition::of_counts(comm, order.size());
  for (const u32 index : order) sorted.keys.push_back(arrived[index]);
  sorted.places = report_places(comm, sorted.partition, keys.size(),
                                [&](size_t index) { return origins[order[index]]; });
  return sorted;
}

}  // namespace shardscan
