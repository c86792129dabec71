#pragma once

#include <memory>

#include "io/formats/sink.hpp"
#include "io/text/byte_source.hpp"

namespace shardscan {

/// A parser for a format that can only be read from front to back. Vertices are named by their id,
/// or by the attribute that `name_from` names, and an edge without a weight weighs 1.
class DocumentParser {
 public:
  virtual ~DocumentParser() = default;
  /// Reads on until the sink holds about `bytes`, and returns false once the document has ended.
  /// Errors carry lines counted from the start of the document.
  virtual bool read(Sink& sink, size_t bytes) = 0;
};

bool looks_like_gml(std::string_view head);
std::unique_ptr<DocumentParser> open_gml(Lookahead& text);

bool looks_like_graphml(std::string_view head);
/// If `transcoded`, the text is UTF-8 whatever its declaration says.
std::unique_ptr<DocumentParser> open_graphml(Lookahead& text, bool transcoded);

bool looks_like_pajek(std::string_view head);
/// It leaves declaring the vertices 1..n to the caller, and counts n as kDeclared.
std::unique_ptr<DocumentParser> open_pajek(Lookahead& text);

}  // namespace shardscan
