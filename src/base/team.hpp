#pragma once

#include <bit>
#include <memory>
#include <span>
#include <vector>

#include "base/array.hpp"
#include "base/function_ref.hpp"
#include "base/loops.hpp"

namespace shardscan {

/// A rank's OpenMP threads. If tasks throw, the exception of the lowest task is rethrown to the
/// caller.
class Team {
 public:
  explicit Team(int size) : size_(size) {}

  [[nodiscard]] int size() const { return size_; }

  /// Calls task(index, thread) for each index below `count`, handing them out in ascending order.
  void run(size_t count, FunctionRef<void(size_t, int)> task) const;

  /// Calls body(begin, end, thread) on chunks that cover [0, count), scheduled dynamically. Each
  /// begins at a multiple of `grain`, and only the last may be shorter.
  template <class Body>
  void for_ranges(size_t count, size_t grain, const Body& body) const {
    run(divide_up(count, grain), [&](size_t index, int thread) {
      body(index * grain, std::min(count, (index + 1) * grain), thread);
    });
  }

  /// As for_ranges, with work stealing: each thread finishes a contiguous share before it takes
  /// from the others. It is for bodies that write to places near their own, where interleaved
  /// chunks would cause false sharing.
  void for_ranges_stealing(size_t count, size_t grain,
                           FunctionRef<void(size_t, size_t, int)> body) const;

  /// A chunk size of at most `most` that gives each thread several chunks, unless they would be
  /// shorter than `least`.
  [[nodiscard]] size_t grain(size_t count, size_t least, size_t most) const {
    constexpr size_t kRunsPerThread = 8;
    return size_ == 1 ? most : std::clamp(count / (kRunsPerThread * size_), least, most);
  }
  /// For bodies of a few instructions.
  [[nodiscard]] size_t light_grain(size_t count) const { return grain(count, 1024, 8192); }

  /// Calls body(index) for each index below `count`; for bodies of a few instructions.
  template <class Body>
  void for_each(size_t count, const Body& body) const {
    for_ranges(count, light_grain(count), [&](size_t begin, size_t end, int) {
      for (size_t index = begin; index < end; ++index) body(index);
    });
  }

  /// The sum of term(index), modulo 2^64.
  template <class Term>
  [[nodiscard]] u64 sum(size_t count, const Term& term) const {
    return fold(count, term, [](u64 a, u64 b) { return a + b; });
  }
  /// The largest term(index), or 0.
  template <class Term>
  [[nodiscard]] u64 max(size_t count, const Term& term) const {
    return fold(count, term, [](u64 a, u64 b) { return std::max(a, b); });
  }

  /// An array of value(index).
  template <class T, class Value>
  [[nodiscard]] Array<T> tabulate(size_t count, const Value& value) const {
    auto table = Array<T>::uninitialized(count);
    for_ranges(count, light_grain(count), [&](size_t begin, size_t end, int) {
      // Copied to locals to rule out aliasing.
      T* const values = table.data();
      const Value value_at = value;
      for (size_t index = begin; index < end; ++index) values[index] = value_at(index);
    });
    return table;
  }

  /// value(index) for the indices for which keep(index) holds, in their order.
  template <class T, class Keep, class Value>
  [[nodiscard]] Array<T> collect(size_t count, const Keep& keep, const Value& value) const {
    const size_t length = light_grain(count) / 64 * 64;
    Array<u64> kept(divide_up(count, 64)), starts(divide_up(count, length));
    for_ranges(count, length, [&](size_t begin, size_t end, int) {
      u64 found = 0;
      for (size_t from = begin; from < end; from += 64) {
        const u64 bits = bits_where(std::min<size_t>(64, end - from),
                                    [&](size_t at) -> bool { return keep(from + at); });
        kept[from / 64] = bits;
        found += count_ones(bits);
      }
      starts[begin / length] = found;
    });
    auto values = Array<T>::uninitialized(exclusive_scan(starts));
    for_ranges(values.empty() ? 0 : count, length, [&](size_t begin, size_t end, int) {
      T* next = values.data() + starts[begin / length];
      for (size_t from = begin; from < end; from += 64) {
        for (u64 bits = kept[from / 64]; bits != 0; bits &= bits - 1)
          *next++ = value(from + std::countr_zero(bits));
      }
    });
    return values;
  }

