// GraphML through expat, which fetches nothing by itself. Entity declarations are refused.
#include <expat.h>

#include <optional>
#include <vector>

#include "io/formats/column_words.hpp"
#include "io/formats/document.hpp"
#include "io/text/encoding.hpp"
#include "io/text/lines.hpp"

namespace shardscan {
namespace {

std::optional<std::string> attribute(const char** attributes, std::string_view name) {
  for (; *attributes != nullptr; attributes += 2) {
    if (attributes[0] == name) return attributes[1];
  }
  return std::nullopt;
}

int describe_windows_1252(void* /*data*/, const char* name, XML_Encoding* encoding) {
  if (to_lower(name) != "windows-1252" && to_lower(name) != "cp1252") return XML_STATUS_ERROR;
  *encoding = {};
  for (int byte = 0; byte < 256; ++byte)
    encoding->map[byte] = static_cast<int>(windows_1252_code_point(byte));
  return XML_STATUS_OK;
}

class GraphmlParser final : public DocumentParser {
 public:
  GraphmlParser(Lookahead& text, bool transcoded)
      : text_(text), expat_(XML_ParserCreate(transcoded ? "UTF-8" : nullptr), XML_ParserFree) {
    if (!expat_) throw std::bad_alloc();
    XML_SetUserData(expat_.get(), this);
    XML_SetUnknownEncodingHandler(expat_.get(), describe_windows_1252, nullptr);
    XML_SetElementHandler(expat_.get(), relay<&GraphmlParser::open>, relay<&GraphmlParser::close>);
    XML_SetCharacterDataHandler(expat_.get(), relay<&GraphmlParser::characters>);
    XML_SetEntityDeclHandler(expat_.get(), relay<&GraphmlParser::refuse_declaration>);
    XML_SetSkippedEntityHandler(expat_.get(), relay<&GraphmlParser::refuse_entity>);
    // The declaration must come first, and editors leave blank lines above it.
    const std::string_view start = text.peek(kKiB);
    const std::string_view lead = start.substr(0, start.find_first_not_of(" \t\r\n"));
    skipped_lines_ = count_line_ends(lead);
    text.skip(lead.size());
  }

  bool read(Sink& sink, size_t bytes) override {
    sink_ = &sink;
    while (sink.bytes() < bytes) {
      // Expat scans an unfinished token again with each piece, so pieces grow with the token.
      const size_t size = std::max(64 * kKiB, since_event_);
      const std::string_view piece = text_.peek(size).substr(0, size);
      text_.skip(piece.size());
      since_event_ += piece.size();
      const auto status =
          XML_Parse(expat_.get(), piece.data(), static_cast<int>(piece.size()), piece.empty());
      if (failure_) std::rethrow_exception(failure_);
      if (status != XML_STATUS_OK) {
        bad_line(line(), "{}: {}", piece.empty() ? "the XML is cut short" : "bad XML",
                 XML_ErrorString(XML_GetErrorCode(expat_.get())));
      }
      if (since_event_ > kLongestRow)
        bad_line(line(), "a tag is longer than the limit of {}", describe_bytes(kLongestRow));
      if (piece.empty()) return false;
    }
    return true;
  }

 private:
  /// An open element. A node's `first` is its id, an edge's its source, a key's and a datum's the
  /// key.
  struct Element {
    std::string tag, first, second;
    /// A node's label, or an edge's weight.
    std::optional<std::string> value;
  };
  struct Key {
    std::string id;
    std::optional<std::string> fallback;
  };

  /// Exceptions must not pass through expat's C frames.
  template <auto handler, class... Args>
  static void relay(void* data, Args... args) {
    auto& self = *static_cast<GraphmlParser*>(data);
    if (self.failure_) return;
    try {
      self.since_event_ = 0;
      self.sink_->line = self.line();
      (self.*handler)(args...);
    } catch (...) {
      self.failure_ = std::current_exception();
      XML_StopParser(self.expat_.get(), XML_FALSE);
    }
  }

  [[nodiscard]] u64 line() const { return skipped_lines_ + XML_GetCurrentLineNumber(expat_.get()); }

