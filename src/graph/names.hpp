#pragma once

#include <optional>
#include <span>
#include <string>

#include "base/escaping.hpp"
#include "base/strings.hpp"
#include "comm/partition.hpp"

namespace shardscan {

/// A list of names: all numbers, or all text.
struct NameList {
  bool numeric = true;
  Array<u64> numbers;
  Strings texts;

  [[nodiscard]] size_t size() const { return numeric ? numbers.size() : texts.size(); }
  [[nodiscard]] std::string operator[](size_t index) const {
    return numeric ? std::to_string(numbers[index]) : std::string(texts[index]);
  }
};

void append_name(std::string& text, const NameList& names, size_t index, Escaping escaping);

/// All names in vertex order, of which each rank holds a stretch.
struct Names {
  /// Who holds which ordinals.
  Partition partition;
  NameList own;
};

/// The names of the vertices with the given ordinals.
NameList fetch_names(Comm& comm, const Names& names, std::span<const Vertex> ordinals);

struct SortedNames {
  Names names;
  /// Of each name that this rank passed in.
  Array<Vertex> ordinals;
};

/// Puts the ranks' names, which must all differ, in vertex order.
SortedNames sort_names(Comm& comm, const NameList& own);

/// Tells which rank holds a name, and where.
class NameDirectory {
 public:
  /// Collective.
  NameDirectory(Comm& comm, const Names& names);

  /// The one rank that may hold the name.
  [[nodiscard]] int holder_of(std::string_view name) const;
  /// Its place among this rank's names, if it is there. It is found soonest just after `last`, as
  /// when names come in their order.
  [[nodiscard]] std::optional<Vertex> row_of(std::string_view name, Vertex last = kNoVertex) const;

 private:
  const NameList& own_;
  /// The last name of each rank that has any.
  std::vector<std::pair<std::string, int>> lasts_;
};

/// The ordinal of each of the wanted names, or kNoVertex.
Array<Vertex> find_ordinals(Comm& comm, const Names& names, const NameList& wanted);

}  // namespace shardscan
