#pragma once

#include <string_view>
#include <vector>

#include "read/spec.hpp"

namespace shardscan {

/// Finds the rows and fields of regular text with vector instructions, a few kilobytes at a time.
/// It stops before a row that needs RowSplitter: one with a lone CR, with a quote that does not
/// enclose a field on one line, without a line end, or of several kilobytes.
class RowScanner {
 public:
  /// Offsets into the text.
  class Row {
   public:
    Row(const u32* numbers, u32 begin) : numbers_(numbers), begin_(begin) {}

    /// The last may be empty.
    [[nodiscard]] u32 fields() const { return numbers_[0]; }
    [[nodiscard]] u32 begin() const { return begin_; }
    /// After its line end.
    [[nodiscard]] u32 end() const { return numbers_[1] + 1; }
    /// With any blanks, quotes and CR around it. `column` must be below fields(), and below the
    /// scanner's `columns`.
    [[nodiscard]] std::string_view field(const char* text, u32 column) const {
      const u32 from = column == 0 ? begin_ : numbers_[1 + column] + 1;
      return {text + from, numbers_[2 + column] - from};
    }

   private:
    const u32* numbers_;
    u32 begin_;
  };

  /// It locates the first `columns` fields of each row, and only counts the others.
  RowScanner(char delimiter, u32 columns)
      : delimiter_(delimiter), columns_(columns), numbers_(std::max<size_t>(2048, columns + 2)) {}

  /// Returns how many rows it has found at the front of the text.
  size_t scan(std::string_view text);
  /// True only if those have neither a zero byte nor one beyond ASCII.
  [[nodiscard]] bool is_ascii() const { return is_ascii_; }
  Row operator[](size_t row) const {
    const u32* const numbers = &numbers_[row * (columns_ + 2)];
    return {numbers, row == 0 ? 0 : *(numbers - columns_ - 1) + 1};
  }

 private:
  char delimiter_;
  u32 columns_;
  bool is_ascii_ = false;
  /// For each row: its number of fields, the place of its LF, and the ends of the located fields.
  std::vector<u32> numbers_;
};

}  // namespace shardscan
