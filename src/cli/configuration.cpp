#include "cli/configuration.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <sstream>

#include "base/text.hpp"

namespace shardscan {
namespace {

/// CLI11 2.1 takes a comment after a value or a table's name for part of it.
std::string_view without_comment(std::string_view line) {
  char open = 0;
  for (size_t at = 0; at < line.size(); ++at) {
    if (open == 0 && line[at] == '#') return line.substr(0, at);
    if (line[at] == open) {
      open = 0;
    } else if (open == 0 && (line[at] == '"' || line[at] == '\'')) {
      open = line[at];
    }
  }
  return line;
}

}  // namespace

std::vector<Setting> parse_settings(const std::string& toml) {
  std::vector<Setting> settings;
  std::string table, entry;
  // CLI11 would make one list of a key's repeats, so it is given one entry at a time.
  const auto parse_entry = [&] {
    std::istringstream text(table + '\n' + std::exchange(entry, {}));
    for (const CLI::ConfigItem& item : CLI::ConfigTOML().from_config(text)) {
      if (item.name != "++" && item.name != "--")
        settings.push_back({item.parents, item.name, item.inputs});
    }
  };
  const std::string_view text =
      std::string_view(toml).substr(toml.starts_with("\xEF\xBB\xBF") ? 3 : 0);
  for (const std::string_view whole : split(text, "\r\n")) {
    const std::string_view line = trim(without_comment(whole));
    if (entry.empty() && line.starts_with('[')) {
      table = line;
      continue;
    }
    entry += line;
    const std::string_view value = trim(std::string_view(entry).substr(entry.find('=') + 1));
    if (!value.starts_with('[') || value.ends_with(']')) parse_entry();
  }
  parse_entry();
  return settings;
}

}  // namespace shardscan
