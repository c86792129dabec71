#pragma once

#include "base/loops.hpp"
#include "comm/message_plan.hpp"
#include "comm/partition.hpp"
#include "comm/renumbering.hpp"

namespace shardscan {

/// A rank's ghosts, and how their values are exchanged with their owners.
///
/// A ghost is another rank's vertex that this rank refers to. Ghosts take the local indices after
/// the rank's own vertices, in ascending order and so grouped by owner, and an algorithm keeps one
/// array for both. The owner knows the same vertex as a mirror, once for each rank that has it as a
/// ghost. Both sides list them alike, so no message needs a key.
class Halo {
 public:
  /// Collective. The ghosts are those of the `targets` that other ranks own.
  Halo(Comm& comm, const Partition& owners, std::span<const Vertex> targets);

  [[nodiscard]] Vertex own() const { return owners_.count(); }
  [[nodiscard]] Vertex ghosts() const { return static_cast<Vertex>(ghost_starts_.back()); }
  /// The length of an array by local index.
  [[nodiscard]] Vertex size() const { return own() + ghosts(); }
  /// Whether any rank has a ghost. If none has, an exchange calls nothing.
  [[nodiscard]] bool any_ghosts() const { return most_entries_ > 0; }
  [[nodiscard]] bool is_ghost(Local vertex) const { return vertex >= own(); }

  /// The position must be that of a ghost.
  [[nodiscard]] Local local_of_ghost(Position position) const {
    assert(!owners_.owns(position) && numbering_(position + u64{1}) > numbering_(position));
    return Local(own() + numbering_(position));
  }
  /// Turns the positions of ghosts into their local indices.
  void localise_ghosts(std::span<Vertex> vertices) const { numbering_.renumber(vertices, own()); }
  /// The local indices of own vertices and ghosts alike: the positions themselves where the two
  /// numberings agree, and otherwise written to `room`, which may be where the positions are.
  [[nodiscard]] const Vertex* localised(std::span<const Vertex> positions, Vertex* room) const {
    if (ghosts() == 0 && owners_.first() == 0) return positions.data();
    number_by_rank(numbering_.bits(), owners_.first(), own(), positions, room);
    return room;
  }
  [[nodiscard]] Local local_of(Vertex position) const {
    return owners_.owns(position) ? Local(position - owners_.first())
                                  : local_of_ghost(Position(position));
  }

  /// Collective. An array of value(own vertex), with the ghosts' from their owners.
  template <class T, class Value>
  Array<T> with_ghosts(Comm& comm, const Value& value) const {
    auto values = Array<T>::uninitialized(size());
    comm.team().for_each(own(),
                         [&, own = values.data()](Vertex vertex) { own[vertex] = value(vertex); });
    broadcast(comm, values, [](Local) { return true; });
    return values;
  }

  /// The halo exchange. Collective. Copies the value of each own vertex for which is_sent(vertex)
  /// holds to its ghosts. The other ghosts keep theirs, and cost one bit each.
  template <class T, class IsSent>
  void broadcast(Comm& comm, Array<T>& values, const IsSent& is_sent) const {
    assert(values.size() == size());
    exchange<T>(
        comm, mirror_starts_, ghost_starts_,
        [&, mirrors = mirrors_.data()](u64 mirror) -> bool { return is_sent(mirrors[mirror]); },
        [own = values.data(), mirrors = mirrors_.data()](u64 at) { return own[mirrors[at]]; },
        [ghosts = values.data() + own()](u64 ghost, T value) { ghosts[ghost] = value; });
  }

  /// The reverse halo exchange. Collective. Calls combine(own vertex, value) at the owner of each
  /// ghost whose value is not zero. Several threads may do so for one vertex at once.
  template <class T, class Combine>
  void reduce(Comm& comm, const Array<T>& values, const Combine& combine) const {
    assert(values.size() == size());
    const T* const ghosts = values.data() + own();
    exchange<T>(
        comm, ghost_starts_, mirror_starts_, [ghosts](u64 ghost) { return ghosts[ghost] != T{}; },
        [ghosts](u64 ghost) { return ghosts[ghost]; },
        [&, mirrors = mirrors_.data()](u64 mirror, T value) { combine(mirrors[mirror], value); });
  }

 private:
  friend class RowPull;

  /// By peer, and one more: where its entries begin among the ghosts, or among the mirrors.
  using Starts = std::vector<u64>;

  /// For up to `bytes` and a bit for each entry.
  [[nodiscard]] MessagePlan plan(const Starts& sent, const Starts& received, size_t bytes) const;
  void learn_mirrors(Comm& comm);

  /// A message is a bit for each of its entries, and then the values of those whose bit is set.
  template <class T, class IsSent, class ValueAt, class Take>
  void exchange(Comm& comm, const Starts& sent, const Starts& received, const IsSent& is_sent,
                const ValueAt& value_at, const Take& take) const {
    static_assert(alignof(T) <= alignof(u64));
    if (!any_ghosts()) return;
    const auto pack = [&](const PlannedMessage& message, std::byte* room) {
      const u64 first = message.begin, count = message.end - first;
      u64* const bits = reinterpret_cast<u64*>(room);
      for (u64 from = 0; from < count; from += 64) {
        bits[from / 64] = bits_where(std::min<u64>(64, count - from),
                                     [&](size_t at) { return is_sent(first + from + at); });
      }
      T* next = reinterpret_cast<T*>(bits + divide_up(count, 64));
      for_set_bits(bits, 0, count, [&, value_at](u64 at) { *next++ = value_at(first + at); });
      return reinterpret_cast<std::byte*>(next);
    };
    const auto unpack = [&](u32, std::span<const ArrivedMessage> arrived) {
      comm.team().run(arrived.size(), [&](size_t index, int) {
        const u64 first = arrived[index].planned->begin;
        const u64 count = arrived[index].planned->end - first;
        const auto* const bits = reinterpret_cast<const u64*>(arrived[index].bytes);
        const T* next = reinterpret_cast<const T*>(bits + divide_up(count, 64));
        for_set_bits(bits, 0, count, [&, take](u64 at) { take(first + at, *next++); });
      });
    };
    run_message_plan(comm, plan(sent, received, sizeof(T)), pack, unpack);
  }

  const Partition& owners_;
  /// From a ghost's position to its place among the ghosts.
  Renumbering numbering_;
  Starts ghost_starts_, mirror_starts_;
  /// For each peer in turn, the own vertices that are its ghosts, ascending.
  Array<Local> mirrors_;

  // The same on every rank.
  /// The most ghosts, or mirrors, that a rank has.
  u64 most_entries_ = 0;
  /// A round's usual size, and the most that the buffer allows. A round may run over by one message
  /// for each peer, and messages are so small that this at most doubles it.
  u64 round_bytes_ = 0, most_round_bytes_ = 0, message_bytes_ = 0;
};

}  // namespace shardscan