  void refuse_entity(const char* name, int /*is_parameter*/) {
    bad_line(line(), "the XML entity {} is not a standard one, and no others are expanded",
             excerpt(name));
  }
  void refuse_declaration(const char* name, int is_parameter, const char*, int, const char*,
                          const char*, const char*, const char*) {
    refuse_entity(name, is_parameter);
  }

  void open(const char* name, const char** attributes) {
    const std::string_view qualified = name;
    Element element{std::string(qualified.substr(qualified.find(':') + 1)), {}, {}, {}};
    const auto required = [&](const char* wanted) {
      auto value = attribute(attributes, wanted);
      if (!value) bad_line(line(), "<{}> has no {}", element.tag, wanted);
      return std::move(*value);
    };
    if (open_.size() == kDeepestNesting)
      bad_line(line(), "elements nest deeper than the limit of {}", kDeepestNesting);
    if (open_.empty() && element.tag != "graphml")
      bad_line(line(), "the XML is {}, not GraphML", excerpt(element.tag));
    const bool in_graph = !open_.empty() && open_.back().tag == "graph";
    if (element.tag == "key") {
      element.first = required("id");
      declare_key(element.first, attribute(attributes, "attr.name").value_or(element.first),
                  attribute(attributes, "for").value_or("all"));
    } else if (element.tag == "graph" && open_.size() == 1 && ++graphs_ > 1) {
      bad_line(line(), "a second graph begins, and only one is read");
    } else if (in_graph && element.tag == "node") {
      element.first = required("id");
    } else if (in_graph && element.tag == "edge") {
      element.first = required("source");
      element.second = required("target");
    } else if (in_graph && element.tag == "hyperedge") {
      bad_line(line(), "hyperedges are not read");
    } else if (element.tag == "data" || element.tag == "default") {
      const std::string key = element.tag == "data" ? required("key") : open_.back().first;
      const std::string& owner = open_.back().tag;
      collecting_ = (key == label_.id && owner != "edge") || (key == weight_.id && owner != "node");
      collected_.clear();
    }
    open_.push_back(std::move(element));
  }

  void declare_key(const std::string& id, const std::string& name, const std::string& domain) {
    const std::string& name_from = sink_->request().options.name_from;
    if (domain != "edge" && !name_from.empty() && to_lower(name) == to_lower(name_from))
      label_ = {id, {}};
    if (domain != "node" && domain != "graph" && weight_preference(name) > weight_preference_) {
      weight_preference_ = weight_preference(name);
      weight_ = {id, {}};
    }
  }

  void characters(const char* text, int length) {
    if (!collecting_) return;
    collected_.append(text, length);
    if (collected_.size() > kLongestRow)
      bad_line(line(), "a value is longer than the limit of {}", describe_bytes(kLongestRow));
  }

  void close(const char* /*name*/) {
    const Element element = std::move(open_.back());
    open_.pop_back();
    if (open_.empty()) return;
    if ((element.tag == "data" || element.tag == "default") && std::exchange(collecting_, false)) {
      open_.back().value = trim(collected_);
    } else if (element.tag == "key") {
      if (element.first == label_.id) label_.fallback = element.value;
      if (element.first == weight_.id) weight_.fallback = element.value;
    } else if (element.tag == "node" && open_.back().tag == "graph") {
      sink_->node(element.first, element.value ? element.value : label_.fallback);
    } else if (element.tag == "edge" && open_.back().tag == "graph") {
      const auto& weight = element.value ? element.value : weight_.fallback;
      sink_->edge(element.first, element.second,
                  weight && sink_->wants_weights() ? sink_->weight(*weight) : 1);
    }
  }

  Lookahead& text_;
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> expat_;
  Sink* sink_ = nullptr;
  std::exception_ptr failure_;
  u64 skipped_lines_ = 0;
  size_t since_event_ = 0;

  std::vector<Element> open_;
  int graphs_ = 0;
  Key label_, weight_;
  int weight_preference_ = 0;
  bool collecting_ = false;
  std::string collected_;
};

}  // namespace

bool looks_like_graphml(std::string_view head) {
  head = trim(head);
  return head.starts_with("<?xml") ||
         (head.starts_with('<') && head.find("<graphml") != std::string_view::npos);
}

std::unique_ptr<DocumentParser> open_graphml(Lookahead& text, bool transcoded) {
  return std::make_unique<GraphmlParser>(text, transcoded);
}

}  // namespace shardscan
