#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "graph/rows.hpp"
#include "io/formats/layout.hpp"

namespace shardscan {

/// What parsers count in a file, summed over its chunks and ranks for the checks that need it all.
enum Count : u8 {
  kRows,
  /// Rows with a name that is not a number.
  kTextRows,
  kLoops,
  kWeights,
  kBadWeights,
  /// Names beyond ASCII that are, and that are not, UTF-8.
  kUtf8Names,
  kLegacyNames,
  /// Comments that look like rows, and names that look like comments.
  kMarkedLines,
  kMarkedNames,
  /// METIS: vertex lines, and last lines without a line end.
  kVertexLines,
  kOpenEnds,
  /// Pajek: the vertices declared. GML and GraphML: the nodes.
  kDeclared,
  kCounts,
};
using Counts = std::array<u64, kCounts>;

/// Where a parser puts what it finds. It checks names and weights the same way for every format,
/// and throws LineError for `line`, which the parser keeps up to date.
class Sink {
 public:
  Sink(const Request& request, Rows& rows, Counts& counts)
      : request_(request), rows_(rows), counts_(counts) {}

  u64 line = 0;

  [[nodiscard]] const Request& request() const { return request_; }
  [[nodiscard]] bool wants_weights() const { return rows_.keep_weights; }
  [[nodiscard]] size_t bytes() const { return rows_.bytes(); }
  void count(Count what, u64 amount = 1) { counts_[what] += amount; }

  /// The value of a weight as written. Only for when weights are wanted.
  double weight(std::string_view text);

  void edge(u64 source, u64 target, double weight) {
    rows_.add(source, target, weight);
    ++counts_[kRows];
  }
  /// Sources and targets by turns. Only for when weights are not wanted.
  void edges(std::span<const u64> ends) {
    rows_.add(ends);
    counts_[kRows] += ends.size() / 2;
  }
  void edge(std::string_view source, std::string_view target, double weight);
  /// Declares a vertex. `label` is its value of the attribute that names are to come from.
  void node(std::string_view id, const std::optional<std::string>& label);
  void rename(std::string_view name, std::string_view label);

  /// A vertex's number, which must lie in 1..vertices.
  [[nodiscard]] u64 vertex_number(std::string_view word, u64 vertices) const;

 private:
  /// The name in UTF-8, in `scratch` if it had to be converted.
  std::string_view checked(std::string_view name, std::string& scratch);

  const Request& request_;
  Rows& rows_;
  Counts& counts_;
  std::string first_, second_;
};

/// Refuses a declared number of vertices beyond the limit.
void check_declared_vertices(u64 line, u64 vertices);

}  // namespace shardscan
