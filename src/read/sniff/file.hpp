#pragma once

#include "read/sniff/table.hpp"

namespace shardscan {

/// What one file's own sample shows.
struct Finding {
  /// What it holds, for telling the parts of a graph from other files.
  enum class Contents : u8 {
    /// Neither a graph nor a table: prose, a picture, or something that cannot be read.
    other,
    /// A row for each vertex, with values that are plainly no names.
    vertices,
    /// A row for each name, which may give it a label or a neighbour.
    keyed_rows,
    /// Rows of two or more cells, which may be edges.
    rows,
    /// A graph format's own signature, or a header that names two ends.
    edges,
  };

  /// A table's spec still lacks its columns, which are chosen for all its parts together.
  Part part;
  /// If not empty, why it cannot be read, as a whole message.
  Message refusal{};
  Contents contents = Contents::other;
  /// With no rows, the file is empty or is no table.
  SampledTable table{};
  /// The sample's rows below the heading, of which `table` may keep fewer.
  u64 rows = 0;
  /// No header names two ends, and no value occurs twice in the first column.
  bool is_keyed = false;

  [[nodiscard]] bool is_table() const {
    return part.spec.as<TableSpec>() != nullptr || part.spec.as<ColumnarSpec>() != nullptr;
  }
  void serialize(auto& to, unsigned /*version*/) {
    to& part& refusal& contents& table& rows& is_keyed;
  }
};

/// The spec of a binary file, or nothing if the content is text. Throws LineError.
std::optional<Spec> sniff_binary(const Sample& sample, const Request& request);

/// Fills in what a sample of text shows. It throws LineError if the file cannot be read, and
/// `finding` then keeps what was learnt before.
void sniff_text(const Sample& sample, const Request& request, Finding& finding);

/// Fills in what a table's rows show.
void outline_table(SampledTable table, Finding& finding);

}  // namespace shardscan
