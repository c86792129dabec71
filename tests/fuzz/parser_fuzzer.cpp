// Feeds bytes to the reader as the format that the environment's SHARDSCAN_FUZZ_FORMAT names;
// "auto" also covers archives, decoding and telling formats apart. What follows a line of ==== is a
// second file, for the formats that have two. Anything but a parse or a clear error is a finding.
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "read/io/listing.hpp"
#include "read/run/line_reader.hpp"
#include "read/run/sampling.hpp"
#include "read/sniff/selection.hpp"
#include "shardscan/error.hpp"

namespace shardscan {
namespace {

namespace fs = std::filesystem;

struct Scratch {
  Scratch() { fs::create_directories(folder); }
  ~Scratch() {
    std::error_code ignored;
    fs::remove_all(folder, ignored);
  }
  fs::path folder = fs::temp_directory_path() / ("shardscan-fuzz-" + std::to_string(getpid()));
};

/// Returns the path of the first.
std::string write_files(std::string_view format, std::string_view bytes) {
  static const Scratch scratch;
  const auto write = [&](const char* name, std::string_view content) {
    std::ofstream(scratch.folder / name, std::ios::binary) << content;
    return (scratch.folder / name).string();
  };
  if (format != "webgraph" && format != "graphalytics")
    return write(bytes.size() % 2 == 0 ? "input" : "input.graph", bytes);
  constexpr std::string_view kDivider = "\n====\n";
  const size_t cut = std::min(bytes.find(kDivider), bytes.size());
  write(format == "webgraph" ? "input.properties" : "input.v",
        bytes.substr(std::min(cut + kDivider.size(), bytes.size())));
  return write(format == "webgraph" ? "input.graph" : "input.e", bytes.substr(0, cut));
}

void read_part(const Part& part, const Request& request, Opener& opener) {
  const Team team(1);
  std::vector<Rows> batches(2);
  for (Rows& rows : batches)
    rows.keep_weights = part.spec.weighted && request.weights != WeightUse::ignore;
  // A few bytes may rightly stand for very many edges.
  u64 total = 0;
  Outlet outlet{request, team, batches, 256, [&] {
                  for (Rows& rows : batches) {
                    total += rows.size();
                    rows.clear();
                  }
                  if (total > 100'000) throw Error("enough");
                }};
  Feed feed(outlet, opener, part);
  read_whole(feed);
  Counts counts{};
  feed.move_counts_to(counts);
  check_counts(part.spec, counts);
}

void read_input(std::string_view bytes) {
  const char* const named = std::getenv("SHARDSCAN_FUZZ_FORMAT");
  Request request;
  request.options.format = named != nullptr ? named : "auto";
  request.weights = static_cast<WeightUse>(bytes.size() % 3);
  if (request.options.format == "edgelist" && bytes.size() % 11 < 4)
    request.rows = static_cast<RowsAre>(bytes.size() % 11);
  if (request.options.format == "edgelist" && bytes.size() % 11 == 4)
    request.options.columns = {"1+2", "3+2"};
  if (is_among(request.options.format, "edgelist jsonl blast") && bytes.size() % 7 == 0) {
    request.options.where = "$3 > 0.5 || $1 == 1";
    request.options.weight = "2 * $3";
  }
  const Format* format = format_named(request.options.format);
  if (bytes.size() % 5 == 0 && format != nullptr && format->has_attributes)
    request.options.name_from = "label";
  const std::vector<Source> all =
      expand_archives(list_inputs({write_files(request.options.format, bytes)}).sources).sources;
  Opener opener;
  std::vector<Finding> files;
  for (const Source& source : all) {
    std::unique_ptr<Lookahead> kept_open;
    files.push_back(examine_file(source, all, request, opener, kept_open));
  }
  std::vector<Omission> left_out;
  for (const Finding* file : select_parts(files, request, left_out))
    read_part(file->part, request, opener);
}

}  // namespace
}  // namespace shardscan

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    shardscan::read_input({data, size});
  } catch (const shardscan::LineError&) {
    return 0;
  } catch (const shardscan::Error&) {
    return 0;
  }
  return 0;
}
