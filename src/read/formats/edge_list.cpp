// Edge lists: delimited rows, of which two columns are the ends of an edge.
#include "base/escaping.hpp"
#include "read/formats/format.hpp"
#include "read/stream/encoding.hpp"
#include "read/table/edge_columns.hpp"
#include "read/table/plain_rows.hpp"
#include "read/table/values.hpp"

namespace shardscan {
namespace {

class RowParser {
 public:
  RowParser(const Layout& layout, bool rows_may_span, Sink& sink)
      : dialect_(layout.dialect),
        holds_words_(layout.held >= Held::above_numbers),
        rows_may_span_(rows_may_span),
        sink_(sink) {}

  void take_row(std::string_view& text) {
    ++sink_.line;
    if (text.starts_with(kUtf8Mark)) text.remove_prefix(kUtf8Mark.size());  // Files joined by cat.
    if (starts_with_comment(dialect_, text)) {
      const std::string_view line = trim(take_line(text));
      if (line.size() > 1 && !is_blank(line[1]) && line[1] != line[0]) sink_.count(kMarkedLines);
      return;
    }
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
  [[nodiscard]] bool repeats_header() const {
    const std::vector<std::string>& header = dialect_.header;
    return !header.empty() && row_.fields().size() >= header.size() &&
           std::equal(header.begin(), header.end(), row_.fields().begin());
  }

  /// A marker in quotes is a name.
  [[nodiscard]] bool is_missing(std::string_view field) const {
    if (field.empty()) return true;
    if (dialect_.missing == Missing::refuse && is_missing_sign(field)) return false;
    return dialect_.missing != Missing::name && is_missing_marker(field) &&
           (field.data() == line_.data() || field.data()[-1] != '"');
  }

  double weight() {
    if (dialect_.ends_in_braces && sink_.wants_weights()) {
      const auto written = weight_in_braces(line_);
      return written ? sink_.weight(*written) : 1;
    }
    const std::span<const std::string_view> fields = row_.fields();
    return sink_.weight(dialect_.weight < fields.size() ? fields[dialect_.weight] : "");
  }

  void add_edge() {
    const std::span<const std::string_view> fields = row_.fields();
    const size_t needed = std::max(dialect_.source, dialect_.target) + size_t{1};
    if (fields.size() < needed) {
      if (repeats_header()) return;
      bad_line(sink_.line, "{} has {}, and an edge needs {}", excerpt(line_),
               describe_count(fields.size(), "column"), needed);
    }
    if (sink_.request().labels && dialect_.most_fields == 2 && row_.filled() > 2 &&
        !fields[2].starts_with('#')) {
      bad_line(sink_.line,
               "{} gives its vertex several labels, and the scores need one: pass {} 1,2 to take "
               "the first",
               excerpt(line_), sink_.request().columns_flag);
    }
    const bool is_fixed = !dialect_.fixed_source.empty();
    const std::string_view source = is_fixed ? dialect_.fixed_source : fields[dialect_.source];
    const std::string_view target = fields[dialect_.target];
    if (!is_number(source) || !is_number(target)) {
      if (repeats_header()) return sink_.count(kHeldRepeats);
      // A label's row names a vertex of the graph, which may well be called NA.
      const bool is_name = is_fixed || (sink_.request().labels && !source.empty());
      const bool lacks_source = !is_name && is_missing(source);
      const bool lacks_target = is_missing(target);
      if (lacks_source || lacks_target) {
        return sink_.missing_end(dialect_, lacks_source ? source : target,
                                 lacks_source ? "" : source, lacks_target ? "" : target);
      }
      check_text_row(source, target);
      if (dialect_.has_apostrophes)
        return sink_.edge(undress(source, Dress::csv), undress(target, Dress::csv), weight());
    }
    sink_.cells(dialect_, source, target, weight());
  }

  void check_text_row(std::string_view source, std::string_view target) {
    const auto is_held = [&](const std::string& word) { return word == source || word == target; };
    if (holds_words_ && std::ranges::any_of(dialect_.header, is_held)) sink_.count(kHeldNames);
    const auto is_marked = [&](std::string_view field) {
      return !field.empty() && dialect_.comment_marks.find(field[0]) != std::string::npos;
    };
    if (is_marked(target) && !dialect_.marked_rows) sink_.count(kMarkedNames);
    const size_t most = dialect_.most_fields;
    if (most == 0 || row_.filled() <= most) return;
    const std::string_view extra = row_.fields()[most];
    const bool is_weight =
        dialect_.delimiter != kBlanks && most == dialect_.weight && is_number(extra);
    if (is_marked(extra) || is_weight || (dialect_.ends_in_braces && extra.starts_with('{')))
      return;
    bad_line(sink_.line,
             "{} has {} columns where {} are expected: quote names that hold the delimiter, or "
             "pass --delimiter or --columns",
             excerpt(line_), row_.filled(), most);
  }

  const Dialect& dialect_;
  bool holds_words_, rows_may_span_;
  Sink& sink_;
  RowSplitter row_{dialect_.delimiter, dialect_.trim};
  std::string_view line_;
};

void parse_edge_list(const Layout& layout, const Lines& lines, Sink& sink) {
  const Dialect& dialect = layout.dialect;
  const bool may_be_plain =
      dialect.source == 0 && dialect.target == 1 && dialect.fixed_source.empty() &&
      !sink.request().labels &&
      (!sink.wants_weights() || (dialect.weight == 2 && !dialect.ends_in_braces));
  RowParser parser(layout, lines.rows_may_span, sink);
  for (std::string_view text = lines.text; !text.empty();) {
    if (may_be_plain) take_plain_rows(dialect.delimiter, text, sink);
    if (!text.empty()) parser.take_row(text);
  }
}

}  // namespace

constexpr Format kEdgeList{.name = "edgelist",
                           .has_columns = true,
                           .plan = plan_edge_columns,
                           .parse_lines = parse_edge_list};

}  // namespace shardscan
