#pragma once

#include <boost/mp11/algorithm.hpp>
#include <string>
#include <variant>
#include <vector>

#include "base/compression.hpp"
#include "read/io/lines.hpp"
#include "read/io/source.hpp"

// A Spec says how one file is read. io/ turns files into bytes, sniff/ infers a spec from a sample,
// parse/ reads the file by that spec, and run/ drives all three on the ranks (see run/graph.cpp).
//
// Throughout read/, an "end" is an endpoint of an edge, and a "part" is one file of a graph. A
// file's "content" is its bytes after decompression and decoding, and its "body" is the content
// below any header.
namespace shardscan {

/// As a delimiter: any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

/// What is dropped from a field.
enum class Trim : u8 {
  /// Blanks at both ends, and enclosing quotes.
  fully,
  /// Not the blanks after an unquoted field.
  leading,
  nothing,
};

/// How text is split into rows and fields.
struct Dialect {
  char delimiter = kBlanks;
  Trim trim = Trim::fully;
  /// A line that begins with one of these is a comment.
  std::string comment_marks{};
  /// If set, such a line is a row after all if it has the delimiter and no blank after its mark, as
  /// in "#tag,7". It is only for tables with a header.
  bool marked_rows = false;

  bool operator==(const Dialect&) const = default;
  void serialize(auto& to, unsigned /*version*/) {
    to& delimiter& trim& comment_marks& marked_rows;
  }
};

/// What `NA`, `null` and the like mean where a vertex name is expected.
enum class Missing : u8 {
  refuse,
  skip,
  name,
  /// Among two-letter codes, NA is Namibia.
  skip_but_na,
};

/// How cells become names.
struct Spelling {
  Missing missing = Missing::refuse;
  /// Whether 7.0 and 7e+00 name the vertex 7.
  bool unifies_numbers = false;
  /// An apostrophe stands before each name that a spreadsheet would run as a formula.
  bool has_apostrophes = false;

  bool operator==(const Spelling&) const = default;
  void serialize(auto& to, unsigned /*version*/) { to& missing& unifies_numbers& has_apostrophes; }
};

inline constexpr u32 kNoColumn = ~u32{0};
/// The Hive partition keys in a file's path, as in src=7/part-0, are further columns with numbers
/// from this on.
inline constexpr u32 kFirstKey = u32{1} << 31;

/// Where the edges are in any kind of table.
struct ChosenColumns {
  /// An end of several columns is named by their cells, joined.
  std::vector<u32> source{0}, target{1};
  u32 weight = kNoColumn;
  /// The values of the path's keys, if an end, the weight or an expression reads one of them.
  std::vector<std::string> keys{};
  Spelling spelling{};
  /// The columns that --where and --weight read, in the order of Expression::names.
  std::vector<u32> where_inputs{}, weight_inputs{};

  /// Empty for a column that is no key.
  [[nodiscard]] std::string_view key(u32 column) const {
    return column - kFirstKey < keys.size() ? std::string_view(keys[column - kFirstKey]) : "";
  }
  bool operator==(const ChosenColumns&) const = default;
  void serialize(auto& to, unsigned /*version*/) {
    to& source& target& weight& keys& spelling& where_inputs& weight_inputs;
  }
};

struct TableSpec {
  Dialect dialect;
  ChosenColumns columns{};
  /// Empty if there is none. A row that repeats it is left out.
  std::vector<std::string> header{};
  /// The usual number of fields. A wider row must be a comment or the like; 0 allows any.
  u32 width = 0;
  /// Text after the ends may hold the delimiter, so only two rows on one line are too wide.
  bool ends_in_free_text = false;
  /// Rows end in a Python dictionary, as networkx writes them, which may hold the weight.
  bool ends_in_braces = false;
  /// The header may yet prove to be an edge, so names that equal its words are counted.
  bool counts_header_words = false;
  /// The fields that the format itself demands of a row.
  u32 least_width = 0;

  bool operator==(const TableSpec&) const = default;
  void serialize(auto& to, unsigned /*version*/) {
    to& dialect& columns& header& width& ends_in_free_text& ends_in_braces& counts_header_words&
        least_width;
  }
};

/// Parquet or Arrow IPC.
struct ColumnarSpec {
  /// The number of rows in each group.
  std::vector<u64> row_groups;
  ChosenColumns columns{};

  void serialize(auto& to, unsigned /*version*/) { to& row_groups& columns; }
};

/// JSON records, whose keys stand for a table's columns.
struct RecordsSpec {
  std::vector<std::string> keys;
  ChosenColumns columns{};

  void serialize(auto& to, unsigned /*version*/) { to& keys& columns; }
};

struct AdjacencyListSpec {
  Dialect dialect;
  /// Any of these characters ends a name.
  std::string separators{};
  /// Each list's length stands before it.
  bool has_degrees = false;
  /// With Missing::skip, -1 and NA are padding.
  Spelling spelling{};

