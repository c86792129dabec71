#include "graph/names.hpp"

#include <algorithm>

#include "comm/exchange.hpp"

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
      [&](u64 ticket, const Piece& piece) {
        std::copy_n(piece.data(), ticket % kPiece + 1, &texts.bytes[ticket / kPiece]);
      });
  return texts;
}

}  // namespace

void append_name(std::string& text, const NameList& names, size_t index, Dress dress) {
  if (names.numeric) {
    append_number(text, names.numbers[index]);
  } else {
    append_name(text, names.texts[index], dress);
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

}  // namespace shardscan
