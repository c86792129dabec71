#include "read/files/small_parts.hpp"

#include <map>

#include "base/fail.hpp"
#include "read/files/file_names.hpp"
#include "read/files/vertex_files.hpp"
#include "read/formats/format.hpp"
#include "read/stream/open_text.hpp"
#include "read/table/values.hpp"

namespace shardscan {
namespace {

constexpr size_t kSampledFiles = 64, kLeastFiles = 4 * kSampledFiles;
/// Of a follower, as it is stored and as text.
constexpr u64 kMostStoredBytes = 256 * kKiB, kMostTextBytes = 8 * kMiB;

/// Whether nothing but a header stands above its rows.
bool is_plain_table(const Part& part) {
  const Layout& layout = part.layout;
  const bool has_header = part.outline.has_header && layout.held != Held::likely_edge &&
                          layout.held != Held::likely_header;
  return &part.format() == &kEdgeList && !part.transcoded && layout.dialect.fixed_source.empty() &&
         (layout.body_offset == 0 ||
          (layout.lines_before == 1 && (has_header || layout.held == Held::size_line)));
}

void parse_follower(const Layout& layout, const Followers& followers, Bytes bytes, Sink& sink) {
  const OpenText opened = open_bytes(std::move(bytes), "a part");
  std::string_view text = opened.text->peek(kMostStoredBytes + 1);
  if (text.size() > kMostStoredBytes) text = opened.text->peek(kMostTextBytes + 1);
  if (text.empty()) return;
  std::string_view rest = text;
  const std::string_view line = take_line(rest);
  const bool has_header = followers.headers.contains(line);
  if (text.size() > kMostTextBytes || (!has_header && !followers.shapes.contains(shape_of(line))))
    fail("a part is unlike the others");
  kEdgeList.parse_lines(layout, {has_header ? rest : text, 0, true}, sink);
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

std::optional<Followers> find_model(std::span<const Part> parts, const Source& follower) {
  const std::string pattern = name_pattern(follower);
  std::vector<const Part*> sample;
  Followers followers;
  for (const Part& part : parts) {
    if (name_pattern(part.source) != pattern) continue;
    if (!is_plain_table(part)) return std::nullopt;
    const Outline& outline = part.outline;
    if (outline.has_header) followers.headers.insert(outline.first_line);
    if (outline.rows == 0) continue;
    if (!outline.has_header) followers.shapes.insert(shape_of(outline.first_line));
    if (!sample.empty() && part.layout.dialect != sample[0]->layout.dialect) return std::nullopt;
    sample.push_back(&part);
    followers.model = &part - parts.data();
  }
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
              feed.part().layout, followers,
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
