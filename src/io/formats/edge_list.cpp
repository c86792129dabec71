#include "io/formats/edge_list.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "io/text/delimited.hpp"
#include "io/text/encoding.hpp"
#include "io/text/lines.hpp"

namespace shardscan {
namespace {

/// Reads the digits that eight bytes begin with, without a branch on how many; returns that number.
[[gnu::always_inline]] inline int take_eight_bytes(const char* at, u64& value) {
  constexpr u64 kEachByte = 0x0101010101010101;
  u64 bytes = 0;
  std::memcpy(&bytes, at, sizeof(bytes));
  bytes ^= '0' * kEachByte;
  // A byte's top bit ends up set if it is 10 or more. A carry spoils only bytes after such a one.
  const int digits = std::countr_zero((bytes | (bytes + 0x76 * kEachByte)) & 0x80 * kEachByte) / 8;
  if (digits == 0) return 0;
  bytes <<= 8 * (8 - digits);
  bytes = (10 * bytes + (bytes >> 8)) & 0x00FF00FF00FF00FF;
  bytes = (100 * bytes + (bytes >> 16)) & 0x0000FFFF0000FFFF;
  value = (10000 * bytes + (bytes >> 32)) & 0xFFFFFFFF;
  return digits;
}

/// Reads a plain decimal of up to 19 digits, or returns false.
[[gnu::always_inline]] inline bool take_decimal(const char*& at, const char* end, u64& value) {
  const char* const begin = at;
  value = 0;
  if (end - at >= 8) [[likely]] {
    const int digits = take_eight_bytes(at, value);
    at += digits;
    if (digits < 8) [[likely]]
      return both(digits > 0, either(*begin != '0', digits == 1));
  }
  for (; at < end && is_digit(*at); ++at) value = 10 * value + (*at - '0');
  return at > begin && at - begin < 20 && (*begin != '0' || at - begin == 1);
}

/// Takes rows off `text` while they are two plain decimals and perhaps ignored columns, as nearly
/// every row of a large graph is. Anything else is left for the general path.
void take_plain_rows(char delimiter, std::string_view& text, Sink& sink) {
  const char* const end = text.data() + text.size();
  const char other = delimiter == kBlanks ? '\t' : delimiter;
  const auto separates = [&](const char* at) {
    return at < end && (*at == delimiter || *at == other);
  };
  const char* row = text.data();
  const auto take_row = [&](u64& source, u64& target) {
    const char* at = row;
    if (!take_decimal(at, end, source) || !separates(at) || !take_decimal(++at, end, target))
      return false;
    if (at < end && *at == '\n') [[likely]] {
      row = at + 1;
      return true;
    }
    if (separates(at)) {
      while (at < end && !is_line_end(*at) && *at != '"') ++at;
    }
    if (at < end && !is_line_end(*at)) return false;
    row = at + line_end_length({at, static_cast<size_t>(end - at)});
    return true;
  };
  std::array<u64, 512> ends;
  for (size_t count = ends.size(); count == ends.size();) {
    for (count = 0; count < ends.size() && take_row(ends[count], ends[count + 1]);) count += 2;
    sink.edges(std::span(ends).first(count));
    sink.line += count / 2;
  }
  text.remove_prefix(row - text.data());
}

class RowParser {
 public:
  RowParser(const Dialect& dialect, bool rows_may_span_lines, Sink& sink)
      : dialect_(dialect), rows_may_span_lines_(rows_may_span_lines), sink_(sink) {}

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
    if (row_.unclosed() || (row_.inner_line_ends() > 0 && !rows_may_span_lines_)) {
      bad_line(sink_.line, "a quote in {} is not closed", excerpt(line_));
    }
    constexpr std::string_view kDosEndOfFile = "\x1a";
    if (row_.filled() > 0 && line_ != kDosEndOfFile) add_edge();
    sink_.line += row_.inner_line_ends();
  }

 private:
  [[nodiscard]] bool repeats_header(std::span<const std::string_view> fields) const {
    return !dialect_.header.empty() && fields.size() >= dialect_.header.size() &&
           std::equal(dialect_.header.begin(), dialect_.header.end(), fields.begin());
  }

