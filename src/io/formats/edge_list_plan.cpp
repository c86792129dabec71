#include <algorithm>

#include "base/fail.hpp"
#include "io/formats/column_words.hpp"
#include "io/formats/edge_list.hpp"
#include "io/formats/sample.hpp"
#include "io/text/delimited.hpp"
#include "io/text/encoding.hpp"
#include "io/text/lines.hpp"

namespace shardscan {
namespace {

/// Rows of title that may stand above a header.
constexpr size_t kMostTitleRows = 3;

std::string_view describe_delimiter(char delimiter) {
  switch (delimiter) {
    case kBlanks: return "blanks";
    case '\t': return "tabs";
    case ',': return "commas";
    case ';': return "semicolons";
    default: return "a delimiter";
  }
}

std::string_view stem_of(std::string_view name) {
  while (!name.empty() && is_digit(name.back())) name.remove_suffix(1);
  return name;
}

class Planner {
 public:
  Planner(Head head, const Request& request)
      : head_(head), options_(request.options), labels_(request.labels), dialect_(layout_.dialect) {
    dialect_.comment_marks = options_.comments.value_or("#%");
    std::string_view rest = head.text;
    const std::string_view first_line = take_line(rest);
    const bool declares_delimiter =
        first_line.size() == 5 && to_lower(first_line).starts_with("sep=");
    dialect_.delimiter = options_.delimiter != "auto" ? options_.delimiter[0]
                         : declares_delimiter         ? first_line[4]
                                                      : guess_delimiter(head, dialect_);
    if (labels_ && first_line.starts_with("vertex") && first_line.ends_with("also_in")) {
      dialect_.delimiter = first_line[6];
      if (dialect_.delimiter == '\t') dialect_.trim = Trim::nothing;
      dialect_.comment_marks.clear();
    }
    sample_ = take_sample(head, dialect_);
    rows_ = sample_.rows;
    if (declares_delimiter && !rows_.empty()) skip_through(0);
  }

  Layout plan(const Layout* first_part) && {
    if (options_.header != "no") find_header();
    if (dialect_.header.empty() && first_part != nullptr && continues(first_part->dialect)) {
      dialect_ = first_part->dialect;
      dialect_.held = Dialect::Held::nothing;
    } else if (!rows_.empty()) {
      choose_columns();
      if (names_end_in_blanks(head_.text.substr(layout_.body_offset), dialect_))
        dialect_.trim = Trim::leading;
      if (first_part == nullptr && !labels_) hold_size_line();
    }
    layout_.weighted = dialect_.weight != kNoColumn || dialect_.weight_in_braces;
    describe();
    return std::move(layout_);
  }

 private:
  void skip_through(size_t index) {
    layout_.body_offset = rows_[index].end_offset;
    layout_.lines_before = rows_[index].last_line;
    rows_ = rows_.subspan(index + 1);
  }

  void take_header(size_t index) {
    header_line_ = rows_[index].line;
    dialect_.header = rows_[index].fields;
    dialect_.header.resize(std::max<size_t>(rows_[index].width(), 1));
    dialect_.marked_rows = dialect_.delimiter != kBlanks && !options_.comments;
    skip_through(index);
  }

  [[nodiscard]] bool continues(const Dialect& first) const {
    return !first.header.empty() && first.delimiter == dialect_.delimiter;
  }

  [[nodiscard]] bool is_numeric(const SampleRow& row) const {
    return is_number(row.field(0)) && is_number(row.field(1));
  }

  /// Whether a word is also a vertex in `below`, or is numbered like the vertices there.
  static bool occurs_in(std::string_view word, const SampleRow& own,
                        std::span<const SampleRow> below) {
    return std::any_of(below.begin(), below.end(), [&](const SampleRow& row) {
      return row.fields != own.fields &&
             (stem_of(row.field(0)) == stem_of(word) || stem_of(row.field(1)) == stem_of(word));
    });
  }

  [[nodiscard]] bool names_requested_columns(const SampleRow& row) const {
    return std::any_of(options_.columns.begin(), options_.columns.end(),
                       [&](const std::string& wanted) {
                         return !parse_unsigned(wanted) && column_called(row.fields, wanted);
                       });
  }

