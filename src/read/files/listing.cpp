#include "read/files/listing.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <unordered_map>

#include "base/fail.hpp"
#include "read/plan/foreign.hpp"
#include "read/stream/archive.hpp"
#include "read/stream/lines.hpp"

namespace shardscan {
namespace {

namespace fs = std::filesystem;

/// Hidden from its owner too, or a tool's own: what an unfinished Hadoop job has written, and the
/// attributes that macOS adds to a zip.
bool is_hidden(std::string_view inner_path) {
  return std::ranges::any_of(split(inner_path, "/"), [](std::string_view step) {
    return (step.starts_with('.') && step != "." && step != "..") || step == "_temporary" ||
           step == "__MACOSX";
  });
}

void add_folder(const std::string& folder, std::vector<Source>& sources) {
  std::set<std::string> paths;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (entry->path().filename() == "_delta_log") {
      fail("{} is a Delta Lake table, whose files may hold deleted rows: export it, and pass that",
           entry->path().parent_path().string());
    }
    if (is_hidden(entry->path().filename().string())) {
      entry.disable_recursion_pending();
    } else if (!entry->is_directory()) {
      paths.insert(entry->path());
    }
  }
  if (error) fail("cannot read {}: {}", folder, error.message());
  if (paths.empty()) fail("the folder {} has no files to read", folder);
  for (const std::string& path : paths) {
    Source& source = sources.emplace_back(Source::of_file(path));
    source.found = Source::Found::in_folder;
    source.inner_path = path.substr(path.find_first_not_of('/', folder.size()));
    // Markers such as _SUCCESS.
    if (source.can_seek && source.bytes == 0 && source.file_name().starts_with('_') &&
        paths.size() > 1)
      sources.pop_back();
  }
}

void add_file(const std::string& input, std::vector<Source>& sources) {
  const auto add = [&](const std::optional<Source>& source) {
    if (source && std::ranges::find(sources, source->path, &Source::path) == sources.end())
      sources.push_back(*source);
  };
  const Source source = Source::of_file(input);
  const std::string stem = source.stem(), extension = source.extension();
  if (is_among(extension, "v e") && find_file(stem + ".v") && find_file(stem + ".e")) {
    add(find_file(stem + ".e"));
    add(find_file(stem + ".v"));
  } else if (extension == "graph" ||
             (is_among(extension, "properties offsets") && find_file(stem + ".graph"))) {
    add(extension == "graph" ? source : find_file(stem + ".graph"));
  } else {
    sources.push_back(source);
  }
}

}  // namespace

std::vector<Source> list_inputs(const std::vector<std::string>& inputs) {
  std::vector<Source> sources;
  for (const std::string& input : inputs) {
    std::error_code error;
    const fs::file_status status = input == "-" ? fs::file_status() : fs::status(input, error);
    if (fs::is_directory(status)) {
      add_folder(input, sources);
    } else if (!error) {
      add_file(input, sources);
    } else if (find_file(input + ".properties") && find_file(input + ".graph")) {
      add_file(input + ".properties",
               sources);  // WebGraph's own tools take the name without an ending.
    } else {
      fail("cannot read {}: {}", input, error.message());
    }
  }
  return sources;
}

std::vector<Source> expand_archives(const std::vector<Source>& sources) {
  std::vector<Source> expanded;
  for (const Source& source : sources) {
    const bool may_be_archive = source.found == Source::Found::given ||
                                is_among(source.extension(), "tar tgz zip npz xlsx");
    if (!source.can_reopen || !may_be_archive || !is_archive(source.path)) {
      expanded.push_back(source);
      continue;
    }
    std::vector<Source> members;
    std::unordered_map<std::string, u64> newest;
    ArchiveCursor archive(source.path);
    while (const auto member = archive.next()) {
      try {
        refuse_foreign_member(member->name);
      } catch (const LineError& error) {
        error.raise(source.name());
      }
      const std::string name = member->name.substr(member->name.starts_with("./") ? 2 : 0);
      if (is_hidden(name)) continue;
      // A tar may hold a newer copy of a member.
      newest[name] = member->entry;
      members.push_back({source.path, Source::Found::in_archive, name, true,
                         member->offset.has_value(), member->offset.value_or(0), member->bytes,
                         member->entry});
    }
    std::erase_if(members, [&](const Source& own) { return newest[own.inner_path] != own.entry; });
    if (members.empty()) fail("the archive {} has no files to read", source.path);
    expanded.insert(expanded.end(), members.begin(), members.end());
  }
  return expanded;
}

std::vector<Source> matching_sources(const std::vector<Source>& sources,
                                     const std::string& pattern) {
  if (pattern.empty()) return sources;
  const auto matches = [&](const Source& source) {
    // A pattern may leave out the folders above, and a folder's name stands for all that is in it.
    return std::ranges::any_of(std::array{pattern, "*/" + pattern}, [&](const std::string& form) {
      return source.inner_path == pattern ||
             fnmatch(form.c_str(), source.inner_path.c_str(), FNM_LEADING_DIR) == 0;
    });
  };
  std::vector<Source> kept;
  std::ranges::copy_if(sources, std::back_inserter(kept), matches);
  // Graphalytics' two files go together.
  for (const Source& source : sources) {
    const auto is_partner = [&](const Source& own) {
      return own.extension() == "e" && own.stem() == source.stem();
    };
    if (source.extension() == "v" && !matches(source) && std::ranges::any_of(kept, is_partner))
      kept.push_back(source);
  }
  if (kept.empty())
    fail("--member {} matches none of {}", excerpt(pattern), describe_sources(sources));
  return kept;
}

std::string describe_sources(const std::vector<Source>& sources) {
  constexpr size_t kShown = 8;
  std::string text;
  for (size_t at = 0; at < std::min(sources.size(), kShown); ++at)
    text += (at == 0                    ? ""
             : at + 1 == sources.size() ? " and "
                                        : ", ") +
            excerpt(sources[at].inner_path);
  return sources.size() <= kShown ? text
                                  : fmt::format("{} and {} more", text, sources.size() - kShown);
}

}  // namespace shardscan
