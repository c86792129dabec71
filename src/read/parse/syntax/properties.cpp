#include "read/parse/syntax/properties.hpp"

#include "read/io/lines.hpp"

namespace shardscan {

Properties read_properties(Lookahead& text) {
  Properties properties;
  for (std::string_view rest = text.take(kMiB); !rest.empty();) {
    const std::string_view line = trim(take_line(rest));
    const size_t sign = line.find_first_of("=:");
    if (sign == std::string_view::npos || line.starts_with('#') || line.starts_with('!')) continue;
    properties[to_lower(trim(line.substr(0, sign)))] = trim(line.substr(sign + 1));
  }
  return properties;
}

}  // namespace shardscan
