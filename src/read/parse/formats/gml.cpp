// GML is nested "key value" pairs, where a value is a number, a "string" or a [ list ].
#include "read/parse/cells.hpp"
#include "read/parse/parsers.hpp"
#include "read/parse/syntax/gml_lexer.hpp"

namespace shardscan {
namespace {

class GmlParser {
 public:
  explicit GmlParser(Lookahead& text) : lexer_(text) {}

  void read(Sink& sink) {
    using Token = GmlLexer::Token;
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

  GmlLexer lexer_;
  /// The keys of the open lists.
  std::vector<std::string> lists_;
  Element element_;
  int graphs_ = 0;
};

}  // namespace

void parse(const GmlSpec& /*spec*/, Feed& feed) { GmlParser(*feed.open_body()).read(feed.sink()); }

}  // namespace shardscan
