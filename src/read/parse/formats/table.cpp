// Delimited rows, of which some columns are the ends of an edge. A row is taken by the first of
// three parsers that can: take_plain_rows, RegularRows, and the general RowParser.
#include "read/io/encoding.hpp"
#include "read/parse/cells.hpp"
#include "read/parse/parsers.hpp"
#include "read/parse/plain_rows.hpp"
#include "read/parse/regular_rows.hpp"

namespace shardscan {
namespace {

class RowParser {
 public:
  RowParser(const TableSpec& spec, bool rows_may_span, Sink& sink)
      : spec_(spec), rows_may_span_(rows_may_span), sink_(sink) {
    for (const auto* end : {&columns_.source, &columns_.target}) {
      for (const u32 column : *end)
        needed_ = std::max(needed_, column < kFirstKey ? column + 1 : 0);
    }
  }

  [[nodiscard]] u32 least_width() const { return needed_; }

  void take_row(std::string_view& text) {
    ++sink_.line;
    if (text.starts_with(kUtf8Mark)) text.remove_prefix(kUtf8Mark.size());  // Files joined by cat.
    if (sink_.skip_comment(spec_.dialect, text)) return;
    const std::string_view start = text;
    row_.take(text);
    line_ = trim(start.substr(0, start.size() - text.size()));
    if (row_.unclosed() || (row_.inner_line_ends() > 0 && !rows_may_span_))
      bad_line(sink_.line, "a quote in {} is not closed", excerpt(line_));
    constexpr std::string_view kDosEndOfFile = "\x1a";
    if (row_.filled() > 0 && line_ != kDosEndOfFile) add_edge();
    sink_.line += row_.inner_line_ends();
  }

 private:
  [[nodiscard]] std::string_view cell(u32 column) const {
    return column < row_.fields().size() ? row_.fields()[column] : columns_.key(column);
  }

  [[nodiscard]] bool repeats_header() const {
    const std::vector<std::string>& header = spec_.header;
    return !header.empty() && row_.fields().size() >= header.size() &&
           std::equal(header.begin(), header.end(), row_.fields().begin());
  }

  /// A marker in quotes, or in the path, is a name.
  [[nodiscard]] bool is_missing(u32 column) const {
    const std::string_view field = cell(column);
    if (field.empty()) return true;
    if (spelling_.missing == Missing::refuse && is_missing_sign(field)) return false;
    if (spelling_.missing == Missing::skip_but_na && field == "NA") return false;
    return spelling_.missing != Missing::name && column < kFirstKey && is_missing_marker(field) &&
           (field.data() == line_.data() || field.data()[-1] != '"');
  }

  [[nodiscard]] bool is_marked(std::string_view field) const {
    return !field.empty() && spec_.dialect.comment_marks.find(field[0]) != std::string::npos;
  }

  double weight() {
    return sink_.weigh(
        columns_, [&](u32 column) { return cell(column); }, [&] { return own_weight(); });
  }

  double own_weight() {
    if (!spec_.ends_in_braces || !sink_.wants_weights()) return sink_.weight(cell(columns_.weight));
    const auto written = weight_in_braces(line_);
    return written ? sink_.weight(*written) : 1;
  }

  std::string_view name(size_t side) {
    const std::vector<u32>& end = side == 0 ? columns_.source : columns_.target;
    if (end.size() == 1) return cell(end[0]);
    return sink_.join(spelling_, side, end, [&](u32 column) { return cell(column); });
  }

  void add_edge() {
    if (row_.fields().size() < needed_) {
      if (repeats_header()) return sink_.count(kRepeatedHeaders);
      bad_line(sink_.line, "{} has {}, and an edge needs {}", excerpt(line_),
               describe_count(row_.fields().size(), "column"), needed_);
    }
    const std::string_view source = name(0), target = name(1);
    const bool are_numbers = is_number(source) && is_number(target);
    if (!are_numbers && repeats_header()) return sink_.count(kRepeatedHeaders);
    if (spec_.width > 0 && row_.filled() > spec_.width) check_further_fields(are_numbers);
    if (are_numbers) return sink_.cells(spelling_, source, target, weight());

    const auto gap_in = [&](const std::vector<u32>& end) {
      const auto gap = std::ranges::find_if(end, [&](u32 column) { return is_missing(column); });
      return gap == end.end() ? std::nullopt : std::optional(cell(*gap));
    };
    // A label's row names a vertex of the graph, which may well be called NA.
    const bool is_name = sink_.request().wants_labels() && !source.empty();
    const auto source_gap = is_name ? std::nullopt : gap_in(columns_.source);
    const auto target_gap = gap_in(columns_.target);
    if (source_gap || target_gap) {
      return sink_.missing_end(spelling_, source_gap.value_or(target_gap.value_or("")),
                               source_gap ? "" : source, target_gap ? "" : target);
    }
    check_words(source, target);
    if (spelling_.has_apostrophes)
      return sink_.edge(unescape(source, Escaping::csv), unescape(target, Escaping::csv), weight());
    sink_.cells(spelling_, source, target, weight());
  }

