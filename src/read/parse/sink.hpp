#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "graph/group_rows.hpp"
#include "graph/rows.hpp"
#include "read/expression.hpp"
#include "read/io/lines.hpp"
#include "read/parse/cells.hpp"
#include "read/parse/text_rows.hpp"
#include "read/request.hpp"

namespace shardscan {

/// What parsers count in a file, summed over its chunks and ranks for the checks that need it all.
enum Count : u8 {
  kRows,
  kLoops,
  kWeights,
  kBadWeights,
  kZeroWeights,
  /// Names in a table: whole numbers in another spelling than plain digits, and all else that is
  /// not plain digits. Then the rows with a name that is no number at all.
  kRespelledNames,
  kOtherNames,
  kTextRows,
  kMissingEnds,
  /// The rows for which --where is 0.
  kRuledOut,
  /// Names beyond ASCII that are, and that are not, UTF-8.
  kUtf8Names,
  kLegacyNames,
  /// Comments that look like rows, and names that look like comments.
  kMarkedLines,
  kMarkedNames,
  /// Rows that repeat the header, and others that have one of its words for a name.
  kRepeatedHeaders,
  kHeaderWords,
  /// Lines of text before a format's first mark.
  kLeadingLines,
  /// Lines that each stand for a vertex, and last lines without a line end.
  kVertexLines,
  kOpenEnds,
  /// The vertices declared by a count within the body.
  kDeclaredRange,
  /// The vertices declared one by one, where no edge may name another.
  kListedVertices,
  /// The cells of a table of neighbours that hold 0.
  kZeroNeighbours,
  kCounts,
};
using Counts = std::array<u64, kCounts>;

/// Those of a vertex's attributes that the request asks for.
struct VertexAttributes {
  std::optional<std::string> name, label;
};

/// Where a parser puts what it finds. It checks names and weights the same way for every format,
/// and throws LineError for `line`, which the parser keeps up to date.
class alignas(kCacheLine) Sink {
 public:
  /// With `flush`, rows are handed over whenever they reach `capacity` bytes.
  Sink(const Request& request, Rows& rows, size_t capacity, std::function<void()> flush = {})
      : request_(request), rows_(rows), capacity_(capacity), flush_(std::move(flush)) {}

  u64 line = 0;

  [[nodiscard]] const Request& request() const { return request_; }
  [[nodiscard]] bool wants_weights() const { return wants_weights_; }
  /// Whether each row must go through `weigh`, even if its ends are plain numbers.
  [[nodiscard]] bool has_expressions() const {
    return has_where_ || (wants_weights_ && has_weight_expression_);
  }
  [[nodiscard]] bool is_full() const { return rows_.bytes() >= capacity_; }
  void count(Count what, u64 amount = 1) { counts_[what] += amount; }
  /// Adds what has been counted to `total`, and starts afresh.
  void move_counts_to(Counts& total);

  /// The value of a weight, if weights are wanted; otherwise 1. An invalid one is a LineError if
  /// weights are required, and otherwise is counted and gives 0.
  double weight(std::string_view text);
  double weight(double value);
  /// The weight of a table's row, or kNoEdge if --where rules it out. number(column) reads a cell
  /// or gives NaN, and text(column) is for messages. own_weight() is the weight without --weight.
  template <class Number, class Text, class OwnWeight>
  double weigh(const ChosenColumns& columns, const Number& number, const Text& text,
               const OwnWeight& own_weight) {
    const auto evaluate = [&](Expression& expression, const std::vector<u32>& inputs) {
      double* const values = expression.inputs().data();
      for (size_t at = 0; at < inputs.size(); ++at) {
        values[at] = number(inputs[at]);
        if (std::isnan(values[at])) [[unlikely]]
          refuse_input(expression, at, text(inputs[at]));
      }
      return expression.value();
    };
    if (has_where_) {
      if (!where_) where_.emplace(option::where, request_.options.where);
      const double verdict = evaluate(*where_, columns.where_inputs);
      if (std::isnan(verdict)) [[unlikely]]
        bad_line(line, "{} is not a number for this row", option::where);
      if (verdict == 0) {
        ++counts_[kRuledOut];
        return kNoEdge;
      }
    }
    if (!has_weight_expression_) return own_weight();
    if (!wants_weights_) return 1;
    if (!weight_) weight_.emplace(option::weight, request_.options.weight);
    return weight(evaluate(*weight_, columns.weight_inputs));
  }
  /// For cells of text.
  template <class Text, class OwnWeight>
  double weigh(const ChosenColumns& columns, const Text& text, const OwnWeight& own_weight) {
    return weigh(
        columns, [&](u32 column) { return number_or_nan(text(column)); }, text, own_weight);
  }