  /// The indices for which keep(index) holds, ascending.
  template <class Keep>
  [[nodiscard]] Array<u32> select(size_t count, const Keep& keep) const {
    return collect<u32>(count, keep, [](size_t index) { return static_cast<u32>(index); });
  }

  /// Removes each that equals `value`.
  template <class T>
  void erase(Array<T>& values, std::type_identity_t<T> value) const {
    values = collect<T>(
        values.size(), [&](size_t at) { return values[at] != value; },
        [&](size_t at) { return values[at]; });
  }

  template <class T>
  void fill(std::span<T> values, std::type_identity_t<T> value) const {
    for_ranges(values.size(), 64 * kKiB / sizeof(T), [&](size_t begin, size_t end, int) {
      std::fill(values.data() + begin, values.data() + end, value);
    });
  }

  /// Has the threads fault in the huge pages of uninitialised values, one each. Where every task
  /// writes all over them, the threads would otherwise all wait for each page in turn.
  template <class T>
  void touch_pages(std::span<T> values) const {
    if (size_ == 1) return;
    for_ranges(values.size(), kHugePage / sizeof(T),
               [&](size_t begin, size_t, int) { values[begin] = T{}; });
  }

  /// Adds `values` to the end of `all`.
  template <class T>
  void append(Array<T>& all, std::type_identity_t<std::span<const T>> values) const {
    T* const room = all.extend(values.size());
    for_ranges(values.size(), 64 * kKiB / sizeof(T), [&](size_t begin, size_t end, int) {
      std::copy(values.data() + begin, values.data() + end, room + begin);
    });
  }

  /// Replaces each value by the sum of those before it, and returns the total.
  u64 exclusive_scan(std::span<u64> values) const;

 private:
  template <class Term, class Combine>
  [[nodiscard]] u64 fold(size_t count, const Term& term, const Combine& combine) const {
    const size_t length = light_grain(count);
    std::vector<u64> parts(divide_up(count, length));
    for_ranges(count, length, [&](size_t begin, size_t end, int) {
      u64 part = 0;
      for (size_t index = begin; index < end; ++index) part = combine(part, term(index));
      parts[begin / length] = part;
    });
    u64 total = 0;
    for (const u64 part : parts) total = combine(total, part);
    return total;
  }

  int size_;
};

/// One T for each thread, each on cache lines of its own.
template <class T>
class PerThread {
 public:
  template <class... Args>
  explicit PerThread(const Team& team, Args&... args) : slots_(team.size()) {
    // Faulting in the pages of many large ones would hold up the main thread.
    const Team makers(sizeof(T) > 4 * kKiB ? team.size() : 1);
    makers.run(slots_.size(),
               [&](size_t at, int) { slots_[at] = std::make_unique<Slot>(args...); });
  }

  T& operator[](int thread) { return slots_[thread]->value; }

  template <class Visit>
  void for_each(const Visit& visit) {
    for (const std::unique_ptr<Slot>& slot : slots_) visit(slot->value);
  }

 private:
  struct alignas(2 * kCacheLine) Slot {
    template <class... Args>
    explicit Slot(Args&... args) : value(args...) {}
    T value;
  };
  std::vector<std::unique_ptr<Slot>> slots_;
};

/// Moves what the threads collected to the end of `all`.
template <class T>
void drain(const Team& team, PerThread<Array<T>>& parts, Array<T>& all) {
  std::vector<Array<T>*> filled;
  std::vector<size_t> starts{all.size()};
  parts.for_each([&](Array<T>& part) {
    if (part.empty()) return;
    filled.push_back(&part);
    starts.push_back(starts.back() + part.size());
  });
  if (all.empty() && filled.size() == 1) return all.swap(*filled[0]);
  if (all.empty()) all = Array<T>::uninitialized();
  all.resize(starts.back());
  team.run(filled.size(), [&](size_t at, int) {
    std::ranges::copy(*filled[at], all.data() + starts[at]);
    *filled[at] = {};
  });
}

template <class T>
Array<T> drained(const Team& team, PerThread<Array<T>>& parts) {
  Array<T> all;
  drain(team, parts, all);
  return all;
}

}  // namespace shardscan
