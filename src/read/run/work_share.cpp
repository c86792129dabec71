#include "read/run/work_share.hpp"

#include <algorithm>

#include <numeric>
#include "read/run/line_reader.hpp"

namespace shardscan {
namespace {

u64 records_between(const Part& part, u64 begin, u64 end) {
  u64 records = 0;
  scan_lines(part, begin, end,
             [&](std::string_view text) { records += count_records(part.spec, text); });
  return records;
}

/// Where the first line at or after `offset` bytes into the body begins.
u64 line_boundary(const Part& part, u64 offset) {
  if (offset == 0) return part.body_start();
  return next_line_start(part.source.path, part.body_start() + offset, part.source.end());
}

u64 body_bytes(const Part& part) { return part.source.end() - part.body_start(); }

RecordIndex index_records(Comm& comm, const Part& part) {
  constexpr u64 kPerRank = 1024, kMost = u64{1} << 18;
  const u64 bytes = body_bytes(part);
  const u64 stretches =
      std::clamp<u64>(bytes / (16 * kKiB), 1, std::min(kPerRank * comm.size(), kMost));
  const u64 first = even_split(stretches, comm.rank(), comm.size());
  RecordIndex index{std::vector<u64>(stretches + 1), std::vector<u64>(stretches + 1)};
  comm.team().run(
      even_split(stretches, comm.rank() + 1, comm.size()) - first, [&](size_t own, int) {
        const u64 at = first + own;
        index.offsets[at] = line_boundary(part, even_split(bytes, at, stretches));
        index.records_before[at] = records_between(
            part, index.offsets[at], line_boundary(part, even_split(bytes, at + 1, stretches)));
      });
  comm.sum_each(index.offsets);
  comm.sum_each(index.records_before);
  index.offsets.back() = part.source.end();
  comm.team().exclusive_scan(index.records_before);
  return index;
}

/// For each of this rank's threads, the bit where its frames begin, and then where the last one's
/// end. It is empty on all ranks if the file cannot be split.
std::vector<u64> find_frames(Comm& comm, const Part& part) {
  constexpr u64 kNone = ~u64{0};
  const CompressedFile file{part.source.path, part.source.bytes, part.compression};
  const u64 threads = comm.team().size(), first = comm.sum_before(threads),
            slots = comm.sum(threads);
  std::vector<u64> bounds(slots + 1, kNone);
  comm.team().run(threads, [&](size_t own, int) {
    const u64 slot = first + own;
    // bzip2's first block follows the stream's header, and must stay with it in slot 0.
    const u64 begin = std::max<u64>(even_split(file.bytes, slot, slots), 16),
              end = even_split(file.bytes, slot + 1, slots);
    bounds[slot] = slot == 0     ? 0
                   : begin < end ? find_frame(file, begin, end).value_or(kNone)
                                 : kNone;
  });
  comm.min_each(bounds);
  bounds.back() = 8 * file.bytes;
  for (size_t slot = slots; slot-- > 0;) bounds[slot] = std::min(bounds[slot], bounds[slot + 1]);
  if (bounds[1] == bounds.back()) return {};
  return {&bounds[first], &bounds[first + threads] + 1};
}

/// Cuts the bodies of `chosen`, end to end, into one range of whole lines for each rank.
void assign_lines(Comm& comm, const std::vector<Part>& parts, const std::vector<size_t>& chosen,
                  WorkShare& work) {
  u64 total = 0, before = 0;
  for (const size_t index : chosen) total += body_bytes(parts[index]);
  const u64 from = even_split(total, comm.rank(), comm.size()),
            to = even_split(total, comm.rank() + 1, comm.size());
  for (const size_t index : chosen) {
    const Part& part = parts[index];
    const auto boundary = [&](u64 cut) {
      return line_boundary(part, std::min(cut - std::min(cut, before), body_bytes(part)));
    };
    const u64 begin = boundary(from), end = boundary(to);
    u64 records_before = 0;
    if (numbers_records(part.spec))
      records_before =
          comm.sum_before(end < part.source.end() ? records_between(part, begin, end) : 0);
    if (begin < end)
      work.pieces.push_back(
          {index, Piece::Kind::lines, {begin, end}, records_before, {}, end - begin});
    before += body_bytes(part);
  }
}

/// A group goes to the rank into whose share of the rows its middle falls.
void assign_row_groups(const Comm& comm, const std::vector<Part>& parts, WorkShare& work) {
  const auto groups_of = [](const Part& part) {
    const auto* const columnar = part.spec.as<ColumnarSpec>();
    return columnar == nullptr ? std::span<const u64>() : columnar->row_groups;
  };
  u64 total = 0, before = 0;
  for (const Part& part : parts)
    total = std::accumulate(groups_of(part).begin(), groups_of(part).end(), total);
  for (size_t index = 0; index < parts.size(); ++index) {
    for (size_t group = 0; const u64 rows : groups_of(parts[index])) {
      if (rows > 0 && u128{before + rows / 2} * comm.size() / total == u64(comm.rank()))
        work.row_groups.emplace_back(index, group);
      before += rows;
      ++group;
    }
  }
}

void assign_streams(const Comm& comm, const std::vector<Part>& parts,
                    const std::vector<size_t>& chosen, WorkShare& work) {
  if (chosen.size() == 1 && comm.size() > 1 && has_lines(parts[chosen[0]].spec)) {
    work.shared_stream = chosen[0];
    return;
  }
  std::vector<u64> loads(comm.size());
  for (const size_t index : chosen) {
    const Source& source = parts[index].source;
    const auto reader = source.can_reopen ? std::ranges::min_element(loads) : loads.begin();
    *reader += source.bytes + 1;
    if (reader - loads.begin() == comm.rank())
      work.pieces.push_back({.part = index, .bytes = source.bytes});
  }
}

}  // namespace

WorkShare assign_parts(Comm& comm, const std::vector<Part>& parts, bool may_split_lines) {
  WorkShare work;
  std::vector<size_t> by_lines, streams;
  // Many parts keep all ranks busy as they are.
  const bool wants_frames = may_split_lines && parts.size() < 2 * comm.sum(comm.team().size());
  for (size_t index = 0; index < parts.size(); ++index) {
    const Part& part = parts[index];
    if (part.spec.as<ColumnarSpec>() != nullptr) continue;
    const bool splits = has_lines(part.spec) && may_split_lines;
    std::vector<u64> frames;
    if (splits && wants_frames && part.compression != Compression::none && part.encoding.empty() &&
        !numbers_records(part.spec) && part.source.can_seek &&
        part.source.found != Source::Found::in_archive)
      frames = find_frames(comm, part);
    if (!frames.empty()) {
      work.has_frames = true;
      work.pieces.push_back({index, Piece::Kind::frames, frames});
    } else if (part.spec.can_spread) {
      work.pieces.push_back(
          {.part = index, .kind = Piece::Kind::items, .bytes = part.source.bytes / comm.size()});
      if (numbers_records(part.spec)) work.pieces.back().records = index_records(comm, part);
    } else {
      (splits && part.has_random_access() ? by_lines : streams).push_back(index);
    }
  }
  assign_row_groups(comm, parts, work);
  assign_streams(comm, parts, streams, work);
  assign_lines(comm, parts, by_lines, work);
  return work;
}

}  // namespace shardscan
