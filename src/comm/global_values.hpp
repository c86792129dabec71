#pragma once

#include "base/loops.hpp"
#include "base/prefetch.hpp"
#include "comm/exchange.hpp"
#include "comm/partition.hpp"

namespace shardscan {

/// Whether giving every rank `bytes` for each vertex costs less than asking the owners `lookups`
/// times over all ranks, and fits into half the buffer or a byte for each of a rank's lookups.
inline bool replicating_pays(const Comm& comm, u64 vertices, size_t bytes, u64 lookups) {
  if (comm.size() == 1) return true;
  const u64 share = lookups / comm.size();
  return vertices * bytes <= std::min({std::max(comm.buffer_bytes() / 2, share),
                                       share * (sizeof(Vertex) + bytes), u64{kGiB}});
}

/// A value for each vertex, which its owner sets and any rank can look up: in a copy of them all
/// where that pays, and otherwise by asking.
template <class T>
class GlobalValues {
 public:
  /// value(local index) gives this rank's. `lookups` must be the same on every rank.
  template <class Value>
  GlobalValues(Comm& comm, const Partition& owners, u64 lookups, const Value& value)
      : owners_(owners),
        is_replicated_(replicating_pays(comm, owners.total(), sizeof(T), lookups)),
        values_(Array<T>::uninitialized(is_replicated_ ? owners.total() : owners.count())),
        own_(values_.data() + (is_replicated_ ? owners.first() : 0)) {
    comm.team().for_each(owners.count(),
                         [own = own_, &value](Vertex vertex) { own[vertex] = value(vertex); });
    if (is_replicated_) comm.all_gather_in_place(values_.data(), ends_in_bytes(1, 0));
  }

  [[nodiscard]] bool is_replicated() const { return is_replicated_; }
  /// By local index.
  [[nodiscard]] const T* own() const { return own_; }
  /// By vertex; null unless every rank has a copy.
  [[nodiscard]] const T* all() const { return is_replicated_ ? values_.data() : nullptr; }

  /// Changes the vertices whose numbers leave `phase` when divided by `period` to value(local
  /// index), which may read the old values.
  template <class Value>
  void update(Comm& comm, u32 period, u32 phase, const Value& value) {
    const Team& team = comm.team();
    const auto count_before = [&](u64 vertex) { return (vertex + period - 1 - phase) / period; };
    const u64 first = count_before(owners_.first());
    const u64 count = count_before(u64{owners_.first()} + owners_.count()) - first;
    const u64 base = is_replicated_ ? 0 : first;
    auto changed = Array<T>::uninitialized(is_replicated_ ? count_before(owners_.total()) : count);
    team.for_each(count, [&](size_t at) {
      changed[first - base + at] =
          value(static_cast<Vertex>((first + at) * period + phase - owners_.first()));
    });
    if (is_replicated_) comm.all_gather_in_place(changed.data(), ends_in_bytes(period, phase));
    T* const values = values_.data();
    const u64 shift = base * period + phase - (is_replicated_ ? 0 : owners_.first());
    team.for_each(changed.size(), [&, values, shift, period](size_t at) {
      values[at * period + shift] = changed[at];
    });
  }

  /// Writes the value of each of the vertices to `found`, which may be where they are.
  void look_up(Comm& comm, std::span<const Vertex> vertices, T* found) const {
    if (is_replicated_) {
      const auto copy = [vertices, found, all = all()](size_t begin, size_t end, int) {
        constexpr size_t kDistance = 128;
        for (size_t at = begin; at < end; ++at) {
          prefetch(&all[vertices[std::min(at + kDistance, end - 1)]]);
          found[at] = all[vertices[at]];
        }
      };
      return comm.team().for_ranges(vertices.size(), comm.team().light_grain(vertices.size()),
                                    copy);
    }
    constexpr size_t kItem = 128;
    const auto write = [&](size_t item, Outbox& out) {
      const size_t begin = item * kItem, count = std::min(kItem, vertices.size() - begin);
      const Vertex* const wanted = &vertices[begin];
      for_each_if(
          count,
          [wanted, first = owners_.first(), own = owners_.count()](size_t at) {
            return wanted[at] - first >= own;
          },
          [&](size_t at) { out.ask(owners_.owner(wanted[at]), wanted[at], begin + at); });
      if (owners_.count() == 0) return;
      // Without a branch the cache misses overlap. What it gets wrong, the answers overwrite.
      const T* const own = own_;
      const Vertex first = owners_.first(), last = owners_.count() - 1;
      T* const into = found + begin;
#pragma GCC unroll 4
      for (size_t at = 0; at < count; ++at) into[at] = own[std::min(wanted[at] - first, last)];
    };
    ask_each<Vertex>(
        comm, divide_up(vertices.size(), kItem), write,
        [own = own_, first = owners_.first()](Vertex vertex) { return own[vertex - first]; },
        [found](u64 at, T value) { found[at] = value; });
  }

 private:
  [[nodiscard]] std::vector<u64> ends_in_bytes(u32 period, u32 phase) const {
    std::vector<u64> ends(owners_.ranks());
    for (size_t rank = 0; rank < ends.size(); ++rank)
      ends[rank] =
          (u64{owners_.end_of(static_cast<int>(rank))} + period - 1 - phase) / period * sizeof(T);
    return ends;
  }

  const Partition& owners_;
  bool is_replicated_;
  Array<T> values_;
  T* own_;
};

}  // namespace shardscan
