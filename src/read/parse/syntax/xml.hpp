#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "read/parse/feed.hpp"

namespace shardscan {

class XmlElement {
 public:
  XmlElement(std::string_view tag, const char** attributes, u64 line)
      : tag_(tag), attributes_(attributes), line_(line) {}

  /// Without a namespace's prefix.
  [[nodiscard]] std::string_view tag() const { return tag_; }
  [[nodiscard]] std::optional<std::string> attribute(std::string_view name) const;
  /// Throws LineError if there is none.
  [[nodiscard]] std::string required(std::string_view name) const;

 private:
  std::string_view tag_;
  const char** attributes_;
  u64 line_;
};

class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  /// `parent` is the enclosing element's tag, or empty. Returns whether its text is wanted.
  virtual bool open(const XmlElement& element, std::string_view parent) = 0;
  virtual void close(std::string_view tag, std::string_view parent, std::string_view text) = 0;
};

/// Streams the part's body through expat, and keeps the line of the feed's sink up to date. Nothing
/// is fetched, and entities other than the standard ones are refused.
void parse_xml(Feed& feed, XmlHandler& handler);

/// The tag of the first element, if that is graphml or gexf or follows an XML declaration; "?" if
/// no element follows the declaration within `head`; otherwise empty.
std::string_view xml_root(std::string_view head);

}  // namespace shardscan
