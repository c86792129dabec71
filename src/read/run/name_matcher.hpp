#pragma once

#include <string>

#include "comm/exchange.hpp"
#include "comm/key_counts.hpp"
#include "graph/names.hpp"

namespace shardscan {

/// Takes what a file says of vertices, as pairs of a name and a key, to the ranks that hold those
/// names. A key is a label as a number. `add`, `count` and the reports are collective. A row in
/// what it returns is an index into Names::own, and not a row of the file.
class NameMatcher {
 public:
  /// `file` is for messages. With `keeps_unknown`, take_keys gives the keys of unknown names too.
  NameMatcher(Comm& comm, const Names& names, std::string file, bool keeps_unknown = false)
      : comm_(comm),
        names_(names),
        file_(std::move(file)),
        keeps_unknown_(keeps_unknown),
        directory_(comm, names),
        found_(comm.team()) {}

  [[nodiscard]] const std::string& file() const { return file_; }
  void clear();

  /// pair_at(index) gives a name and a key. One with kNoKey is passed over.
  template <class PairAt>
  void add(size_t count, const PairAt& pair_at) {
    const auto write = [&](size_t index, Outbox& out) {
      const auto [name, key] = pair_at(index);
      if (key != kNoKey) send_text(out, directory_.holder_of(name), key, name);
    };
    exchange_records(comm_, count, write, [&](const Records& records) { take(records); });
  }

  /// Over all ranks: the pairs that name a vertex, and those that name none.
  std::array<u64, 2> count();
  /// Says, if there are any, that some rows name no vertex.
  void report_unknown();
  /// Says that the file lacks the vertices that have kNoKey, and returns how many they are.
  u64 report_missing(std::span<const u64> keys_by_row);

  /// Each row's one key, or kNoKey; and then those of unknown names, if they are kept. If a row has
  /// two, it fails, and ends the message with `advice`.
  Array<u64> take_keys(const Message& advice);
  /// Every key, with its row as the value.
  Array<Keyed> take_pairs();

 private:
  struct Found {
    Array<Keyed> pairs;
    Array<u64> unknown_keys;
    u64 unknown = 0;
    /// The first in bytewise order.
    std::string unknown_example;
  };

  void take(const Records& records);
  u64 report(u64 own_count, const std::string& own_example, const char* singular,
             const char* plural, const char* what);

  Comm& comm_;
  const Names& names_;
  std::string file_;
  bool keeps_unknown_;
  NameDirectory directory_;
  PerThread<Found> found_;
};

}  // namespace shardscan
