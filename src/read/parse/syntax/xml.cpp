#include "read/parse/syntax/xml.hpp"

#include <expat.h>

#include <vector>

#include "read/io/encoding.hpp"
#include "read/io/lines.hpp"

namespace shardscan {
namespace {

std::string_view without_prefix(std::string_view tag) { return tag.substr(tag.find(':') + 1); }

int describe_windows_1252(void* /*data*/, const char* name, XML_Encoding* encoding) {
  if (to_lower(name) != "windows-1252" && to_lower(name) != "cp1252") return XML_STATUS_ERROR;
  *encoding = {};
  for (int byte = 0; byte < 256; ++byte)
    encoding->map[byte] = static_cast<int>(windows_1252_code_point(byte));
  return XML_STATUS_OK;
}

/// The encoding that the XML declaration names, in lower case and with letters and digits alone.
std::string declared_encoding(std::string_view head, std::string& as_written) {
  head = trim(head.substr(0, kKiB));
  head = head.substr(0, head.starts_with("<?xml") ? head.find("?>") : 0);
  const size_t key = head.find("encoding"), quote = head.find_first_of("'\"", key);
  if (key == std::string_view::npos || quote == std::string_view::npos) return "utf8";
  as_written = head.substr(quote + 1, head.find(head[quote], quote + 1) - quote - 1);
  std::string plain = to_lower(as_written);
  std::erase_if(plain, [](u8 c) { return std::isalnum(c) == 0; });
  return plain;
}

class XmlParser {
 public:
  /// The text is in `encoding`, whatever its declaration says.
  XmlParser(const char* encoding, Sink& sink, XmlHandler& handler)
      : expat_(XML_ParserCreate(encoding), XML_ParserFree), sink_(sink), handler_(handler) {
    if (!expat_) throw std::bad_alloc();
    XML_Parser expat = expat_.get();
    XML_SetUserData(expat, this);
    XML_SetUnknownEncodingHandler(expat, describe_windows_1252, nullptr);
    XML_SetElementHandler(expat, relay<&XmlParser::open>, relay<&XmlParser::close>);
    XML_SetCharacterDataHandler(expat, relay<&XmlParser::characters>);
    XML_SetEntityDeclHandler(expat, relay<&XmlParser::refuse_declaration>);
    XML_SetSkippedEntityHandler(expat, relay<&XmlParser::refuse_entity>);
    XML_SetEndDoctypeDeclHandler(expat, relay<&XmlParser::end_doctype>);
  }

  void parse(Lookahead& text) {
    // The declaration must come first, and editors leave blank lines above it.
    skipped_lines_ =
        count_line_ends(text.take(std::min(kKiB, text.peek(kKiB).find_first_not_of(" \t\r\n"))));
    for (bool ended = false; !ended;) {
      // Expat scans an unfinished token again with each piece, so pieces grow with the token.
      const std::string_view piece = text.take(std::max(64 * kKiB, since_event_));
      ended = piece.empty();
      since_event_ += piece.size();
      const auto status =
          XML_Parse(expat_.get(), piece.data(), static_cast<int>(piece.size()), ended);
      if (failure_) std::rethrow_exception(failure_);
      if (status != XML_STATUS_OK) {
        bad_line(line(), "{}: {}", ended ? "the XML is cut short" : "bad XML",
                 XML_ErrorString(XML_GetErrorCode(expat_.get())));
      }
      if (since_event_ > kLongestRow)
        bad_line(line(), "a tag is longer than the limit of {}", describe_bytes(kLongestRow));
    }
  }

 private:
  /// Exceptions must not pass through expat's C frames.
  template <auto handle, class... Args>
  static void relay(void* data, Args... args) {
    auto& self = *static_cast<XmlParser*>(data);
    if (self.failure_) return;
    try {
      self.since_event_ = 0;
      self.sink_.line = self.line();
      (self.*handle)(args...);
    } catch (...) {
      self.failure_ = std::current_exception();
      XML_StopParser(self.expat_.get(), XML_FALSE);
    }
  }

  [[nodiscard]] u64 line() const { return skipped_lines_ + XML_GetCurrentLineNumber(expat_.get()); }
  [[nodiscard]] std::string_view parent() const {
    return open_.empty() ? std::string_view() : open_.back();
  }

  void refuse_entity(const char* name, int /*is_parameter*/) {
    bad_line(line(), "the XML entity {} is not a standard one, and no others are expanded",
             excerpt(name));
  }
  void refuse_declaration(const char* name, int is_parameter, const char*, int, const char*,
                          const char*, const char*, const char*) {
    refuse_entity(name, is_parameter);
  }

