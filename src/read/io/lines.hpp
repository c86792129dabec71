#pragma once

#include <exception>
#include <string>
#include <string_view>

#include "base/options.hpp"
#include "base/text.hpp"
#include "read/io/byte_source.hpp"

// Lines end in LF, CRLF or a bare CR, and the last one may have no end.
namespace shardscan {

// Limits, far above real use, that keep a wrong file from taking all memory.
inline constexpr size_t kLongestName = 64 * kKiB;
inline constexpr size_t kLongestRow = 16 * kMiB;
/// For the formats that put a whole neighbour list on one line.
inline constexpr size_t kLongestList = kGiB;
inline constexpr size_t kDeepestNesting = 256;

/// Bad input at a line, counted from 1 within the text that the parser was given; 0 blames the
/// file as a whole. Whoever knows where that text came from turns it into an Error.
struct LineError : std::exception {
  LineError(u64 at, Message why) : line(at), cause(std::move(why)) {}
  [[nodiscard]] const char* what() const noexcept override {
    return cause.in(OptionNames::flags).c_str();
  }

  [[nodiscard]] Message in_file(const std::string& name, u64 lines_before = 0) const;
  [[noreturn]] void raise(const std::string& name, u64 lines_before = 0) const;

  u64 line;
  Message cause;
};

template <class... Args>
[[noreturn]] void bad_line(u64 line, MessageFormat<Args...> format, Args&&... args) {
  throw LineError(line, message(format, std::forward<Args>(args)...));
}

/// The length of the line end at the front of `text`: 0, 1 or 2.
inline size_t line_end_length(std::string_view text) {
  if (text.empty() || !is_line_end(text[0])) return 0;
  return text.starts_with("\r\n") ? 2 : 1;
}

/// Takes the first line, with its end, off `text`, and returns it without.
inline std::string_view take_line(std::string_view& text) {
  size_t length = 0;
  while (length < text.size() && !is_line_end(text[length])) ++length;
  const std::string_view line = text.substr(0, length);
  text.remove_prefix(length + line_end_length(text.substr(length)));
  return line;
}

/// Takes the first blank-separated word off `line`; empty if there is none.
inline std::string_view take_word(std::string_view& line) {
  size_t begin = 0;
  while (begin < line.size() && is_blank(line[begin])) ++begin;
  size_t end = begin;
  while (end < line.size() && !is_blank(line[end])) ++end;
  const std::string_view word = line.substr(begin, end - begin);
  line.remove_prefix(end);
  return word;
}

u64 count_line_ends(std::string_view text);

/// Cuts whole lines into `count` runs of whole lines and of about equal size, some perhaps empty.
std::vector<std::string_view> cut_evenly(std::string_view text, size_t count);

/// How much of `text` is certain to be whole lines, when more text follows it.
size_t whole_lines(std::string_view text);

/// Takes about `bytes` of whole lines off `source`, more if one line is longer; empty at the end.
/// The view lasts until the source is next used. A line over `longest` is a LineError at line 1.
std::string_view take_lines(Lookahead& source, size_t bytes, size_t longest);

/// Where the first line at or after `offset` of a regular file begins, or `size`.
u64 next_line_start(const std::string& path, u64 offset, u64 size);

}  // namespace shardscan