  void serialize(auto& to, unsigned /*version*/) { to& dialect& separators& has_degrees& spelling; }
};

struct SifSpec {
  Dialect dialect;

  void serialize(auto& to, unsigned /*version*/) { to& dialect; }
};

struct GroupListsSpec {
  Dialect dialect;
  /// A group is named by this and its row's number, so that those of two files differ.
  std::string prefix{};

  void serialize(auto& to, unsigned /*version*/) { to& dialect& prefix; }
};

/// Row i names vertex i, and is read as the pair of that number and the name.
struct NameListSpec {
  Dialect dialect;
  u32 column = 0;

  void serialize(auto& to, unsigned /*version*/) { to& dialect& column; }
};

struct MatrixSpec {
  Dialect dialect;
  u64 size = 0;
  /// Of the columns. Without them, the vertices are numbered from 1.
  std::vector<std::string> labels{};
  /// A row is named by its own label if the labels are known to match, and otherwise by its place.
  bool has_row_labels = false, labels_match = false;

  void serialize(auto& to, unsigned /*version*/) {
    to& dialect& size& labels& has_row_labels& labels_match;
  }
};

struct NeighboursSpec {
  Dialect dialect;
  /// The cells in each row, counting its label if it has one.
  u64 width = 0;
  bool has_row_labels = false;
  u64 first_vertex = 0;

  void serialize(auto& to, unsigned /*version*/) {
    to& dialect& width& has_row_labels& first_vertex;
  }
};

/// What the header of a format declares.
struct DeclaredSizes {
  u64 vertices = 0, entries = 0;
  bool weighted = false;

  void serialize(auto& to, unsigned /*version*/) { to& vertices& entries& weighted; }
};
struct AdjacencyGraphSpec : DeclaredSizes {};
struct DimacsSpec : DeclaredSizes {};
struct MatrixMarketSpec : DeclaredSizes {};
struct MetisSpec : DeclaredSizes {
  /// The numbers on a vertex's line before its neighbours.
  u64 leading_numbers = 0;

  void serialize(auto& to, unsigned /*version*/) {
    to& vertices& entries& weighted& leading_numbers;
  }
};

/// Either of the format's two files: NAME.v, which lists the vertices, or NAME.e.
struct GraphalyticsSpec {
  bool lists_vertices = false;
  /// 0 if the properties do not say.
  u64 rows = 0;

  void serialize(auto& to, unsigned /*version*/) { to& lists_vertices& rows; }
};

/// The element type of a binary array, as in a NumPy dtype.
struct ValueType {
  /// NumPy's letter: i, u, f, b and so on.
  char kind = 'u';
  u64 bytes = 4;
  bool is_big_endian = false;

  [[nodiscard]] bool is_integer() const { return kind == 'i' || kind == 'u'; }
  /// Whether Values can read it as a double, which includes integers and booleans.
  [[nodiscard]] bool is_numeric() const;
  void serialize(auto& to, unsigned /*version*/) { to& kind& bytes& is_big_endian; }
};

struct PairsSpec {
  /// For a stream of raw pairs, whose end alone shows their number.
  static constexpr u64 kUncounted = ~u64{0};

  ValueType type;
  u64 pairs = kUncounted;
  /// Whether sources and targets are interleaved. Otherwise all the sources come first.
  bool is_interleaved = true;

  void serialize(auto& to, unsigned /*version*/) { to& type& pairs& is_interleaved; }
};

struct NeighbourArraySpec {
  ValueType type;
  u64 rows = 0, width = 0;
  bool by_rows = true;
  u64 first_vertex = 0;

  void serialize(auto& to, unsigned /*version*/) { to& type& rows& width& by_rows& first_vertex; }
};

/// A SciPy sparse matrix (.npz). CSC is read as CSR, since direction does not matter.
struct SparseSpec {
  struct Member {
    Source source;
    ValueType type;
    /// Where its values begin.
    u64 offset = 0;

    void serialize(auto& to, unsigned /*version*/) { to& source& type& offset; }
  };

  u64 vertices = 0, entries = 0;
  /// In CSR, `rows` says where each row begins (indptr). In COO, it has the row of each entry.
  bool is_compressed = false;
  Member rows, columns, values;

  void serialize(auto& to, unsigned /*version*/) {
    to& vertices& entries& is_compressed& rows& columns& values;
  }
};

struct WebGraphSpec {
  static constexpr u64 vertices_per_run(u64 vertices) {
    return std::max<u64>(64, divide_up(vertices, 1 << 14));
  }

  u64 arcs = 0;
  Source properties, offsets;
  /// Empty without offsets. For each run of vertices: the bit where its first list begins, and the
  /// bit in the offsets where that list's length does.
  std::vector<u64> list_starts, length_starts;