  [[nodiscard]] bool has_column_words(const SampleRow& row,
                                      std::span<const SampleRow> below) const {
    if (names_requested_columns(row)) return true;
    const NamedColumns named = find_named_columns(row.fields, labels_);
    if (named.weight > 1U) return true;
    if (!named.source || !named.target) return false;
    // "v1 v2" and "from to" are also edges of somebody's graph; "source,target" hardly is.
    const std::string &source = row.fields[*named.source], &target = row.fields[*named.target];
    return (normal_form(source) == "source" && normal_form(target) == "target") ||
           (!occurs_in(source, row, below) && !occurs_in(target, row, below));
  }

  /// Whether the row has text above a column in which all the later rows have numbers.
  [[nodiscard]] bool heads_numbers(size_t index, size_t from_column, size_t to_column) const {
    const auto below = rows_.subspan(index + 1);
    for (size_t column = from_column; column < to_column && !below.empty(); ++column) {
      const auto has_number = [&](const SampleRow& row) { return is_number(row.field(column)); };
      if (!rows_[index].field(column).empty() && !parse_real(rows_[index].field(column)) &&
          std::all_of(below.begin(), below.end(), has_number)) {
        return true;
      }
    }
    return false;
  }

  void find_header() {
    if (rows_.empty()) return;
    const size_t candidates = std::min(rows_.size(), kMostTitleRows + 1);
    for (size_t index = 0; index < candidates && !is_numeric(rows_[index]); ++index) {
      if (has_column_words(rows_[index], rows_.subspan(index + 1))) return take_header(index);
    }
    const SampleRow& comment = sample_.comment;
    if (comment.width() == rows_[0].width() && has_column_words(comment, rows_) &&
        options_.header != "yes") {
      header_line_ = comment.line;
      dialect_.header = comment.fields;
      return;
    }
    // A title has other columns than the table below it.
    size_t first = 0;
    while (first + 2 < rows_.size() && first < kMostTitleRows && !is_numeric(rows_[first]) &&
           !is_numeric(rows_[first + 1]) && rows_[first].width() != rows_[first + 1].width() &&
           is_numeric(rows_[first + 2])) {
      ++first;
    }
    const SampleRow& row = rows_[first];
    const auto below = rows_.subspan(first + 1);
    const bool over_row_numbers =
        row.field(0).empty() && row.width() > 2 && !below.empty() && !below[0].field(0).empty();
    if (options_.header == "yes" || over_row_numbers ||
        heads_numbers(first, labels_ ? 0 : 2, std::min<size_t>(row.width(), 64))) {
      return take_header(first);
    }
    const auto numeric = [&](const SampleRow& later) {
      return is_numeric(later) || later.width() < 2;
    };
    if (below.empty() || is_number(row.field(0)) || is_number(row.field(1)) ||
        !std::all_of(below.begin(), below.end(), numeric)) {
      return;
    }
    if (first == 0 && row.width() >= 2 && !labels_) {
      dialect_.held = Dialect::Held::header;
      dialect_.held_row = row.text;
    }
    take_header(first);
  }

  void hold_size_line() {
    if (options_.header != "auto" || !dialect_.header.empty() || !options_.columns.empty()) return;
    const SampleRow& row = rows_[0];
    if (row.width() != 2 || !parse_plain_decimal(row.field(0)) ||
        !parse_plain_decimal(row.field(1)))
      return;
    dialect_.held = Dialect::Held::size_line;
    dialect_.held_row = row.text;
    skip_through(0);
  }

  static std::optional<u32> column_called(const std::vector<std::string>& header,
                                          const std::string& wanted) {
    auto found = std::find(header.begin(), header.end(), wanted);
    if (found == header.end()) {
      found = std::find_if(header.begin(), header.end(), [&](const std::string& word) {
        return !normal_form(word).empty() && normal_form(word) == normal_form(wanted);
      });
    }
    if (found == header.end()) return std::nullopt;
    return static_cast<u32>(found - header.begin());
  }

  [[nodiscard]] u32 requested_column(const std::string& wanted, u32 shift) const {
    if (const auto number = parse_unsigned(wanted)) return static_cast<u32>(*number - 1);
    const auto found = column_called(dialect_.header, wanted);
    if (!found) {
      bad_line(header_line_, "--columns names {}, but {}", excerpt(wanted),
               dialect_.header.empty() ? "no header has it" : "the header has no such column");
    }
    return *found + shift;
  }

  /// The first column from `from` on that has something in it and is not taken by name.
  [[nodiscard]] u32 free_column(u32 from, const NamedColumns& named, u32 shift) const {
    const auto is_free = [&](u32 column) {
      const auto has_value = [&](const SampleRow& row) { return !row.field(column).empty(); };
      const bool is_weight = column - shift == named.weight && dialect_.header.size() > 2;
      return column - shift != named.source && column - shift != named.target && !is_weight &&
             (column >= rows_[0].width() || std::any_of(rows_.begin(), rows_.end(), has_value));
    };
    while (!is_free(from)) ++from;
    return from;
  }