  /// It does nothing when a graph file is read for the labels of its vertices.
  void edge(u64 source, u64 target, double weight) {
    if (request_.wants_labels()) [[unlikely]]
      return;
    add_numbers(source, target, weight);
  }
  /// Sources and targets, interleaved. Weights must not be wanted, and the caller sees to flushing.
  void edges(std::span<const u64> ends) {
    if (lists_groups_) [[unlikely]] {
      for (size_t at = 0; at < ends.size(); at += 2) add_numbers(ends[at], ends[at + 1], 1);
      return;
    }
    rows_.add(ends);
    counts_[kRows] += ends.size() / 2;
  }
  /// As `edges`, from one source.
  void list(u64 source, std::span<const Vertex> targets) {
    rows_.add_list(source, targets);
    counts_[kRows] += targets.size();
  }
  void edge(std::string_view source, std::string_view target, double weight);
  /// As `edge`, for the cells of a table, where one number may be spelt in several ways.
  void cells(const Spelling& spelling, std::string_view source, std::string_view target,
             double weight);
  /// As `cells`, for two short names of ASCII that cannot be numbers, and have no zero byte.
  void ascii_words(std::string_view source, std::string_view target, double weight) {
    count_words();
    rows_.add_texts(source, target, weight);
    flush_if_full();
  }
  /// For dictionary-encoded columns: `intern` interns a name that cannot be a number (see
  /// Rows::add_name), and `interned_edge` adds an edge between two such. Neither is for labels or
  /// groups.
  u32 intern(std::string_view name) { return rows_.add_name(checked(name, first_)); }
  void interned_edge(u32 source, u32 target, double weight) {
    count_words();
    rows_.add_named(source, target, weight);
  }
  /// Sets whether the numbers from `intern` stay valid after the next flush.
  void keep_interned(bool remembers) { rows_.remembers_names = remembers; }
  [[nodiscard]] bool has_interned() const { return rows_.known_names > 0; }
  /// For a row in which `marker` stands for an end, which is then passed as empty: refuses the row,
  /// or skips it.
  void missing_end(const Spelling& spelling, std::string_view marker, std::string_view source,
                   std::string_view target);
  /// Keeps the end that is not empty, if any, as a vertex.
  void skip_edge(const Spelling& spelling, std::string_view source, std::string_view target);
  /// Declares a vertex of a table of neighbours, whose edges may name no others.
  void list_vertex(u64 vertex) {
    rows_.declare(vertex);
    ++counts_[kListedVertices];
  }
  /// For a cell of such a table, in which -1 is padding.
  void neighbour(u64 vertex, double cell);
  /// The name of an end of several columns, which lasts until the next call for that `side`. It is
  /// empty if a cell is.
  std::string_view join(const Spelling& spelling, size_t side, std::span<const u32> columns,
                        FunctionRef<std::string_view(u32)> cell);
  /// Calls visit(line) for each line that is neither empty nor a comment.
  template <class Visit>
  void for_rows(const Dialect& dialect, std::string_view text, const Visit& visit) {
    while (!text.empty()) {
      ++line;
      if (skip_comment(dialect, text)) continue;
      if (const std::string_view row = take_line(text); !trim(row).empty()) visit(row);
    }
  }
  /// The same with the lines split: visit(row's number, its fields). Numbers count from `first`.
  template <class Visit>
  void for_split_rows(const Dialect& dialect, Trim trim, std::string_view text, u64 first,
                      const Visit& visit) {
    RowSplitter row(dialect.delimiter, trim);
    for_rows(dialect, text, [&](std::string_view own) {
      row.take(own);
      if (row.unclosed()) bad_line(line, "a quote is not closed");
      visit(first++, std::as_const(row));
    });
  }
  /// Takes the first line off `text` if it is a comment, and counts it if it looks like a row.
  bool skip_comment(const Dialect& dialect, std::string_view& text);
  /// Makes a vertex exist, with or without edges.
  void declare(std::string_view name);
  /// The same for a cell of a table.
  void declare(const Spelling& spelling, std::string_view cell);
  /// Keeps the attribute in `attributes` if the request asks for it.
  void note(VertexAttributes& attributes, std::string_view key, std::string_view value) const;
  [[nodiscard]] bool asks_for(std::string_view key) const;
  /// Declares a vertex of a format with attributes.
  void vertex(std::string_view id, const VertexAttributes& attributes);
  void rename(std::string_view name, std::string_view label);

  /// A vertex's number, which must lie in 1..vertices.
  [[nodiscard]] u64 vertex_number(std::string_view word, u64 vertices) const;

 private:
  void add_numbers(u64 source, u64 target, double weight) {
    if (lists_groups_) [[unlikely]] {
      add_member(std::to_string(source), std::to_string(target), weight);
    } else {
      rows_.add(source, target, weight);
    }
    ++counts_[kRows];
    flush_if_full();
  }

  void add_member(std::string_view group, std::string_view member, double weight);
  void count_words() {
    ++counts_[kRows];
    ++counts_[kTextRows];
    counts_[kOtherNames] += 2;
  }
  [[noreturn]] void refuse_input(const Expression& expression, size_t input,
                                 std::string_view cell) const;

  /// The name in UTF-8, in `scratch` if it had to be converted.
  std::string_view checked(std::string_view name, std::string& scratch);
  std::string_view unified(const Spelling& spelling, std::string_view name, std::string& scratch);
  [[nodiscard]] bool is_valid(double weight) const;
  void flush_if_full() {
    if (flush_ && is_full()) flush_();
  }

  const Request& request_;
  Rows& rows_;
  size_t capacity_;
  std::function<void()> flush_;
  bool lists_groups_ = request_.lists_groups(), wants_weights_ = rows_.needs_weights();
  bool has_where_ = request_.has_where(), has_weight_expression_ = request_.has_weight_expression();
  std::optional<Expression> where_, weight_;
  Counts counts_{};
  std::string first_, second_;
  std::array<std::string, 2> joined_;
};

/// Refuses a declared number of vertices beyond the limit.
void check_declared_vertices(u64 line, u64 vertices);
/// Refuses a file that holds other than the number of `things` that it declares.
void check_declared_count(u64 found, u64 declared, const char* things);

}  // namespace shardscan
