#pragma once

#include <array>
#include <atomic>
#include <thread>

#include "base/atomic.hpp"
#include "comm/distinct_keys.hpp"
#include "comm/exchange.hpp"
#include "comm/partition.hpp"

// Exchanges by keys that very many items may share, such as the id of a cluster that holds half the
// graph. They combine before they send, so no rank hears from every item. A key of kNoVertex is
// skipped. key_at(index) may be called more than once, on any thread, and must give the same key.
// In the callbacks, a local index is a key less `owners.first()` at its owner.
namespace shardscan {

/// Those of the items' keys that other ranks own, each once.
template <class KeyAt>
DistinctKeys remote_keys(const Team& team, const Partition& owners, size_t count,
                         const KeyAt& key_at) {
  return {team, owners.total(), owners.count() == owners.total() ? 0 : count, [&](size_t at) {
            const Vertex key = key_at(at);
            return owners.owns(key) ? kNoVertex : key;
          }};
}

/// A distributed gather: calls use(index, answer) on all threads, where the answer is
/// value(local index) at the owner of key_at(index). This rank answers all other ranks before its
/// first `use`, but evaluates `value` for its own keys concurrently with `use`. `use` may change
/// its own item's key.
template <class KeyAt, class Value, class Use>
void look_up_keys(Comm& comm, const Partition& owners, size_t count, const KeyAt& key_at,
                  const Value& value, const Use& use) {
  using T = std::decay_t<std::invoke_result_t<Value, Vertex>>;
  const DistinctKeys remote = remote_keys(comm.team(), owners, count, key_at);
  auto answers = Array<T>::uninitialized(remote.size());
  ask_each<Vertex>(
      comm, remote.size(),
      [&](size_t at, Outbox& out) { out.ask(owners.owner(remote[at]), remote[at], at); },
      [&](Vertex key) { return value(key - owners.first()); },
      [&](size_t at, const T& answer) { answers[at] = answer; });
  constexpr size_t kGroup = 1024;
  comm.team().for_ranges(count, kGroup, [&](size_t begin, size_t end, int) {
    std::array<Vertex, kGroup> keys, places, indices;
    size_t asked = 0;
    for (size_t at = begin; at < end; ++at) keys[at - begin] = key_at(at);
    for_each_if(
        end - begin, [&](size_t at) { return owners.owns(keys[at]); },
        [&](size_t at) { use(begin + at, value(keys[at] - owners.first())); });
    if (remote.size() == 0) return;
    for_each_if(
        end - begin, [&](size_t at) { return both(!owners.owns(keys[at]), keys[at] != kNoVertex); },
        [&](size_t at) {
          places[asked] = at;
          indices[asked++] = keys[at];
        });
    remote.to_indices({indices.data(), asked});
    for_each_prefetched<kPrefetchDistance>(
        asked, [&](size_t at) { prefetch(&answers[indices[at]]); },
        [&](size_t at) { use(begin + places[at], answers[indices[at]]); });
  });
}

/// Calls update(cell_at(local index), value_at(index)) at the owner of key_at(index), on several
/// threads at once, so `update` must be thread-safe. Values of one key at nearby indices are first
/// merged by combine(a, b).
template <class KeyAt, class ValueAt, class CellAt, class Combine, class Update>
void reduce_by_key(Comm& comm, const Partition& owners, size_t count, const KeyAt& key_at,
                   const ValueAt& value_at, const CellAt& cell_at, const Combine& combine,
                   const Update& update) {
  using Value = std::remove_reference_t<std::invoke_result_t<CellAt, Vertex>>;
  struct KeyedValue {
    Value value;
    Vertex key = kNoVertex;
  };
  const auto apply = [&](const KeyedValue& part) {
    update(cell_at(part.key - owners.first()), part.value);
  };
  constexpr size_t kSlots = 128;
  const size_t length = std::clamp<size_t>(
      comm.buffer_bytes() / (64 * sizeof(KeyedValue) * comm.team().size()), kSlots / 2, 8192);
  const auto write = [&](size_t item, Outbox& out) {
    const auto pass_on = [&](const KeyedValue& part) {
      if (owners.owns(part.key)) return apply(part);
      if (part.key != kNoVertex) out.send(owners.owner(part.key), part);
    };
    std::array<KeyedValue, kSlots> recent{};
    const size_t first = item * length;
    for_each_if(
        std::min(length, count - first), [&](size_t at) { return key_at(first + at) != kNoVertex; },
        [&](size_t at) {
          const KeyedValue next{static_cast<Value>(value_at(first + at)),
                                static_cast<Vertex>(key_at(first + at))};
          KeyedValue& part = recent[next.key % kSlots];
          if (part.key == next.key) {
            part.value = combine(part.value, next.value);
            return;
          }
          pass_on(std::exchange(part, next));
          if (owners.owns(next.key)) prefetch_to_write(&cell_at(next.key - owners.first()));
        });
    std::ranges::for_each(recent, pass_on);
  };
  exchange_each<KeyedValue>(comm, divide_up(count, length), write, apply);
}

/// Adds term_at(index) to sum_at(local index) at the owner of key_at(index).
template <class KeyAt, class TermAt, std::invocable<Vertex> SumAt>
void add_by_key(Comm& comm, const Partition& owners, size_t count, const KeyAt& key_at,
                const TermAt& term_at, const SumAt& sum_at) {
  using Sum = std::remove_reference_t<std::invoke_result_t<SumAt, Vertex>>;
  // Lock striping by address: nearby sums share a lock, so that its cache line stays with the
  // thread that works through their region.
  struct alignas(kCacheLine) Lock {
    std::atomic_flag is_taken;
  };
  std::vector<Lock> locks(std::is_integral_v<Sum> ? 0 : 1024);
  const auto add = [&](Sum& sum, const Sum& term) {
    if constexpr (std::is_integral_v<Sum>) {
      fetch_add(sum, term);
    } else {
      std::atomic_flag& lock =
          locks[reinterpret_cast<std::uintptr_t>(&sum) / (2 * kKiB) % locks.size()].is_taken;
      while (lock.test_and_set(std::memory_order_acquire)) std::this_thread::yield();
      sum += term;
      lock.clear(std::memory_order_release);
    }
  };
  reduce_by_key(
      comm, owners, count, key_at, term_at, sum_at,
      [](Sum sum, const Sum& term) {
        sum += term;
        return sum;
      },
      add);
}

template <class Sum, class KeyAt, class TermAt>
void add_by_key(Comm& comm, const Partition& owners, size_t count, const KeyAt& key_at,
                const TermAt& term_at, Array<Sum>& sums) {
  add_by_key(comm, owners, count, key_at, term_at, [&](Vertex at) -> Sum& { return sums[at]; });
}

/// Lowers least[local index] to the value_at(index) of each item that has that key.
template <class T, class KeyAt, class ValueAt>
void min_by_key(Comm& comm, const Partition& owners, size_t count, const KeyAt& key_at,
                const ValueAt& value_at, Array<T>& least) {
  reduce_by_key(
      comm, owners, count, key_at, value_at, [&](Vertex at) -> T& { return least[at]; },
      std::ranges::min, lower_to<T>);
}

/// By local index: the highest value_at(index) of the items that have that key, or 0.
template <class KeyAt, class ValueAt>
Array<u64> max_by_key(Comm& comm, const Partition& owners, size_t count, const KeyAt& key_at,
                      const ValueAt& value_at) {
  Array<u64> highest(owners.count());
  reduce_by_key(
      comm, owners, count, key_at, value_at, [&](Vertex at) -> u64& { return highest[at]; },
      std::ranges::max, raise_to<u64>);
  return highest;
}

}  // namespace shardscan
