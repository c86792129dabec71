#pragma once

#include <algorithm>
#include <functional>

#include "read/io/source.hpp"

namespace shardscan {

/// All that the sniffer sees of a file. It is the same on any number of ranks.
struct Sample {
  Source source;
  /// The start of the content; if that is text, in whole lines.
  std::string_view head;
  bool is_whole_file = false;
  /// Runs of whole lines from later in a file that can be read by range.
  std::vector<std::string> windows{};
  bool has_random_access = false;
  /// The file in the same folder or archive that has this Source::inner_path, compressed or not.
  std::function<std::optional<Source>(const std::string&)> companion = [](const std::string&) {
    return std::nullopt;
  };
  /// A companion's content, with any compression that its name promises undone.
  std::function<std::unique_ptr<Lookahead>(const Source&)> open{};

  [[nodiscard]] bool is_named(std::initializer_list<std::string_view> extensions) const {
    return std::ranges::find(extensions, source.extension()) != extensions.end();
  }
};

}  // namespace shardscan