  void guess_ends(const NamedColumns& named, u32 shift) {
    const std::vector<std::string>& header = dialect_.header;
    const u32 first = free_column(
        header.size() > 2 && names_row_index(header[0]) ? shift + 1 : shift, named, shift);
    dialect_.source = named.source ? *named.source + shift : first;
    dialect_.target = named.target   ? *named.target + shift
                      : named.source ? first
                                     : free_column(first + 1, named, shift);
    if (!named.source && !named.target && !labels_)
      refuse_other_shapes(rows_, sample_.is_whole_file);

    const bool by_blanks = dialect_.delimiter == kBlanks;
    if (by_blanks ? rows_[0].text.ends_with('}') : header.empty()) return;
    const auto narrower = [](auto& a, auto& b) { return a.width() < b.width(); };
    const size_t width = header.empty()
                             ? std::min_element(rows_.begin(), rows_.end(), narrower)->width()
                             : header.size() + shift;
    dialect_.most_fields = std::max<u32>(width, 2);
  }

  void guess_weight(const NamedColumns& named, u32 shift) {
    const auto in_braces = [](const SampleRow& row) {
      return weight_in_braces(row.text).has_value();
    };
    if (rows_[0].text.ends_with('}')) {
      dialect_.weight_in_braces = std::any_of(rows_.begin(), rows_.end(), in_braces);
    } else if (named.weight) {
      dialect_.weight = *named.weight + shift;
    } else if (dialect_.header.empty() && !labels_) {
      const u32 third = free_column(free_column(free_column(0, {}, 0) + 1, {}, 0) + 1, {}, 0);
      const auto reaches = [&](const SampleRow& row) { return row.width() > third; };
      if (std::any_of(rows_.begin(), rows_.end(), reaches)) dialect_.weight = third;
    }
    if (dialect_.weight == dialect_.source || dialect_.weight == dialect_.target)
      dialect_.weight = kNoColumn;
  }

  void choose_columns() {
    const std::vector<std::string>& header = dialect_.header;
    // R's write.table leaves the column of row names without a heading.
    const auto has_row_name = [&](const SampleRow& row) {
      return row.width() == header.size() + 1 && row.text.starts_with('"');
    };
    const u32 shift =
        header.size() >= 2 && std::all_of(rows_.begin(), rows_.end(), has_row_name) ? 1 : 0;
    const NamedColumns named = find_named_columns(header, labels_);
    const std::vector<std::string>& requested = options_.columns;
    if (requested.empty()) {
      guess_ends(named, shift);
    } else {
      dialect_.source = requested_column(requested[0], shift);
      dialect_.target = requested_column(requested[1], shift);
    }
    if (requested.size() == 3) {
      dialect_.weight = requested_column(requested[2], shift);
    } else {
      guess_weight(named, shift);
    }
  }

  void describe() {
    const auto column = [&](u32 index) {
      const size_t shift = rows_.empty()                                    ? 0
                           : rows_[0].width() == dialect_.header.size() + 1 ? 1
                                                                            : 0;
      if (index - shift >= dialect_.header.size()) return std::to_string(index + u64{1});
      const std::string& word = dialect_.header[index - shift];
      return fmt::format("{} ({})", index + 1,
                         excerpt(is_utf8(word) ? word : from_windows_1252(word)));
    };
    layout_.description = fmt::format(
        "edge list separated by {}, {}, columns {} and {}", describe_delimiter(dialect_.delimiter),
        header_line_ > 0 ? fmt::format("header on line {}", header_line_) : "no header",
        column(dialect_.source), column(dialect_.target));
    if (dialect_.trim == Trim::leading) layout_.description += ", names keep their trailing blanks";
    if (dialect_.weight != kNoColumn)
      layout_.description += ", weights in " + column(dialect_.weight);
  }

  Head head_;
  const ReadOptions& options_;
  bool labels_;
  Layout layout_;
  Dialect& dialect_;
  Sample sample_;
  /// The sample's rows that belong to the body.
  std::span<const SampleRow> rows_;
  u64 header_line_ = 0;
};

}  // namespace

Layout plan_edge_list(const Head& head, const Request& request, const Layout* first_part) {
  return Planner(head, request).plan(first_part);
}

}  // namespace shardscan
