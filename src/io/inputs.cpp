#include "io/inputs.hpp"

#include <algorithm>
#include <filesystem>

#include "base/fail.hpp"
#include "comm/structured.hpp"
#include "io/file.hpp"
#include "io/formats/detect.hpp"
#include "io/text/lines.hpp"

namespace shardscan {
namespace {

namespace fs = std::filesystem;

bool is_regular(const std::string& path) {
  std::error_code missing;
  return path != "-" && path != "/dev/stdin" && !path.starts_with("/dev/fd/") &&
         fs::is_regular_file(path, missing);
}

void add_folder(const std::string& folder, std::vector<std::string>& files) {
  const size_t known = files.size();
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (name.starts_with('.') || name.starts_with('_')) {
      entry.disable_recursion_pending();
    } else if (!entry->is_directory()) {
      files.push_back(entry->path());
    }
  }
  if (error) fail("cannot read {}: {}", folder, error.message());
  if (files.size() == known) fail("the folder {} has no files to read", folder);
  std::sort(files.begin() + static_cast<std::ptrdiff_t>(known), files.end());
}

u64 estimate_edges(const FilePart& part, std::string_view head) {
  if (part.layout.format != Format::edge_list) {
    // A header's claim counts only as far as the file could bear it out.
    return part.can_split ? std::min(part.layout.entries, part.bytes / 4) : 0;
  }
  const u64 rows = count_line_ends(head);
  // Ids, and so rows, tend to grow longer through a file.
  return part.can_split && rows > 0 ? part.bytes / (2 * head.size() / rows + 1) : 0;
}

FilePart plan_part(const std::string& path, const Request& request, const Layout* first_part,
                   std::unique_ptr<Lookahead>& kept_open) {
  FilePart part;
  part.path = path;
  part.is_regular = is_regular(path);
  OpenText opened = open_text(open_file(path), input_name(path), request.options.encoding);
  try {
    part.layout = plan_text(*opened.text, path, request, first_part);
  } catch (const LineError& error) {
    error.raise(input_name(path));
  }
  for (const std::string& undone : {opened.encoding, opened.compression}) {
    if (!undone.empty()) part.layout.description = undone + ", " + part.layout.description;
  }
  part.transcoded = !opened.encoding.empty();
  part.can_split = part.is_regular && opened.compression.empty() && !part.transcoded &&
                   is_line_based(part.layout.format);
  part.bytes = part.is_regular ? fs::file_size(path) : 0;
  part.body_start = opened.mark_bytes + part.layout.body_offset;
  part.likely_edges = estimate_edges(part, opened.text->peek(0));
  if (!part.is_regular) kept_open = std::move(opened.text);
  return part;
}

}  // namespace

std::vector<std::string> list_files(Comm& comm, const std::vector<std::string>& inputs) {
  if (inputs.empty()) fail_usage("no input is given");
  if (std::count(inputs.begin(), inputs.end(), "-") > 1)
    fail_usage("standard input is given twice");
  std::vector<std::string> files;
  for (size_t index = 0; index < inputs.size() && comm.rank() == 0; ++index) {
    const std::string& input = inputs[index];
    std::error_code error;
    const fs::file_status status = input == "-" ? fs::file_status() : fs::status(input, error);
    if (error) fail("cannot read {}: {}", input, error.message());
    if (fs::is_directory(status)) {
      add_folder(input, files);
    } else {
      files.push_back(input);
    }
  }
  broadcast(comm, files);
  return files;
}

PlannedParts plan_parts(Comm& comm, const std::vector<std::string>& files, const Request& request) {
  PlannedParts planned{std::vector<FilePart>(files.size()),
                       std::vector<std::unique_ptr<Lookahead>>(files.size())};
  std::vector<int> planners(files.size());
  if (comm.rank() == 0) {
    planned.parts[0] = plan_part(files[0], request, nullptr, planned.open_streams[0]);
    for (size_t index = 1; index < files.size(); ++index) {
      planners[index] = is_regular(files[index]) ? static_cast<int>(index % comm.size()) : 0;
    }
  }
  broadcast(comm, planned.parts[0]);
  if (files.size() == 1) return planned;

  broadcast(comm, planners);
  std::vector<FilePart> own;
  for (size_t index = 1; index < files.size(); ++index) {
    if (planners[index] != comm.rank()) continue;
    own.push_back(
        plan_part(files[index], request, &planned.parts[0].layout, planned.open_streams[index]));
  }
  std::vector<std::vector<FilePart>> by_rank = gather_structured(comm, own);
  for (size_t index = files.size() - 1; index > 0; --index) {
    planned.parts[index] = std::move(by_rank[planners[index]].back());
    by_rank[planners[index]].pop_back();
  }
  return planned;
}

}  // namespace shardscan
