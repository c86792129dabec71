#include "read/parse/row_splitter.hpp"

#include "base/bytes.hpp"
#include "read/io/lines.hpp"

namespace shardscan {

void RowSplitter::skip_padding(std::string_view& text) const {
  while (!text.empty() && is_blank(text[0]) && (delimiter_ == kBlanks || text[0] != delimiter_)) {
    text.remove_prefix(1);
  }
}

bool RowSplitter::ends_field(char c) const {
  return c == delimiter_ || is_line_end(c) || (delimiter_ == kBlanks && c == '\t');
}

bool RowSplitter::take_quoted(std::string_view& text) {
  size_t close = text.find('"', 1);
  bool doubled = false;
  for (; close != std::string_view::npos && text.substr(close).starts_with("\"\"");
       close = text.find('"', close + 2)) {
    doubled = true;
  }
  if (close == std::string_view::npos) {
    unclosed_ = true;
    return false;
  }
  std::string_view field = text.substr(1, close - 1), rest = text.substr(close + 1);
  if (delimiter_ != kBlanks) skip_padding(rest);
  const u64 line_ends = count_line_ends(field);
  if (!rest.empty() && !ends_field(rest[0])) {
    unclosed_ |= line_ends > 0;
    return false;
  }
  if (doubled) {
    std::string& plain = unescaped_.emplace_back();
    for (size_t at = 0; at < field.size(); at += field[at] == '"' ? 2 : 1) plain += field[at];
    field = plain;
  }
  fields_.push_back(field);
  inner_line_ends_ += line_ends;
  text = rest;
  return true;
}

void RowSplitter::take(std::string_view& text) {
  fields_.clear();
  if (!unescaped_.empty()) unescaped_.clear();
  inner_line_ends_ = 0;
  unclosed_ = false;
  for (bool more = true; more;) {
    if (trim_ != Trim::nothing) skip_padding(text);
    if (delimiter_ == kBlanks && (text.empty() || is_line_end(text[0]))) break;
    if (trim_ == Trim::nothing || unclosed_ || !text.starts_with('"') || !take_quoted(text)) {
      size_t length = 0;
      for (;; ++length) {
        length += find_marked(text.substr(length), [this](u64 word) {
          return bytes_below(word, '\r' + 1) | bytes_equal(word, delimiter_);
        });
        if (length == text.size() || ends_field(text[length])) break;
      }
      fields_.push_back(trim_ != Trim::fully ? text.substr(0, length)
                                             : trim(text.substr(0, length)));
      text.remove_prefix(length);
    }
    more = !text.empty() && !is_line_end(text[0]);
    if (more) text.remove_prefix(1);
  }
  text.remove_prefix(line_end_length(text));
}

size_t RowSplitter::filled() const {
  size_t count = fields_.size();
  while (count > 0 && fields_[count - 1].empty()) --count;
  return count;
}

}  // namespace shardscan
