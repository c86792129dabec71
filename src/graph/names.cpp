#include "graph/names.hpp"

#include <algorithm>

#include "base/partition_index.hpp"
#include "base/text.hpp"
#include "comm/exchange.hpp"
#include "comm/sample_sort.hpp"
#include "comm/structured.hpp"

namespace shardscan {
namespace {

Strings fetch_texts(Comm& comm, const Names& names, std::span<const Vertex> ordinals) {
  const Partition& partition = names.partition;
  const auto text_of = [&](Vertex ordinal) { return names.own.texts[ordinal - partition.first()]; };
  Strings texts;
  Array<u64> starts(ordinals.size() + 1);
  ask_each<Vertex>(
      comm, ordinals.size(),
      [&](size_t i, Outbox& out) { out.ask(partition.owner(ordinals[i]), ordinals[i], i); },
      [&](Vertex ordinal) { return static_cast<u32>(text_of(ordinal).size()); },
      [&](u64 index, u32 length) { starts[index] = length; });
  texts.bytes = Array<char>(comm.team().exclusive_scan(starts));
  texts.ends = Array<u64>(starts.slice(1, starts.size()));

  // Answers have one size, so a name is asked for a piece at a time.
  using Piece = std::array<char, 16>;
  constexpr size_t kPiece = sizeof(Piece);
  ask_each<u64>(
      comm, ordinals.size(),
      [&](size_t index, Outbox& out) {
        for (u64 at = starts[index]; at < starts[index + 1]; at += kPiece) {
          const u64 length = std::min<u64>(kPiece, starts[index + 1] - at);
          out.ask(partition.owner(ordinals[index]), pack(ordinals[index], at - starts[index]),
                  at * kPiece + length - 1);
        }
      },
      [&](u64 question) {
        Piece piece{};
        text_of(high_half(question)).copy(piece.data(), kPiece, low_half(question));
        return piece;
      },
      [&](u64 request_id, const Piece& piece) {
        std::copy_n(piece.data(), request_id % kPiece + 1, &texts.bytes[request_id / kPiece]);
      });
  return texts;
}

template <class List, class Name>
std::optional<Vertex> search(const List& list, Name name, Vertex last) {
  constexpr size_t kNear = 8;
  const bool is_near =
      last + kNear < list.size() && list[last] < name && name <= list[last + kNear];
  const size_t row = partition_index(is_near ? last + 1 : 0, is_near ? last + kNear : list.size(),
                                     [&](size_t at) { return list[at] < name; });
  return row < list.size() && list[row] == name ? std::optional<Vertex>(row) : std::nullopt;
}

}  // namespace

void append_name(std::string& text, const NameList& names, size_t index, Escaping escaping) {
  if (names.numeric) {
    append_number(text, names.numbers[index]);
  } else {
    append_name(text, names.texts[index], escaping);
  }
}

NameList fetch_names(Comm& comm, const Names& names, std::span<const Vertex> ordinals) {
  NameList fetched;
  fetched.numeric = names.own.numeric;
  if (!fetched.numeric) {
    fetched.texts = fetch_texts(comm, names, ordinals);
    return fetched;
  }
  const Partition& partition = names.partition;
  fetched.numbers = Array<u64>(ordinals.size());
  ask_each<Vertex>(
      comm, ordinals.size(),
      [&](size_t i, Outbox& out) { out.ask(partition.owner(ordinals[i]), ordinals[i], i); },
      [&](Vertex ordinal) { return names.own.numbers[ordinal - partition.first()]; },
      [&](u64 index, u64 name) { fetched.numbers[index] = name; });
  return fetched;
}

SortedNames sort_names(Comm& comm, const NameList& own) {
  const Team& team = comm.team();
  const auto is_word = [&](size_t at) { return !parse_plain_decimal(own.texts[at]); };
  if (comm.any(team.sum(own.texts.size(), is_word) > 0)) {
    Sorted<Strings> sorted = sample_sort(comm, own.texts);
    return {{std::move(sorted.partition), {false, {}, std::move(sorted.keys)}},
            std::move(sorted.places)};
  }
  const Array<u64> parsed = team.tabulate<u64>(
      own.texts.size(), [&](size_t at) { return parse_plain_decimal(own.texts[at]).value_or(0); });
  Sorted<Array<u64>> sorted =
      sample_sort(comm, std::span<const u64>(own.numeric ? own.numbers : parsed));
  return {{std::move(sorted.partition), {true, std::move(sorted.keys), {}}},
          std::move(sorted.places)};
}

NameDirectory::NameDirectory(Comm& comm, const Names& names) : own_(names.own) {
  const std::vector<std::string> lasts =
      gather_structured(comm, own_.size() == 0 ? std::string() : own_[own_.size() - 1]);
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (!lasts[rank].empty()) lasts_.emplace_back(lasts[rank], rank);
  }
}

int NameDirectory::holder_of(std::string_view name) const {
  if (lasts_.empty()) return 0;
  // Plain decimals are in numeric order when they are ordered by length first.
  return std::partition_point(lasts_.begin(), lasts_.end() - 1,
                              [&](const auto& last) {
                                return own_.numeric && last.first.size() != name.size()
                                           ? last.first.size() < name.size()
                                           : last.first < name;
                              })
      ->second;
}

std::optional<Vertex> NameDirectory::row_of(std::string_view name, Vertex last) const {
  if (!own_.numeric) return search(own_.texts, name, last);
  const std::optional<u64> number = parse_plain_decimal(name);
  return number ? search(own_.numbers, *number, last) : std::nullopt;
}

Array<Vertex> find_ordinals(Comm& comm, const Names& names, const NameList& wanted) {
  const NameDirectory directory(comm, names);
  Array<Vertex> ordinals(wanted.size());
  ask_records<Vertex>(
      comm, wanted.size(),
      [&](size_t at, Outbox& out) {
        const std::string name = wanted[at];
        const int holder = directory.holder_of(name);
        send_text(out, holder, 0, name, 1);
        out.await(holder, at);
      },
      [&](const Records& records, std::span<Vertex> found) {
        comm.team().for_each(records.size(), [&](size_t at) {
          const std::optional<Vertex> row = directory.row_of(text_in(records[at]));
          found[at] = row ? names.partition.first() + *row : kNoVertex;
        });
      },
      [&](u64 at, Vertex ordinal) { ordinals[at] = ordinal; });
  return ordinals;
}

}  // namespace shardscan
