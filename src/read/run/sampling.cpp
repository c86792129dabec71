#include "read/run/sampling.hpp"

#include "read/io/open_text.hpp"
#include "read/parse/formats/columnar.hpp"
#include "read/sniff/signatures.hpp"

namespace shardscan {
namespace {

constexpr size_t kHeadBytes = 128 * kKiB;

/// Enough whole lines to get past any comments and see some rows.
void peek_lines(Lookahead& text, Sample& sample) {
  constexpr int kRows = 8;
  for (size_t bytes = kHeadBytes;; bytes *= 4) {
    // A pipe may have given more, and the head must not depend on that.
    const std::string_view all = text.peek(bytes + 1), start = all.substr(0, bytes);
    sample.is_whole_file = all.size() <= bytes;
    sample.head = start.substr(0, sample.is_whole_file ? bytes : whole_lines(start));
    int rows = 0;
    for (std::string_view rest = sample.head; !rest.empty() && rows < kRows;) {
      const std::string_view line = trim(take_line(rest));
      rows += line.empty() || line.starts_with('#') || line.starts_with('%') ? 0 : 1;
    }
    if (sample.is_whole_file || rows == kRows) return;
    if (bytes > kLongestRow || start.find('\0') != std::string_view::npos) {
      // XML, GML and JSON may come as one line.
      if (rows < 2) sample.head = start;
      return;
    }
  }
}

/// The end of each third of what follows the `seen` bytes.
std::vector<std::string> read_windows(const Source& source, u64 seen) {
  constexpr u64 kWindows = 3, kWindowBytes = 16 * kKiB;
  std::vector<std::string> windows;
  for (u64 window = 0; window < kWindows && source.bytes > seen; ++window) {
    const auto place = [&](u64 index) {
      return source.offset + seen + even_split(source.bytes - seen, index, kWindows);
    };
    const u64 end = place(window + 1), length = std::min(kWindowBytes, end - place(window));
    Lookahead bytes(open_range(source.path, end - length, end));
    std::string_view text = bytes.peek(length);
    take_line(text);
    windows.emplace_back(text.substr(0, whole_lines(text)));
  }
  return windows;
}

std::optional<Source> find_companion(const Source& own, std::span<const Source> siblings,
                                     const std::string& inner_path) {
  if (own.found == Source::Found::in_archive) {
    const auto found = std::ranges::find_if(siblings, [&](const Source& other) {
      return other.path == own.path && without_compression(other.inner_path) == inner_path;
    });
    return found == siblings.end() ? std::nullopt : std::optional(*found);
  }
  if (!own.can_reopen) return std::nullopt;
  return find_file(own.path.substr(0, own.path.size() - own.inner_path.size()) + inner_path);
}

/// The first rows of the first, the middle and the last row group. Columns that the user names need
/// none to choose them by.
SampledTable sample_columnar(Part& part, const Request& request) {
  constexpr size_t kRows = 512, kMostColumns = 64;
  const std::unique_ptr<ColumnarFile> file = open_columnar(part);
  const std::vector<u64>& sizes = std::get<ColumnarSpec>(part.spec.body).row_groups =
      file->group_rows();
  if (file->lacks_end_mark()) {
    part.spec.notices.push_back(
        fmt::format("{} has no end mark, so it cannot be told whether the stream is whole",
                    part.source.name()));
  }
  std::vector<std::string> header;
  std::vector<int> flat;
  for (const auto& [name, is_readable] : file->columns()) {
    if (is_readable && flat.size() < kMostColumns) flat.push_back(static_cast<int>(header.size()));
    header.push_back(name.starts_with("__index_level_") ? "" : name);  // pandas' row labels.
  }
  std::vector<size_t> groups;
  for (size_t group = 0; group < sizes.size() && request.options.columns.empty() && !flat.empty();
       ++group) {
    if (sizes[group] > 0) groups.push_back(group);
  }
  bool is_whole = groups.size() <= 3;
  if (!is_whole) groups = {groups.front(), groups[groups.size() / 2], groups.back()};
  std::vector<std::vector<std::string>> rows;
  for (const size_t group : groups) {
    const ArrowBatch batch = read_group(*file, group, flat, kRows).next();
    is_whole &= batch.size() < kRows;
    for (size_t row = 0; row < std::min(batch.size(), kRows); ++row) {
      std::vector<std::string>&cells = rows.emplace_back(header.size()),
      read = sample_cells(batch, row);
      for (size_t at = 0; at < flat.size(); ++at) cells[flat[at]] = std::move(read[at]);
    }
  }
  return table_of(std::move(header), std::move(rows), is_whole);
}

}  // namespace

Finding examine_file(const Source& source, std::span<const Source> siblings, const Request& request,
                     Opener& opener, std::unique_ptr<Lookahead>& kept_open) {
  Finding finding{{source}};
  Part& part = finding.part;
  Sample sample{source, {}};
  sample.companion = [&](const std::string& path) {
    return find_companion(source, siblings, path);
  };
  sample.open = [&](const Source& other) { return open_binary(opener, other); };
  // Bits and raw numbers may begin like compressed data.
  const bool may_mislead =
      (is_among(request.options.format, "u32 u64") && request.rows == RowsAre::edges) ||
      (source.extension() == "graph" && sample.companion(source.stem() + ".properties"));
  OpenText opened;
  try {
    opened = may_mislead && compression_named_by(source.inner_path) == Compression::none
                 ? OpenText{std::make_unique<Lookahead>(opener.open(source))}
                 : open_bytes(opener.open(source), source.name());
    part.compression = opened.compression;
    sample.has_random_access = part.has_random_access();
    sample.head = opened.text->peek(kHeadBytes).substr(0, kHeadBytes);
    if (std::optional<Spec> spec = sniff_binary(sample, request)) {
      part.spec = std::move(*spec);
      finding.contents = Finding::Contents::edges;
      if (finding.is_table())
        outline_table(through_arrow([&] { return sample_columnar(part, request); }), finding);
    } else {
      decode_text(opened, source.name(), request.options.encoding);
      part.encoding = opened.encoding;
      part.bom_bytes = opened.bom_bytes;
      sample.has_random_access = part.has_random_access();
      peek_lines(*opened.text, sample);
      if (sample.has_random_access && !sample.is_whole_file)
        sample.windows = read_windows(source, part.bom_bytes + sample.head.size());
      sniff_text(sample, request, finding);
    }
  } catch (const LineError& error) {
    finding.refusal = error.in_file(source.name());
  }
  if (!source.can_reopen) kept_open = std::move(opened.text);
  return finding;
}

void refuse_foreign_file(const Source& source) {
  Lookahead bytes(open_file(source.path));
  try {
    refuse_foreign_bytes({source, bytes.peek(kHeadBytes)});
  } catch (const LineError& error) {
    error.raise(source.name());
  }
}

}  // namespace shardscan
