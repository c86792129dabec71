#pragma once

#include <span>
#include <vector>

#include "base/array.hpp"
#include "base/function_ref.hpp"

namespace shardscan {

/// A rank's OpenMP threads. The first exception that a thread throws is rethrown to the caller.
class Team {
 public:
  explicit Team(int size) : size_(size) {}

  [[nodiscard]] int size() const { return size_; }

  /// Calls task(index, thread) for each index below `count`, handing them out in ascending order.
  void run(size_t count, FunctionRef<void(size_t, int)> task) const;

  /// Calls body(begin, end, thread) on runs of at most `grain` that cover [0, count).
  template <class Body>
  void for_ranges(size_t count, size_t grain, const Body& body) const {
    run(divide_up(count, grain), [&](size_t index, int thread) {
      body(index * grain, std::min(count, (index + 1) * grain), thread);
    });
  }

  /// Calls body(index) for each index below `count`; for bodies of a few instructions.
  template <class Body>
  void for_each(size_t count, const Body& body) const {
    for_ranges(count, kLightGrain, [&](size_t begin, size_t end, int) {
      for (size_t index = begin; index < end; ++index) body(index);
    });
  }

  /// The sum of term(index), modulo 2^64.
  template <class Term>
  [[nodiscard]] u64 sum(size_t count, const Term& term) const {
    std::vector<u64> parts(divide_up(count, kLightGrain));
    for_ranges(count, kLightGrain, [&](size_t begin, size_t end, int) {
      u64 part = 0;
      for (size_t index = begin; index < end; ++index) part += term(index);
      parts[begin / kLightGrain] = part;
    });
    u64 total = 0;
    for (const u64 part : parts) total += part;
    return total;
  }

  /// An array of value(index).
  template <class T, class Value>
  [[nodiscard]] Array<T> tabulate(size_t count, const Value& value) const {
    Array<T> table(count);
    for_each(count, [&](size_t index) { table[index] = value(index); });
    return table;
  }

  /// The indices for which keep(index) holds, ascending.
  template <class Keep>
  [[nodiscard]] Array<u32> select(size_t count, const Keep& keep) const {
    std::vector<Array<u32>> parts(divide_up(count, kLightGrain));
    for_ranges(count, kLightGrain, [&](size_t begin, size_t end, int) {
      Array<u32> part;
      for (size_t index = begin; index < end; ++index) {
        if (keep(index)) part.push_back(static_cast<u32>(index));
      }
      parts[begin / kLightGrain] = std::move(part);
    });
    Array<u32> kept;
    for (const auto& part : parts) kept.append(part);
    return kept;
  }

  /// Replaces each value by the sum of those before it, and returns the total.
  u64 exclusive_scan(std::span<u64> values) const;

 private:
  static constexpr size_t kLightGrain = 8192;
  int size_;
};

/// One T for each thread, each on cache lines of its own.
template <class T>
class PerThread {
 public:
  template <class... Args>
  explicit PerThread(const Team& team, Args&... args) {
    slots_.reserve(team.size());
    for (int thread = 0; thread < team.size(); ++thread) slots_.push_back(Slot{T(args...)});
  }

  T& operator[](int thread) { return slots_[thread].value; }

  template <class Visit>
  void for_each(const Visit& visit) {
    for (Slot& slot : slots_) visit(slot.value);
  }

 private:
  struct alignas(2 * kCacheLine) Slot {
    T value;
  };
  std::vector<Slot> slots_;
};

/// Moves what the threads collected to the end of `all`.
template <class T>
void drain(PerThread<Array<T>>& parts, Array<T>& all) {
  parts.for_each([&](Array<T>& part) {
    if (all.empty()) all.swap(part);
    all.append(part);
    part = {};
  });
}

}  // namespace shardscan
