#include "read/parse/syntax/gml_lexer.hpp"

#include <charconv>

#include "read/io/encoding.hpp"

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

}  // namespace

std::string GmlLexer::decode_entities(std::string_view text) {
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

}  // namespace shardscan
