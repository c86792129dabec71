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

void append_name(std::string& text, const NameList& names, size_t index, Dress dress);

/// All names in vertex order, of which each rank holds a stretch.
struct Names {
  /// Who holds which ordinals.
  Partition partition;
  NameList own;
};

/// The names of the vertices with the given ordinals.
NameList fetch_names(Comm& comm, const Names& names, std::span<const Vertex> ordinals);

}  // namespace shardscan
