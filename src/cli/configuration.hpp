#pragma once

#include <string>
#include <vector>

namespace shardscan {

/// A key of a configuration file, with its value or its list of values.
struct Setting {
  /// The table that it is in, such as {"generate", "lfr"}.
  std::vector<std::string> table;
  std::string key;
  std::vector<std::string> values;
};

/// The keys of a TOML text in their order, repeats included. Lines may end in any way.
std::vector<Setting> parse_settings(const std::string& toml);

}  // namespace shardscan