  void add_edge() {
    std::span<const std::string_view> fields = row_.fields();
    const size_t needed = std::max(dialect_.source, dialect_.target) + size_t{1};
    if (fields.size() < needed) {
      bad_line(sink_.line, "{} has {}, and an edge needs {}", excerpt(line_),
               describe_count(fields.size(), "column"), needed);
    }
    const std::string_view source = fields[dialect_.source], target = fields[dialect_.target];
    if (!is_number(source) || !is_number(target)) {
      if (repeats_header(fields) && dialect_.held != Dialect::Held::header) return;
      check_text_row(target);
    }
    double weight = 1;
    if (sink_.wants_weights() && dialect_.weight_in_braces) {
      if (const auto written = weight_in_braces(line_)) weight = sink_.weight(*written);
    } else if (sink_.wants_weights()) {
      weight = sink_.weight(dialect_.weight < fields.size() ? fields[dialect_.weight] : "");
    }
    sink_.edge(source, target, weight);
  }

  void check_text_row(std::string_view target) {
    sink_.count(kTextRows);
    const auto is_marked = [&](std::string_view field) {
      return !field.empty() && dialect_.comment_marks.find(field[0]) != std::string::npos;
    };
    if (is_marked(target) && !dialect_.marked_rows) sink_.count(kMarkedNames);
    const size_t most = dialect_.most_fields;
    if (most == 0 || row_.filled() <= most || is_marked(row_.fields()[most])) return;
    bad_line(sink_.line,
             "{} has {} columns where {} are expected: quote names that hold the delimiter, or "
             "pass --delimiter or --columns",
             excerpt(line_), row_.filled(), most);
  }

  const Dialect& dialect_;
  bool rows_may_span_lines_;
  Sink& sink_;
  RowSplitter row_{dialect_.delimiter, dialect_.trim};
  std::string_view line_;
};

/// The length of the rows of `text` before the first for which stops(row) holds.
template <class Stops>
size_t rows_until(const Dialect& dialect, std::string_view text, const Stops& stops) {
  if (text.find('"') == std::string_view::npos) return text.size();
  RowSplitter row(dialect.delimiter, dialect.trim);
  for (std::string_view rest = text; !rest.empty();) {
    const size_t before = text.size() - rest.size();
    if (starts_with_comment(dialect, rest)) {
      take_line(rest);
      continue;
    }
    row.take(rest);
    if (stops(row)) return before;
  }
  return text.size();
}

}  // namespace

bool is_number(std::string_view name) {
  return !name.empty() && is_digit(name.back()) && parse_real(name).has_value();
}

bool starts_with_comment(const Dialect& dialect, std::string_view text) {
  while (!text.empty() && is_blank(text[0])) text.remove_prefix(1);
  if (text.empty() || dialect.comment_marks.find(text[0]) == std::string::npos) return false;
  const std::string_view line = take_line(text);
  return !dialect.marked_rows || line.size() == 1 || is_blank(line[1]) ||
         line.find(dialect.delimiter) == std::string_view::npos;
}

std::optional<std::string_view> weight_in_braces(std::string_view row) {
  for (const std::string_view key : {"'weight':", "\"weight\":"}) {
    const size_t at = row.find(key);
    if (at == std::string_view::npos) continue;
    std::string_view value = row.substr(at + key.size());
    value = value.substr(0, value.find_first_of(",})"));
    return trim(value.substr(value.find('(') + 1));  // NumPy writes np.float64(0.5).
  }
  return std::nullopt;
}

void parse_edge_list(const Dialect& dialect, std::string_view text, bool rows_may_span_lines,
                     Sink& sink) {
  const bool may_be_plain = dialect.source == 0 && dialect.target == 1 && !sink.wants_weights();
  RowParser parser(dialect, rows_may_span_lines, sink);
  while (!text.empty()) {
    if (may_be_plain) take_plain_rows(dialect.delimiter, text, sink);
    if (!text.empty()) parser.take_row(text);
  }
}

bool has_row_spanning_lines(const Dialect& dialect, std::string_view text) {
  const auto spans = [](const RowSplitter& row) {
    return row.unclosed() || row.inner_line_ends() > 0;
  };
  return rows_until(dialect, text, spans) < text.size();
}

size_t whole_rows(const Dialect& dialect, std::string_view text) {
  return rows_until(dialect, text, [](const RowSplitter& row) { return row.unclosed(); });
}

}  // namespace shardscan
