#pragma once

#include "read/io/lines.hpp"

namespace shardscan {

/// Throws LineError.
class GmlLexer {
 public:
  enum class Token : u8 { end, open, close, word, string };

  explicit GmlLexer(Lookahead& text) : text_(text) {}

  [[nodiscard]] u64 line() const { return line_; }
  [[nodiscard]] const std::string& value() const { return value_; }

  Token next() {
    for (int c = peek(); is_space(c) || c == '#'; c = peek()) {
      if (take() == '#') take_while([](int later) { return later != '\n' && later != '\r'; });
    }
    if (peek() == kEnd) return Token::end;
    if (peek() == '[' || peek() == ']') return take() == '[' ? Token::open : Token::close;
    if (peek() != '"') {
      take_while([](int c) { return !is_space(c) && c != '[' && c != ']' && c != '"'; });
      return Token::word;
    }
    const u64 opened = line_;
    take();
    take_while([](int c) { return c != '"'; });
    if (take() == kEnd) bad_line(opened, "a string is not closed");
    if (value_.find('&') != std::string::npos) value_ = decode_entities(value_);
    return Token::string;
  }

 private:
  static constexpr int kEnd = -1;
  static std::string decode_entities(std::string_view text);
  static bool is_space(int c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }

  int peek() {
    if (window_.empty()) {
      window_ = text_.peek(64 * kKiB);
      text_.skip(window_.size());
    }
    return window_.empty() ? kEnd : static_cast<u8>(window_[0]);
  }
  int take() {
    const int c = peek();
    if (c != kEnd) window_.remove_prefix(1);
    if (c == '\n' || (c == '\r' && peek() != '\n')) ++line_;
    return c;
  }
  template <class Holds>
  void take_while(const Holds& holds) {
    value_.clear();
    while (peek() != kEnd && holds(peek())) {
      value_ += static_cast<char>(take());
      if (value_.size() > kLongestRow)
        bad_line(line_, "a value is longer than the limit of {}", describe_bytes(kLongestRow));
    }
  }

  Lookahead& text_;
  std::string_view window_;
  std::string value_;
  u64 line_ = 1;
};

}  // namespace shardscan
