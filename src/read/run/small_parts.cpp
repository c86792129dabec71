#include "read/run/small_parts.hpp"

#include <map>

#include "base/fail.hpp"
#include "read/io/open_text.hpp"
#include "read/parse/cells.hpp"
#include "read/parse/parsers.hpp"
#include "read/sniff/file_names.hpp"
#include "read/sniff/headings.hpp"
#include "read/sniff/selection.hpp"

namespace shardscan {
namespace {

constexpr size_t kSampledFiles = 64, kLeastFiles = 4 * kSampledFiles;
/// The largest size of a follower, as it is stored and once it is decompressed.
constexpr u64 kMostStoredBytes = 256 * kKiB, kMostTextBytes = 8 * kMiB;

/// Whether nothing but a header stands above its rows.
bool is_plain_table(const Finding& own) {
  const TableSpec* const table = own.part.spec.as<TableSpec>();
  const Preamble& preamble = own.table.preamble;
  return table != nullptr && own.part.encoding.empty() && table->columns.keys.empty() &&
         (preamble.words.empty()
              ? preamble.rows == 0
              : preamble.line == 1 && preamble.rows == 1 && preamble.doubt != Doubt::likely_header);
}

/// A header may have the same shape as a row, so the ends must not be words that head columns.
bool is_like_rows(std::string_view line, const Followers& followers) {
  const TableSpec& table = followers.spec;
  if (!followers.shapes.contains(shape_of(line))) return false;
  RowSplitter row(table.dialect.delimiter, Trim::fully);
  row.take(line);
  return std::ranges::none_of(std::array{table.columns.source[0], table.columns.target[0]},
                              [&](u32 end) {
                                return end < row.filled() && !is_number(row.fields()[end]) &&
                                       is_column_word(row.fields()[end]);
                              });
}

void parse_follower(const Followers& followers, Bytes bytes, Sink& sink) {
  const OpenText opened = open_bytes(std::move(bytes), "a part");
  std::string_view text = opened.text->peek(kMostStoredBytes + 1);
  if (text.size() > kMostStoredBytes) text = opened.text->peek(kMostTextBytes + 1);
  if (text.empty()) return;
  std::string_view rest = text;
  const std::string_view line = take_line(rest);
  const bool has_header = followers.headers.contains(line);
  if (text.size() > kMostTextBytes || (!has_header && !is_like_rows(line, followers)))
    fail("a part is unlike the others");
  parse(followers.spec, {has_header ? rest : text, 0, true}, sink);
}

}  // namespace

std::vector<Source> take_followers(std::vector<Source>& sources) {
  if (sources.size() < kLeastFiles || !std::ranges::all_of(sources, &Source::can_reopen)) return {};
  std::map<std::string, std::vector<size_t>> families;
  for (size_t index = 0; index < sources.size(); ++index) {
    if (sources[index].bytes <= kMostStoredBytes)
      families[name_pattern(sources[index])].push_back(index);
  }
  std::vector<size_t> largest;
  for (auto& [pattern, members] : families) {
    if (members.size() > largest.size()) largest.swap(members);
  }
  if (largest.size() < kLeastFiles) return {};
  std::vector<bool> follows(sources.size());
  for (const size_t index : largest) follows[index] = true;
  // The sample is of files that hold something, from the first to the last.
  std::erase_if(largest, [&](size_t index) { return sources[index].bytes == 0; });
  if (largest.empty()) return {};
  for (size_t at = 0; at < kSampledFiles; ++at)
    follows[largest[even_split(largest.size() - 1, at, kSampledFiles - 1)]] = false;
  std::vector<Source> planned, followers;
  for (size_t index = 0; index < sources.size(); ++index)
    (follows[index] ? followers : planned).push_back(std::move(sources[index]));
  sources = std::move(planned);
  return followers;
}

std::optional<Followers> find_model(std::span<Finding* const> parts, const Source& follower) {
  const std::string pattern = name_pattern(follower);
  std::vector<Finding*> sample;
  Followers followers;
  for (size_t index = 0; index < parts.size(); ++index) {
    Finding* const own = parts[index];
    if (name_pattern(own->part.source) != pattern) continue;
    if (!is_plain_table(*own)) return std::nullopt;
    const bool has_header = !own->table.header().empty();
    if (has_header) followers.headers.insert(own->table.rows[0].text);
    if (own->rows == 0) continue;
    if (!has_header) followers.shapes.insert(shape_of(own->table.rows[0].text));
    const auto& table = std::get<TableSpec>(own->part.spec.body);
    if (!sample.empty() &&
        (table.dialect != followers.spec.dialect || table.columns != followers.spec.columns))
      return std::nullopt;
    sample.push_back(own);
    followers.spec = table;
    followers.model = index;
  }
  // Where a sampled part's first row is a doubtful edge, that says nothing of the others.
  if (followers.headers.empty()) followers.spec.header.clear();
  followers.spec.counts_header_words &= !followers.headers.empty();
  if (sample.size() < kSampledFiles / 4 || may_be_files_of_vertices(sample)) return std::nullopt;
  return followers;
}

void read_followers(Feed& feed, const Followers& followers) {
  const Outlet& outlet = feed.outlet();
  const std::span<Sink> sinks = feed.sinks();
  std::vector<std::string> members;
  for (std::span<const Source> rest = followers.own; !rest.empty();) {
    size_t count = 0;
    // Text that is compressed grows several times over.
    for (u64 bytes = 0; count < rest.size() && bytes < outlet.batch_bytes * sinks.size(); ++count)
      bytes += (rest[count].bytes + 64) * (feed.part().compression == Compression::none ? 1 : 4);
    members.resize(std::max(members.size(), count));
    for (size_t at = 0; at < count; ++at) {
      if (rest[at].can_seek) continue;
      Lookahead member(feed.opener().open(rest[at]));
      members[at] = member.peek(rest[at].bytes + 1);
      if (members[at].size() != rest[at].bytes) fail("a part has another size than it claims");
    }
    outlet.team.run(sinks.size(), [&](size_t slot, int) {
      for (size_t at = slot; at < count; at += sinks.size()) {
        try {
          parse_follower(
              followers,
              rest[at].can_seek ? feed.opener().open(rest[at]) : open_memory(members[at]),
              sinks[slot]);
        } catch (const LineError& error) {
          error.raise(rest[at].name());
        }
      }
    });
    outlet.flush();
    rest = rest.subspan(count);
  }
}

}  // namespace shardscan
