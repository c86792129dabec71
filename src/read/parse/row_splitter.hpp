#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "read/spec.hpp"

namespace shardscan {

/// Splits delimited text into rows of fields. A field that is wholly in double quotes may hold
/// anything, line ends too, with a quote written twice; any other quote is an ordinary character.
class RowSplitter {
 public:
  RowSplitter(char delimiter, Trim trim) : delimiter_(delimiter), trim_(trim) {}

  /// Takes one row, with its line end, off the front of `text`. The fields last until the next
  /// call.
  void take(std::string_view& text);

  [[nodiscard]] const std::vector<std::string_view>& fields() const { return fields_; }
  /// The fields up to the last one that is not empty.
  [[nodiscard]] size_t filled() const;
  /// The line ends within the row's quoted fields.
  [[nodiscard]] u64 inner_line_ends() const { return inner_line_ends_; }
  /// Whether a quote never closes, or closes on a later line in the middle of a field.
  [[nodiscard]] bool unclosed() const { return unclosed_; }

 private:
  void skip_padding(std::string_view& text) const;
  [[nodiscard]] bool ends_field(char c) const;
  bool take_quoted(std::string_view& text);

  char delimiter_;
  Trim trim_;
  std::vector<std::string_view> fields_;
  std::deque<std::string> unescaped_;
  u64 inner_line_ends_ = 0;
  bool unclosed_ = false;
};

}  // namespace shardscan
