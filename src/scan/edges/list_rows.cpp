#include "scan/edges/list_rows.hpp"

#include "base/varint.hpp"
#include "similarity/compression.hpp"

namespace shardscan {
namespace {

/// Coding a shorter list takes longer than sending it.
constexpr u32 kLeastCoded = 32;

}  // namespace

ListRows::ListRows(const Team& team, const ShardEdges& edges, bool with_weights, bool packs)
    : kernels_(edges.kernels),
      packs_(packs),
      // With two ranks so little is sent that computation hides it, so nothing is compressed.
      least_coded_(edges.owners.ranks() > 2 ? kLeastCoded : ~u64{0}),
      own_{edges.lists,
           with_weights ? summarise_weights(team, edges.lists) : Array<WeightSummary>(),
           packs ? PackedLists(team, edges.lists, kernels_) : PackedLists()},
      block_{block_lists_, {}, {}} {
  block_lists_.weighted = with_weights;
}

u64 ListRows::most_bytes(u32 degree) const {
  return varint_bytes(degree) + (degree >= least_coded_ ? room_for_list(degree) : u64{4} * degree) +
         (block_lists_.weighted ? sizeof(double) * degree : 0);
}

std::byte* ListRows::pack(std::span<const Local> vertices, std::byte* out) const {
  const Adjacency& lists = own_.lists;
  for_each_prefetched<kPrefetchDistance>(
      vertices.size(), [&](size_t at) { prefetch_start<2>(&lists.offsets[vertices[at]], 2); },
      [&](size_t at) { out = write_varint(lists.degree(vertices[at]), out); });
  for_each_prefetched<12>(
      vertices.size(),
      [&](size_t at) {
        prefetch_start<4>(lists.neighbours(vertices[at]).data(), lists.degree(vertices[at]));
      },
      [&](size_t at) {
        const List list = lists.neighbours(vertices[at]);
        const u32 coded = coded_members(list.size());
        if (coded > 0)
          out = reinterpret_cast<std::byte*>(
              kernels_.encode_list(list.first(coded), reinterpret_cast<u8*>(out)));
        out = copy_with_slack(std::as_bytes(list.subspan(coded)), out);
      });
  if (!block_lists_.weighted) return out;
  for (const Local vertex : vertices) {
    out = copy_with_slack(
        std::as_bytes(lists.weights.slice(lists.offsets[vertex], lists.offsets[vertex + 1])), out);
  }
  return out;
}

void ListRows::unpack(const Team& team, std::span<const RowRun> runs) {
  Array<u64>& offsets = block_lists_.offsets;
  offsets.resize(runs.back().end + size_t{1});
  std::vector<const std::byte*> list_starts(runs.size());
  team.run(runs.size(), [&](size_t at, int) {
    const std::byte* in = runs[at].bytes;
    for (u64& degree : offsets.slice(runs[at].begin, runs[at].end)) degree = read_varint(in);
    list_starts[at] = in;
  });
  team.exclusive_scan(offsets);
  block_lists_.targets.resize(block_lists_.arcs());
  block_lists_.weights.resize(block_lists_.weighted ? block_lists_.arcs() : 0);
  team.run(runs.size(), [&](size_t at, int) { unpack_lists(runs[at], list_starts[at]); });
  if (block_lists_.weighted) block_.summaries = summarise_weights(team, block_lists_);
  if (packs_) block_.packed = PackedLists(team, block_lists_, kernels_);
}

void ListRows::unpack_lists(const RowRun& run, const std::byte* in) {
  const u64* const offsets = block_lists_.offsets.data();
  Vertex* const members = block_lists_.targets.data();
  const u64 begin = offsets[run.begin], end = offsets[run.end];
  u64 done = begin;
  const auto copy_up_to = [&](u64 arc) {
    std::memcpy(members + done, in, (arc - done) * sizeof(Vertex));
    in += (arc - std::exchange(done, arc)) * sizeof(Vertex);
  };
  for (u32 row = run.begin; row < run.end; ++row) {
    const u32 coded = coded_members(block_lists_.degree(row));
    if (coded == 0) continue;
    copy_up_to(offsets[row]);
    in = reinterpret_cast<const std::byte*>(
        kernels_.decode_list(reinterpret_cast<const u8*>(in), coded, members + done));
    done += coded;
  }
  copy_up_to(end);
  if (block_lists_.weighted)
    std::memcpy(&block_lists_.weights[begin], in, (end - begin) * sizeof(double));
}

}  // namespace shardscan
