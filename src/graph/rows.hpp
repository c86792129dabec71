#pragma once

#include <functional>
#include <numeric>
#include <string>
#include <string_view>

#include "base/strings.hpp"

namespace shardscan {

/// A batch of edges as they were read: by name, in any direction, with loops and repeats.
/// Readers fill these and GraphBuilder takes them.
struct alignas(kCacheLine) Rows {
  void add(u64 source, u64 target, double weight = 1) {
    u64* ends = numbers.extend(2);
    ends[0] = source;
    ends[1] = target;
    number_bits |= source | target;
    if (keep_weights) number_weights.push_back(weight);
  }
  /// Sources and targets by turns, without weights.
  void add(std::span<const u64> ends) {
    numbers.append(ends);
    number_bits = std::accumulate(ends.begin(), ends.end(), number_bits, std::bit_or<>());
  }
  /// Without weights.
  void add_list(u64 source, std::span<const Vertex> targets) {
    u64* ends = numbers.extend(2 * targets.size());
    for (size_t at = 0; at < targets.size(); ++at) {
      ends[2 * at] = source;
      ends[2 * at + 1] = targets[at];
    }
    number_bits |= source;
  }
  void add(std::string_view source, std::string_view target, double weight = 1);

  /// Makes a vertex exist, with or without edges.
  template <class Name>
  void declare(Name name) {
    add(name, name);
    ++declarations;
  }
  /// Has the vertex called `name` appear as `label` in the graph.
  void rename(std::string_view name, std::string_view label) {
    renames.push_back(name);
    renames.push_back(label);
  }

  [[nodiscard]] size_t size() const { return (numbers.size() + texts.size()) / 2; }
  [[nodiscard]] size_t bytes() const {
    return 2 * sizeof(u64) * size() + texts.bytes.size() + renames.bytes.size();
  }
  [[nodiscard]] std::pair<std::string, std::string> pair_as_text(size_t row) const {
    if (2 * row < numbers.size())
      return {std::to_string(numbers[2 * row]), std::to_string(numbers[2 * row + 1])};
    const size_t at = 2 * row - numbers.size();
    return {std::string(texts[at]), std::string(texts[at + 1])};
  }
  void clear();

  bool keep_weights = false;
  // Source and target by turns: the rows with two plain decimal names, then the others.
  Array<u64> numbers = Array<u64>::uninitialized();
  /// The high bits of all those numbers, OR-ed together.
  u64 number_bits = 0;
  Strings texts;
  Array<double> number_weights, text_weights;
  /// How many of the rows are self-loops that only declare a vertex.
  u64 declarations = 0;
  /// Name and label by turns.
  Strings renames;
};

}  // namespace shardscan
