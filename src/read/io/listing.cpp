#include "read/io/listing.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <unordered_map>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "read/io/archive.hpp"

namespace shardscan {
namespace {

namespace fs = std::filesystem;

constexpr const char* kHidden = "hidden, or a tool's own";

/// Whether the path has a dotfile or a tool's own folder in it: what an unfinished Hadoop job has
/// written, or the attributes that macOS adds to a zip.
bool is_hidden(std::string_view inner_path) {
  return std::ranges::any_of(split(inner_path, "/"), [](std::string_view step) {
    return (step.starts_with('.') && step != "." && step != "..") || step == "_temporary" ||
           step == "__MACOSX";
  });
}

/// The kind of table whose log of versions this file or folder is, or lies in; or null.
const char* versioned_table_of(std::string_view inner_path) {
  const std::vector<std::string_view> steps = split(inner_path, "/");
  if (std::ranges::count(steps, "_delta_log") > 0) return "a Delta Lake";
  if (std::ranges::count(steps, ".hoodie") > 0) return "a Hudi";
  const bool is_snapshot =
      steps.size() > 1 && steps[steps.size() - 2] == "metadata" &&
      (steps.back().ends_with(".metadata.json") || steps.back().ends_with(".metadata.json.gz"));
  return is_snapshot ? "an Iceberg" : nullptr;
}

void refuse_versioned_table(const std::string& input, std::string_view inner_path) {
  if (const char* const kind = versioned_table_of(inner_path)) {
    fail(
        "{} holds files of {} table, which may have deleted or outdated rows: export the table, "
        "and pass that",
        input, kind);
  }
}

/// A table's data folder, or one of its partitions, has the log beside it or further up.
void refuse_part_of_versioned_table(const std::string& folder) {
  std::error_code error;
  for (fs::path above = fs::canonical(folder, error); above.has_relative_path();) {
    above = above.parent_path();
    for (const char* const log : {"_delta_log", ".hoodie"}) {
      if (fs::is_directory(above / log, error)) refuse_versioned_table(folder, log);
    }
    for (const auto& entry : fs::directory_iterator(above / "metadata", error))
      refuse_versioned_table(folder, "metadata/" + entry.path().filename().string());
  }
}

/// Leaves out the files in folders such as _staging, where Hadoop's tools keep work in progress,
/// unless there are no others. A partition such as _key=7 is no such folder.
void add_sources(std::vector<Source> found, Listing& listing) {
  const auto is_staged = [](const Source& source) {
    const std::vector<std::string_view> steps = split(source.inner_path, "/");
    return !steps.empty() && std::any_of(steps.begin(), steps.end() - 1, [](std::string_view step) {
      return step.starts_with('_') && step.find('=') == std::string_view::npos;
    });
  };
  const bool has_others = !std::ranges::all_of(found, is_staged);
  for (Source& source : found) {
    if (has_others && is_staged(source)) {
      listing.left_out.push_back({source.name(), "in a folder whose name begins with _"});
    } else {
      listing.sources.push_back(std::move(source));
    }
  }
}

void add_folder(const std::string& folder, Listing& listing) {
  std::set<std::string> paths, hidden;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    refuse_versioned_table(
        folder, (entry->path().parent_path().filename() / entry->path().filename()).string());
    if (is_hidden(entry->path().filename().string())) {
      entry.disable_recursion_pending();
      hidden.insert(entry->path());
    } else if (!entry->is_directory()) {
      paths.insert(entry->path());
    }
  }
  if (error) fail("cannot read {}: {}", folder, error.message());
  if (paths.empty()) fail("the folder {} has no files to read", folder);
  if (std::ranges::any_of(paths,
                          [](const std::string& path) { return path.ends_with(".parquet"); }))
    refuse_part_of_versioned_table(folder);
  for (const std::string& path : hidden) listing.left_out.push_back({path, kHidden});
  std::vector<Source> found;
  for (const std::string& path : paths) {
    Source source = Source::of_file(path);
    source.found = Source::Found::in_folder;
    source.inner_path = path.substr(path.find_first_not_of('/', folder.size()));
    if (source.can_seek && source.bytes == 0 && source.file_name().starts_with('_') &&
        paths.size() > 1) {
      listing.left_out.push_back({path, "an empty marker"});
    } else {
      found.push_back(std::move(source));
    }
  }
  add_sources(std::move(found), listing);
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

Listing list_inputs(const std::vector<std::string>& inputs) {
  Listing listing;
  std::vector<Source>& sources = listing.sources;
  for (const std::string& input : inputs) {
    std::error_code error;
    const fs::file_status status = input == "-" ? fs::file_status() : fs::status(input, error);
    if (fs::is_directory(status)) {
      add_folder(input, listing);
    } else if (!error) {
      add_file(input, sources);
    } else if (find_file(input + ".properties") && find_file(input + ".graph")) {
      // WebGraph's own tools take the name without an ending.
      add_file(input + ".properties", sources);
    } else {
      fail("cannot read {}: {}", input, error.message());
    }
  }
  return listing;
}

Listing expand_archives(const std::vector<Source>& sources) {
  Listing expanded;
  for (const Source& source : sources) {
    const bool may_be_archive = source.found == Source::Found::given ||
                                is_among(source.extension(), "tar tgz zip npz xlsx");
    if (!source.can_reopen || !may_be_archive || !is_archive(source.path)) {
      expanded.sources.push_back(source);
      continue;
    }
    std::vector<Source> members;
    std::unordered_map<std::string, u64> newest;
    ArchiveCursor archive(source.path);
    while (const auto member = archive.next()) {
      const std::string name = member->name.substr(member->name.starts_with("./") ? 2 : 0);
      // A tar may hold a newer copy of a member.
      newest[name] = member->entry;
      members.push_back({source.path, Source::Found::in_archive, name, true,
                         member->offset.has_value(), member->offset.value_or(0), member->bytes,
                         member->entry});
    }
    std::vector<Source> found;
    for (Source& member : members) {
      refuse_versioned_table(source.path, member.inner_path);
      if (is_hidden(member.inner_path)) {
        expanded.left_out.push_back({member.name(), kHidden});
      } else if (newest[member.inner_path] != member.entry) {
        expanded.left_out.push_back({member.name(), "replaced by a later copy"});
      } else {
        found.push_back(std::move(member));
      }
    }
    if (found.empty()) fail("the archive {} has no files to read", source.path);
    add_sources(std::move(found), expanded);
  }
  return expanded;
}

Listing matching_sources(Listing all, const std::string& pattern) {
  if (pattern.empty()) return all;
  const auto matches = [&](const Source& source) {
    // A pattern may leave out the folders above, and a folder's name stands for all that is in it.
    return std::ranges::any_of(std::array{pattern, "*/" + pattern}, [&](const std::string& form) {
      return source.inner_path == pattern ||
             fnmatch(form.c_str(), source.inner_path.c_str(), FNM_LEADING_DIR) == 0;
    });
  };
  // Graphalytics' two files go together.
  std::set<std::string> stems;
  for (const Source& source : all.sources) {
    if (source.extension() == "e" && matches(source)) stems.insert(source.stem());
  }
  Listing kept{{}, std::move(all.left_out)};
  for (const Source& source : all.sources) {
    if (matches(source) || (source.extension() == "v" && stems.contains(source.stem()))) {
      kept.sources.push_back(source);
    } else {
      kept.left_out.push_back({source.name(), message("not matched by {}", option::member)});
    }
  }
  if (kept.sources.empty())
    fail("{} {} matches none of {}", option::member, excerpt(pattern),
         describe_sources(all.sources));
  return kept;
}

std::string describe_several(const std::vector<std::string>& names) {
  constexpr size_t kShown = 8;
  std::string text;
  for (size_t at = 0; at < std::min(names.size(), kShown); ++at)
    text += (at == 0 ? "" : at + 1 == names.size() ? " and " : ", ") + names[at];
  return names.size() <= kShown ? text : fmt::format("{} and {} more", text, names.size() - kShown);
}

std::string describe_sources(const std::vector<Source>& sources) {
  std::vector<std::string> names;
  names.reserve(sources.size());
  for (const Source& source : sources) names.push_back(excerpt(source.inner_path));
  return describe_several(names);
}

}  // namespace shardscan