  void serialize(auto& to, unsigned /*version*/) {
    to& arcs& properties& offsets& list_starts& length_starts;
  }
};

// Documents, which describe themselves as they are read.
struct GexfSpec {};
struct GmlSpec {};
struct GraphmlSpec {};
struct LglSpec {};
struct NodeLinkSpec {};
struct PajekSpec {};

using BodySpec =
    std::variant<TableSpec, ColumnarSpec, RecordsSpec, AdjacencyListSpec, SifSpec, GroupListsSpec,
                 NameListSpec, MatrixSpec, NeighboursSpec, AdjacencyGraphSpec, DimacsSpec,
                 MatrixMarketSpec, MetisSpec, GraphalyticsSpec, PairsSpec, NeighbourArraySpec,
                 SparseSpec, WebGraphSpec, GexfSpec, GmlSpec, GraphmlSpec, LglSpec, NodeLinkSpec,
                 PajekSpec>;

/// What holds for every file of a format.
struct Format {
  /// For --format and `info`.
  std::string_view name;
  /// Its bytes are not text, so no encoding is undone.
  bool is_binary = false;
  /// Which options it can honour.
  bool has_columns = false, has_attributes = false;
  /// A file is a whole graph, with its vertices declared, so it is unlikely to be a part of one.
  bool is_whole_graph = false;
  /// Each edge is listed at both its ends, and that is no repeat.
  bool lists_both_ends = false;
  /// As in SciPy, an entry that a matrix lists several times is the sum of their values.
  bool sums_repeated_entries = false;
  size_t longest_line = kLongestRow;
};

std::span<const Format> all_formats();
/// Null if there is none. Some have several names.
const Format* format_named(std::string_view name);

/// What a first row may be, if the sample cannot tell it from an edge. The body leaves it out, and
/// settle_first_row decides once the whole input has been read.
enum class Doubt : u8 {
  none,
  /// Two numbers, which may count the vertices and the rows.
  size_line,
  /// A header, unless later rows have text names too.
  above_numbers,
  /// A header, unless its words turn up as names.
  likely_header,
  /// An edge, though the file may be refused as ambiguous if its words turn up nowhere else.
  likely_edge,
};

struct Spec {
  BodySpec body;
  /// What was decided, as a phrase.
  std::string description{};
  /// Whether weights may turn up.
  bool weighted = false;
  /// The vertices that a header declares, whether or not they have edges.
  u64 vertices = 0, first_vertex = 1;
  /// Where the body begins in the content, and the lines before it.
  u64 body_offset = 0, lines_before = 0;
  /// Whether a body that is not lines allows random access, so that all ranks can share it.
  bool can_spread = false;
  /// What a header or the first lines suggest; 0 if nothing does.
  u64 likely_edges = 0;
  /// The sample has weights of 0, which a parser that skips the weights would not count.
  bool has_zeros = false;

  std::string format_name = "edgelist";
  /// Why each of the rows above the body that is no header is left out.
  std::vector<std::string> left_out{};
  std::vector<Message> notices{};
  /// The names of other files that hold some of this graph or describe it.
  std::vector<std::string> companions{};
  Doubt doubt = Doubt::none;
  std::string doubtful_row{};
  /// Empty, or the vertices and the rows as two lines above an edge list count them.
  std::vector<u64> stated_counts{};

  [[nodiscard]] const Format& format() const { return *format_named(format_name); }
  template <class Body>
  [[nodiscard]] const Body* as() const {
    return std::get_if<Body>(&body);
  }

  void serialize(auto& to, unsigned /*version*/) {
    size_t index = body.index();
    to& index& description& weighted& vertices& first_vertex& body_offset& lines_before& can_spread&
        likely_edges& has_zeros& format_name& left_out& notices& companions& doubt& doubtful_row&
            stated_counts;
    boost::mp11::mp_with_index<std::variant_size_v<BodySpec>>(index, [&](auto at) {
      auto& own = body.index() == at ? std::get<at>(body) : body.emplace<at>();
      if constexpr (!std::is_empty_v<std::remove_reference_t<decltype(own)>>) to& own;
    });
  }
};

/// One file of a graph, and how it is read.
struct Part {
  Source source;
  Compression compression = Compression::none;
  /// What its text is converted from; empty for UTF-8.
  std::string encoding{};
  /// The length of a byte-order mark.
  u64 bom_bytes = 0;
  Spec spec{};

  [[nodiscard]] const Format& format() const { return spec.format(); }
  /// Whether the content is the file's own bytes, which can be read by range.
  [[nodiscard]] bool has_random_access() const {
    return source.can_seek && compression == Compression::none && encoding.empty();
  }
  /// Where the body of a plain part begins in its file.
  [[nodiscard]] u64 body_start() const { return source.offset + bom_bytes + spec.body_offset; }

  void serialize(auto& to, unsigned /*version*/) {
    to& source& compression& encoding& bom_bytes& spec;
  }
};

}  // namespace shardscan
