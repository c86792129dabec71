#pragma once

#include <array>
#include <atomic>
#include <thread>

#include "base/atomic.hpp"
#include "base/combine.hpp"
#include "comm/exchange.hpp"
#include "comm/partition.hpp"

// Exchanges by keys that very many items may share, such as the id of a cluster that holds half the
// graph. They combine before they send, so no rank hears from every item. A key of kNoVertex is
// passed over.
namespace shardscan {

/// The distinct keys among some items that other ranks own.
class RemoteKeys {
 public:
  template <class KeyAt>
  RemoteKeys(const Team& team, const Partition& owners, size_t count, const KeyAt& key_at)
      : keys_(combine_by_key(
            team, owners.count() == owners.total() ? 0 : count,
            [&](size_t at) {
              const Vertex key = key_at(at);
              return owners.owns(key) ? kNoVertex : key;
            },
            [](size_t) { return 0; }, [](u32, u32) { return 0; })) {}

  [[nodiscard]] size_t size() const { return keys_.size(); }
  Vertex operator[](size_t index) const { return high_half(keys_[index]); }
  [[nodiscard]] size_t index_of(Vertex key) const {
    return lower_bound_index<u64>(keys_, pack(key, 0));
  }

 private:
  Array<u64> keys_;
};

/// Calls use(index, value(local index) as the owner of key_at(index) gives it) on all threads. No
/// `use` comes before another rank's question is answered.
template <class KeyAt, class Value, class Use>
void look_up_keys(Comm& comm, const Partition& owners, size_t count, const KeyAt& key_at,
                  const Value& value, const Use& use) {
  using T = std::decay_t<std::invoke_result_t<Value, Vertex>>;
  const RemoteKeys remote(comm.team(), owners, count, key_at);
  auto answers = Array<T>::uninitialized(remote.size());
  ask_each<Vertex>(
      comm, remote.size(),
      [&](size_t at, Outbox& out) { out.ask(owners.owner(remote[at]), remote[at], at); },
      [&](Vertex key) { return value(key - owners.first()); },
      [&](size_t at, const T& answer) { answers[at] = answer; });
  comm.team().for_each(count, [&](size_t at) {
    const Vertex key = key_at(at);
    if (key != kNoVertex)
      use(at, owners.owns(key) ? value(key - owners.first()) : answers[remote.index_of(key)]);
  });
}

/// Adds term_at(index) to sums[local index] at the owner of key_at(index).
template <class Sum, class KeyAt, class TermAt>
void add_by_key(Comm& comm, const Partition& owners, size_t count, const KeyAt& key_at,
                const TermAt& term_at, Array<Sum>& sums) {
  struct Part {
    Sum sum;
    Vertex key = kNoVertex;
  };
  constexpr size_t kSlots = 64;
  const size_t length = std::clamp<size_t>(
      comm.buffer_bytes() / (64 * sizeof(Part) * comm.team().size()), kSlots, 4096);
  const auto write = [&](size_t item, Outbox& out) {
    const auto send = [&](const Part& part) {
      if (part.key != kNoVertex) out.send(owners.owner(part.key), part);
    };
    std::array<Part, kSlots> recent{};
    for (size_t at = item * length; at < std::min(count, (item + 1) * length); ++at) {
      const Vertex key = key_at(at);
      if (key == kNoVertex) continue;
      Part& part = recent[key % kSlots];
      if (part.key != key) send(std::exchange(part, {{}, key}));
      part.sum += term_at(at);
    }
    std::ranges::for_each(recent, send);
  };
  std::vector<std::atomic_flag> locks(4096);
  exchange_each<Part>(comm, divide_up(count, length), write, [&](const Part& part) {
    Sum& sum = sums[part.key - owners.first()];
    if constexpr (std::is_integral_v<Sum>) {
      fetch_add(sum, part.sum);
    } else {
      std::atomic_flag& lock = locks[part.key % locks.size()];
      while (lock.test_and_set(std::memory_order_acquire)) std::this_thread::yield();
      sum += part.sum;
      lock.clear(std::memory_order_release);
    }
  });
}

}  // namespace shardscan
