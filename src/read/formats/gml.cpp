// GML is nested "key value" pairs, where a value is a number, a "string" or a [ list ].
#include <charconv>
#include <optional>
#include <vector>

#include "read/formats/format.hpp"
#include "read/stream/encoding.hpp"
#include "read/stream/lines.hpp"
#include "read/table/column_words.hpp"

namespace shardscan {
namespace {

std::optional<u32> entity_value(std::string_view name) {
  for (const auto& [known, value] :
       {std::pair{"amp", '&'}, {"quot", '"'}, {"lt", '<'}, {"gt", '>'}, {"apos", '\''}}) {
    if (name == known) return value;
  }
  if (!name.starts_with('#')) return std::nullopt;
  const bool hex = name.starts_with("#x");
  name.remove_prefix(hex ? 2 : 1);
  u32 value = 0;
  const auto [stop, error] =
      std::from_chars(name.data(), name.data() + name.size(), value, hex ? 16 : 10);
  if (error != std::errc{} || stop != name.data() + name.size() || value > 0x10FFFF)
    return std::nullopt;
  return value;
}

std::string decode_entities(std::string_view text) {
  constexpr size_t kLongestEntity = 10;
  std::string plain;
  for (size_t at = 0; at < text.size(); ++at) {
    const size_t length =
        text[at] == '&' ? text.substr(at, kLongestEntity).find(';') : std::string_view::npos;
    const auto value = length != std::string_view::npos
                           ? entity_value(text.substr(at + 1, length - 1))
                           : std::nullopt;
    if (value) {
      append_utf8(plain, *value);
      at += length;
    } else {
      plain += text[at];
    }
  }
  return plain;
}

class Lexer {
 public:
  enum class Token : u8 { end, open, close, word, string };

  explicit Lexer(Lookahead& text) : text_(text) {}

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

class GmlParser {
 public:
  explicit GmlParser(Lookahead& text) : lexer_(text) {}

  void read(Sink& sink) {
    using Token = Lexer::Token;
    while (true) {
      const Token first = lexer_.next();
      sink.line = lexer_.line();
      if (first == Token::end) {
        if (!lists_.empty()) bad_line(sink.line, "the file ends inside '{} ['", lists_.back());
        if (graphs_ == 0) bad_line(0, "there is no 'graph [' in it");
        return;
      }
      if (first == Token::close) {
        close_list(sink);
        continue;
      }
      if (first != Token::word) bad_line(sink.line, "a key is expected");
      const std::string key = to_lower(lexer_.value());
      const Token second = lexer_.next();
      if (second == Token::end || second == Token::close)
        bad_line(sink.line, "the key {} has no value", excerpt(key));
      if (second == Token::open) {
        open_list(key, sink.line);
      } else if (lists_.size() == 2) {
        set(key, sink);
      }
    }
  }

 private:
  struct Element {
    std::optional<std::string> id, source, target, weight;
    VertexAttributes attributes;
    int weight_preference = 0;
  };

  void open_list(const std::string& key, u64 line) {
    if (lists_.size() == kDeepestNesting)
      bad_line(line, "lists nest deeper than the limit of {}", kDeepestNesting);
    if (lists_.empty() && key == "graph" && ++graphs_ > 1)
      bad_line(line, "a second graph begins, and only one is read");
    lists_.push_back(key.substr(0, 32));
    if (lists_.size() == 2) element_ = {};
  }

  void set(const std::string& key, const Sink& sink) {
    if (key == "id") element_.id = lexer_.value();
    if (key == "source") element_.source = lexer_.value();
    if (key == "target") element_.target = lexer_.value();
    sink.note(element_.attributes, key, lexer_.value());
    if (lists_.back() == "edge" && weight_preference(key) > element_.weight_preference) {
      element_.weight_preference = weight_preference(key);
      element_.weight = lexer_.value();
    }
  }

  void close_list(Sink& sink) {
    if (lists_.empty()) bad_line(sink.line, "a ']' closes nothing");
    const bool in_graph = lists_.size() == 2 && lists_[0] == "graph";
    if (in_graph && lists_[1] == "node") {
      if (!element_.id) bad_line(sink.line, "a node has no id");
      sink.vertex(*element_.id, element_.attributes);
    } else if (in_graph && lists_[1] == "edge") {
      if (!element_.source || !element_.target)
        bad_line(sink.line, "an edge lacks its source or target");
      sink.edge(*element_.source, *element_.target,
                element_.weight ? sink.weight(*element_.weight) : 1);
    }
    lists_.pop_back();
  }

  Lexer lexer_;
  /// The keys of the open lists.
  std::vector<std::string> lists_;
  Element element_;
  int graphs_ = 0;
};

bool recognises_gml(Probe& probe) {
  // A broken file with this name gets this parser's message.
  if (probe.is_named({"gml"})) return true;
  Lookahead text(open_memory(probe.head().text));
  Lexer lexer(text);
  try {
    constexpr int kMostKeysBefore = 16;
    for (int keys = 0; keys < kMostKeysBefore && lexer.next() == Lexer::Token::word; ++keys) {
      const bool is_graph = to_lower(lexer.value()) == "graph";
      if (lexer.next() == Lexer::Token::open) return is_graph;
    }
  } catch (const LineError&) {
    return false;
  }
  return false;
}

}  // namespace

constexpr Format kGml{
    .name = "gml",
    .has_attributes = true,
    .is_whole_graph = true,
    .recognises = recognises_gml,
    .plan = [](Probe&) { return document_layout("GML"); },
    .read = [](const Part&, Feed& feed) { GmlParser(*feed.open_body()).read(feed.sink()); }};

}  // namespace shardscan
