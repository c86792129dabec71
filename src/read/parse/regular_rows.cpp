#include "read/parse/regular_rows.hpp"

#include "base/bytes.hpp"

namespace shardscan {
namespace {

u32 columns_to_locate(const ChosenColumns& columns, bool wants_weights) {
  std::vector<u32> needed{columns.source[0], columns.target[0]};
  if (wants_weights) needed.push_back(columns.weight);
  needed.insert(needed.end(), columns.where_inputs.begin(), columns.where_inputs.end());
  if (wants_weights)
    needed.insert(needed.end(), columns.weight_inputs.begin(), columns.weight_inputs.end());
  std::erase_if(needed, [](u32 column) { return column >= kFirstKey; });
  return std::ranges::max(needed) + 1;
}

[[gnu::noinline]] std::string_view without_blanks_and_quotes(std::string_view field) {
  field = trim(field);
  return field.starts_with('"') ? field.substr(1, field.size() - 2) : field;
}

[[gnu::always_inline]] inline std::string_view content_of(std::string_view field) {
  const bool is_bare =
      !field.empty() && static_cast<u8>(field.front()) > '"' && static_cast<u8>(field.back()) > '"';
  return is_bare ? field : without_blanks_and_quotes(field);
}

/// Reads a few digits without a branch on how many. The field lies in `text`.
[[gnu::always_inline]] inline double number_of_field(const char* text, std::string_view field) {
  if (field.size() - 1 < sizeof(u64) && field.end() - text >= 8) {
    u64 bytes = 0;
    std::memcpy(&bytes, field.end() - sizeof(bytes), sizeof(bytes));
    bytes = (bytes ^ '0' * kEachByte) & ~u64{0} << 8 * (sizeof(bytes) - field.size());
    if (bytes_above_nine(bytes) == 0) return static_cast<u32>(value_of_digits(bytes));
  }
  return number_or_nan(content_of(field));
}

}  // namespace

bool RegularRows::suits(const TableSpec& spec, const Sink& sink) {
  const ChosenColumns& columns = spec.columns;
  return columns.source.size() == 1 && columns.target.size() == 1 &&
         columns.source[0] < kFirstKey && columns.target[0] < kFirstKey &&
         spec.dialect.trim == Trim::fully && !spec.ends_in_braces &&
         !columns.spelling.has_apostrophes && sink.request().rows == RowsAre::edges &&
         !sink.request().lists_groups();
}

RegularRows::RegularRows(const TableSpec& spec, u32 least_width, Sink& sink)
    : spec_(spec),
      sink_(sink),
      least_width_(least_width),
      scanner_(spec.dialect.delimiter, columns_to_locate(spec.columns, sink.wants_weights())) {
  const auto add = [&](std::string_view word) {
    if (!word.empty())
      special_lengths_[static_cast<u8>(word[0])] |= u64{1} << std::min<size_t>(word.size(), 63);
  };
  std::ranges::for_each(spec.header, add);
  std::ranges::for_each(split(kMissingWords, " "), add);
  std::ranges::for_each(std::array{"-", ".", "?", "source", "Source"}, add);
  // 0x1A is DOS's end of file, and 0xEF begins a byte-order mark.
  for (const u8 first : spec.dialect.comment_marks + " \t\x1a\xef")
    special_lengths_[first] = ~u64{0};
}

[[gnu::always_inline]] inline bool RegularRows::add_row(const char* text, RowScanner::Row row) {
  const bool is_too_wide =
      row.fields() > most_width_ &&
      (row.fields() > most_width_ + 1 ||
       !trim({text + row.begin(), row.end() - row.begin()}).ends_with(spec_.dialect.delimiter));
  if (row.fields() < least_width_ || is_too_wide ||
      special_lengths_[static_cast<u8>(text[row.begin()])] == ~u64{0})
    return false;
  const std::string_view source = content_of(row.field(text, source_)),
                         target = content_of(row.field(text, target_));
  if (may_be_special(source) || may_be_special(target)) return false;

  ++sink_.line;
  const ChosenColumns& columns = spec_.columns;
  const auto cell = [&](u32 column) {
    return column < row.fields() ? content_of(row.field(text, column)) : columns.key(column);
  };
  const auto number = [&](u32 column) {
    return column < row.fields() ? number_of_field(text, row.field(text, column))
                                 : number_or_nan(columns.key(column));
  };
  const double weight = sink_.weigh(columns, number, cell, [&] {
    return sink_.wants_weights() ? sink_.weight(cell(columns.weight)) : 1;
  });
  if (source[0] > '9' && target[0] > '9' && scanner_.is_ascii()) {
    sink_.ascii_words(source, target, weight);
  } else {
    sink_.cells(columns.spelling, source, target, weight);
  }
  return true;
}

void RegularRows::take(std::string_view& text, FunctionRef<void(std::string_view)> parse_fully) {
  const size_t rows = scanner_.scan(text);
  const char* const start = text.data();
  for (size_t at = 0; at < rows; ++at) {
    const RowScanner::Row row = scanner_[at];
    if (!add_row(start, row)) parse_fully(text.substr(row.begin(), row.end() - row.begin()));
  }
  if (rows > 0) text.remove_prefix(scanner_[rows - 1].end());
}

}  // namespace shardscan
