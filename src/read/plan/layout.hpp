#pragma once

#include <string>
#include <vector>

#include "base/compression.hpp"
#include "read/files/source.hpp"
#include "read/table/dialect.hpp"

namespace shardscan {

struct Format;

/// A first row that only the whole file can tell from an edge, and that the body leaves out.
enum class Held : u8 {
  nothing,
  /// Two numbers, which may count the vertices and the rows.
  size_line,
  /// A header, unless later rows have text names too.
  above_numbers,
  /// A header, unless its words turn up as names.
  likely_header,
  /// An edge, but if its words turn up nowhere else, nothing shows that.
  likely_edge,
};

/// What a sample of a file says about the rest. Each format uses the fields that it needs.
struct Layout {
  /// Where the body begins in the content, and the lines before it.
  u64 body_offset = 0, lines_before = 0;
  /// Whether weights may turn up.
  bool weighted = false;
  /// The sample has weights of 0, which a reader that skips the weights would not see.
  bool has_zeros = false;
  /// As a header declares them. The vertices are numbered from `first_vertex`.
  u64 vertices = 0, entries = 0, first_vertex = 1;
  /// Empty, or the vertices and the rows as two lines above an edge list count them.
  std::vector<u64> stated_counts;
  /// The numbers on a vertex's line before its neighbours.
  u64 leading_numbers = 0;

  Dialect dialect;
  Held held = Held::nothing;
  std::string held_row;

  /// Other files that hold some of the graph or describe it.
  std::vector<Source> companions;
  /// What a binary format found in its headers, in an order of its own.
  std::vector<u64> settings;
  /// Whether Format::read can start anywhere, and so runs on all ranks.
  bool can_spread = false;

  /// What was decided, and what the user should know, each as a phrase.
  std::string description;
  std::vector<std::string> notices;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& body_offset& lines_before& weighted& has_zeros& vertices& entries& first_vertex&
        stated_counts& leading_numbers& dialect& held& held_row& companions& settings& can_spread&
            description& notices;
  }
};

/// What a file looks like as a table, for telling the parts of a graph from other files.
struct Outline {
  enum class Contents : u8 {
    /// Neither a graph nor a table: prose, a picture, or something that cannot be read.
    other,
    /// A row for each vertex, with values that are plainly no names.
    vertices,
    /// A row for each name, which may give it a label or a neighbour.
    keyed_rows,
    /// Rows of two or more cells, which may be edges.
    rows,
    /// A graph format's own marks, or a header that names two ends.
    edges,
  };

  Contents contents = Contents::other;
  bool begins_with_numbers = false;
  /// Of the sample. With none, the file is empty or is no table.
  u64 rows = 0, width = 0;
  char delimiter = kBlanks;
  bool has_header = false;
  /// No header names two ends, and no value occurs twice in the first column.
  bool is_keyed = false;
  /// If it is keyed: the first few of those values, and the first few cells of the first row.
  std::vector<std::string> keys, first_row;
  /// As it is written, cut short if it is very long.
  std::string first_line;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& contents& begins_with_numbers& rows& width& delimiter& has_header& is_keyed& keys&
        first_row& first_line;
  }
};

/// One file of a graph, and how it is to be read.
struct Part {
  Source source;
  Compression compression = Compression::none;
  bool transcoded = false;
  /// The length of a byte-order mark.
  u64 mark_bytes = 0;
  std::string format_name;
  Layout layout;
  Outline outline;
  /// The rows in each, for a format with Format::read_groups.
  std::vector<u64> row_groups;
  /// What the size of the file and its first lines suggest; 0 if nothing does.
  u64 likely_edges = 0;
  /// If not empty, why it cannot be read, as a whole message.
  std::string refusal;

  [[nodiscard]] const Format& format() const;
  /// Whether the content is the file's own bytes, which can be read by range.
  [[nodiscard]] bool is_plain() const {
    return source.can_seek && compression == Compression::none && !transcoded;
  }
  /// Where the body of a plain part begins in its file.
  [[nodiscard]] u64 body_start() const { return source.offset + mark_bytes + layout.body_offset; }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& source& compression& transcoded& mark_bytes& format_name& layout& outline& row_groups&
        likely_edges& refusal;
  }
};

}  // namespace shardscan
