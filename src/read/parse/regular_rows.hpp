#pragma once

#include <array>

#include "read/parse/row_scanner.hpp"
#include "read/parse/sink.hpp"

namespace shardscan {

/// A fast path for a table's rows, which touches only the fields that are needed. It takes a row
/// only if the full parser would treat it as an ordinary edge. The spec must pass `suits`.
class RegularRows {
 public:
  static bool suits(const TableSpec& spec, const Sink& sink);
  /// `least_width` is how many fields a row needs for its ends.
  RegularRows(const TableSpec& spec, u32 least_width, Sink& sink);

  /// Takes some lines off the text, or none if the first is irregular. parse_fully(line) gets those
  /// that need a closer look.
  void take(std::string_view& text, FunctionRef<void(std::string_view)> parse_fully);

 private:
  bool add_row(const char* text, RowScanner::Row row);
  [[nodiscard]] bool may_be_special(std::string_view name) const {
    return name.empty() ||
           (special_lengths_[static_cast<u8>(name[0])] >> std::min<size_t>(name.size(), 63) & 1) !=
               0;
  }

  const TableSpec& spec_;
  Sink& sink_;
  u32 source_ = spec_.columns.source[0], target_ = spec_.columns.target[0];
  u32 least_width_, most_width_ = spec_.width == 0 ? ~u32{0} : spec_.width;
  RowScanner scanner_;
  /// By first byte, a bit for each length at which a name could be a header's word, the mark of a
  /// missing value or of a comment.
  std::array<u64, 256> special_lengths_{};
};

}  // namespace shardscan