  void check_words(std::string_view source, std::string_view target) {
    const auto is_end = [&](const std::string& word) { return word == source || word == target; };
    if (spec_.counts_header_words && std::ranges::any_of(spec_.header, is_end))
      sink_.count(kHeaderWords);
    if (is_marked(target) && !spec_.dialect.marked_rows) sink_.count(kMarkedNames);
    if (equal_ignoring_case(source, "source") && equal_ignoring_case(target, "target") &&
        sink_.request().options.header == "auto" && (spec_.header.empty() || spec_.width > 0)) {
      bad_line(sink_.line, "{} is a header among the rows: remove it, or pass {} if it is an edge",
               excerpt(line_),
               option::header(spec_.header.empty() || spec_.counts_header_words ? "no" : "yes"));
    }
  }

  /// Fields beyond the width may be a comment, or a weight that most rows lack.
  void check_further_fields(bool are_numbers) const {
    const size_t width = spec_.width, filled = row_.filled();
    const std::string_view further = cell(width);
    if (is_marked(further) || (spec_.ends_in_braces && further.starts_with('{'))) return;
    if (sink_.request().wants_labels() && width == 2) {
      bad_line(sink_.line,
               "{} gives its vertex several labels, and the scores need one: pass {} to take "
               "the first; or, if each row lists a true group's members, pass the file as {}",
               excerpt(line_), sink_.request().columns_option("1,2"), option::truth_lists);
    }
    const u32 source = columns_.source[0], target = columns_.target[0];
    const std::string_view last_target = target < width ? cell(filled - width + target) : "";
    const bool holds_two_rows =
        (filled + 1 == 2 * width || filled == 2 * width) &&
        (are_numbers ? parse_plain_decimal(last_target).has_value() : spec_.ends_in_free_text);
    if (holds_two_rows) {
      bad_line(sink_.line,
               "{} has {} columns where the other rows have {}, as if two rows ran together: mend "
               "it, or pass {} if it is one edge, or {} if it is a list",
               excerpt(line_), filled, width,
               option::columns(fmt::format("{},{}", source + 1, target + 1)),
               option::format("adjlist"));
    }
    const bool is_weight = spec_.dialect.delimiter != kBlanks && width == columns_.weight;
    if (are_numbers || spec_.ends_in_free_text || (is_weight && is_number(further))) return;
    bad_line(sink_.line,
             "{} has {} columns where {} are expected: quote names that hold the delimiter, or "
             "pass {} or {}",
             excerpt(line_), filled, width, option::delimiter, option::columns);
  }

  const TableSpec& spec_;
  const ChosenColumns& columns_ = spec_.columns;
  const Spelling& spelling_ = columns_.spelling;
  bool rows_may_span_;
  Sink& sink_;
  u32 needed_ = spec_.least_width;
  RowSplitter row_{spec_.dialect.delimiter, spec_.dialect.trim};
  std::string_view line_;
};

}  // namespace

void parse(const TableSpec& spec, const Lines& lines, Sink& sink) {
  const ChosenColumns& columns = spec.columns;
  const bool may_be_plain =
      columns.source == std::vector<u32>{0} && columns.target == std::vector<u32>{1} &&
      !sink.request().wants_labels() && !sink.has_expressions() && spec.least_width == 0 &&
      (!sink.wants_weights() || (columns.weight == 2 && spec.width != 2 && !spec.ends_in_braces));
  RowParser parser(spec, lines.rows_may_span, sink);
  std::optional<RegularRows> regular;
  if (RegularRows::suits(spec, sink)) regular.emplace(spec, parser.least_width(), sink);
  for (std::string_view text = lines.text; !text.empty();) {
    if (may_be_plain) take_plain_rows(spec.dialect.delimiter, spec.width, text, sink);
    const size_t left = text.size();
    if (regular) regular->take(text, [&](std::string_view line) { parser.take_row(line); });
    if (left > 0 && text.size() == left) parser.take_row(text);
  }
}

}  // namespace shardscan
