#include "read/io/lines.hpp"

#include <algorithm>

#include "base/fail.hpp"

namespace shardscan {

Message LineError::in_file(const std::string& name, u64 lines_before) const {
  if (line == 0) return message("{}: {}", name, cause);
  return message("{}, line {}: {}", name, lines_before + line, cause);
}

void LineError::raise(const std::string& name, u64 lines_before) const {
  throw Failure(in_file(name, lines_before));
}

u64 count_line_ends(std::string_view text) {
  u64 count = std::count(text.begin(), text.end(), '\n');
  for (size_t at = text.find('\r'); at != std::string_view::npos; at = text.find('\r', at + 1)) {
    if (line_end_length(text.substr(at)) == 1) ++count;
  }
  return count;
}

std::vector<std::string_view> cut_evenly(std::string_view text, size_t count) {
  std::vector<std::string_view> chunks;
  for (; count > 0; --count) {
    std::string_view rest = text.substr(text.size() / count);
    take_line(rest);
    chunks.push_back(text.substr(0, text.size() - rest.size()));
    text = rest;
  }
  return chunks;
}

size_t whole_lines(std::string_view text) {
  if (text.ends_with('\r')) text.remove_suffix(1);  // An LF may follow.
  size_t length = text.size();
  while (length > 0 && !is_line_end(text[length - 1])) --length;
  return length;
}

std::string_view take_lines(Lookahead& source, size_t bytes, size_t longest) {
  for (;; bytes = std::min(2 * bytes, longest + 2)) {
    const std::string_view buffered = source.peek(bytes);
    const std::string_view text = buffered.substr(0, bytes);
    const bool is_all = source.exhausted() && text.size() == buffered.size();
    const size_t length = is_all ? text.size() : whole_lines(text);
    if (length > 0 || is_all) {
      source.skip(length);
      return text.substr(0, length);
    }
    if (bytes >= longest + 2)
      bad_line(1, "the line is longer than the limit of {}", describe_bytes(longest));
  }
}

u64 next_line_start(const std::string& path, u64 offset, u64 size) {
  if (offset == 0 || offset >= size) return std::min(offset, size);
  Lookahead source(open_range(path, --offset, size));
  for (std::string_view text = source.peek(4 * kKiB); !text.empty();
       text = source.peek(64 * kKiB)) {
    const size_t length = std::find_if(text.begin(), text.end(), is_line_end) - text.begin();
    source.skip(length);
    offset += length;
    if (length < text.size()) return offset + line_end_length(source.peek(2));
  }
  return size;
}

}  // namespace shardscan