  /// Under a document type, expat silently drops an unknown entity from an attribute's value, so
  /// the tag is looked at as it was written.
  void end_doctype() { has_doctype_ = true; }
  void add_markup(const char* text, int length) { markup_.append(text, length); }
  void check_entities() {
    markup_.clear();
    XML_SetDefaultHandlerExpand(expat_.get(), relay<&XmlParser::add_markup>);
    XML_DefaultCurrent(expat_.get());
    XML_SetDefaultHandlerExpand(expat_.get(), nullptr);
    for (size_t at = markup_.find('&'); at != std::string::npos; at = markup_.find('&', at + 1)) {
      const std::string name = markup_.substr(at + 1, markup_.find(';', at) - at - 1);
      if (!name.starts_with('#') && !is_among(name, "amp lt gt quot apos"))
        refuse_entity(name.c_str(), 0);
    }
  }

  void open(const char* name, const char** attributes) {
    if (open_.size() == kDeepestNesting)
      bad_line(line(), "elements nest deeper than the limit of {}", kDeepestNesting);
    if (has_doctype_) check_entities();
    const std::string_view tag = without_prefix(name);
    if (handler_.open({tag, attributes, sink_.line}, parent())) {
      collecting_at_ = open_.size();
      text_.clear();
    }
    open_.emplace_back(tag);
  }

  void characters(const char* text, int length) {
    if (!collecting_at_) return;
    text_.append(text, length);
    if (text_.size() > kLongestRow)
      bad_line(line(), "a value is longer than the limit of {}", describe_bytes(kLongestRow));
  }

  void close(const char* name) {
    open_.pop_back();
    const bool collected = collecting_at_ == open_.size();
    if (collected) collecting_at_.reset();
    handler_.close(without_prefix(name), parent(), collected ? trim(text_) : std::string_view());
  }

  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> expat_;
  Sink& sink_;
  XmlHandler& handler_;
  std::exception_ptr failure_;
  u64 skipped_lines_ = 0;
  size_t since_event_ = 0;
  bool has_doctype_ = false;
  std::vector<std::string> open_;
  /// The depth of the element whose text is wanted.
  std::optional<size_t> collecting_at_;
  std::string text_, markup_;
};

}  // namespace

std::optional<std::string> XmlElement::attribute(std::string_view name) const {
  for (const char** pair = attributes_; *pair != nullptr; pair += 2) {
    if (pair[0] == name) return pair[1];
  }
  return std::nullopt;
}

std::string XmlElement::required(std::string_view name) const {
  auto value = attribute(name);
  if (!value) bad_line(line_, "<{}> has no {}", tag_, name);
  return std::move(*value);
}

void parse_xml(Feed& feed, XmlHandler& handler) {
  std::unique_ptr<Lookahead> text = feed.open_body();
  // Python writes whichever of an encoding's names it was given, and expat knows only one.
  std::string as_written;
  const std::string declared = declared_encoding(text->peek(kKiB), as_written);
  const char* encoding = "UTF-8";
  const bool is_decoded =
      !feed.part().encoding.empty() || feed.sink().request().options.encoding != "auto";
  if (!is_decoded && !is_among(declared, "utf8 utf8sig u8 ascii usascii")) {
    if (is_among(declared, "latin1 l1 iso88591")) {
      encoding = "ISO-8859-1";
    } else if (is_among(declared, "windows1252 cp1252")) {
      encoding = "windows-1252";
    } else if (knows_encoding(as_written)) {
      text = std::make_unique<Lookahead>(
          transcode(std::move(text), as_written, feed.part().source.name()));
    } else {
      bad_line(1, "the encoding {} is not known: pass {}", excerpt(as_written), option::encoding);
    }
  }
  XmlParser(encoding, feed.sink(), handler).parse(*text);
}

std::string_view xml_root(std::string_view head) {
  head = trim(head);
  if (!head.starts_with('<')) return {};
  const bool is_declared = head.starts_with("<?xml");
  for (size_t at = 0; at != std::string_view::npos && at + 1 < head.size();) {
    if (head.substr(at).starts_with("<!--")) {
      at = head.find("-->", at);
    } else if (head[at + 1] != '?' && head[at + 1] != '!') {
      const std::string_view tag =
          without_prefix(head.substr(at + 1, head.find_first_of(" \t\r\n/>", at) - at - 1));
      // RDF triples begin with a bracket too.
      return is_declared || tag == "graphml" || tag == "gexf" ? tag : std::string_view();
    }
    if (at != std::string_view::npos) at = head.find('<', at + 1);
  }
  return is_declared ? "?" : "";
}

}  // namespace shardscan
