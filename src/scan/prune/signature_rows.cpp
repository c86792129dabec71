#include "scan/prune/signature_rows.hpp"

#include "base/loops.hpp"
#include "base/varint.hpp"

namespace shardscan {

SignatureRows::SignatureRows(const Comm& comm, const ShardEdges& edges, SignatureWidth width)
    : lists_(edges.lists),
      width_(width),
      own_{Array<SignatureTable::Entry>::uninitialized(lists_.vertices())} {
  constexpr size_t kBlock = 256, kLineWords = kCacheLine / sizeof(u64);
  // Calls place(vertex, first word, words) for a block's signatures, and returns where they end.
  const auto lay_out = [&](size_t block, u64 next, const auto& place) {
    const size_t begin = block * kBlock;
    for_each_if(
        std::min(kBlock, lists_.vertices() - begin),
        [&](size_t at) { return lists_.degree_in_turn(begin + at) > kShortList; },
        [&](size_t at) {
          const size_t words = width.words(lists_.degree(begin + at));
          // Aligned to its own size, or to a cache line if it is larger.
          next += -next & (words - 1) % kLineWords;
          place(Local(begin + at), next, words);
          next += words;
        });
    return divide_up(next, kLineWords) * kLineWords;
  };
  const Team& team = comm.team();
  const size_t blocks = divide_up(lists_.vertices(), kBlock);
  Array<u64> starts(blocks + 1);
  team.for_ranges(blocks, 16, [&](size_t begin, size_t end, int) {
    for (size_t block = begin; block < end; ++block)
      starts[block] = lay_out(block, 0, [](Local, u64, size_t) {});
  });
  team.exclusive_scan(starts);
  words_ = Array<u64>(starts.back());
  own_.words = words_.data();
  comm.reporter().begin("signing lists", blocks);
  team.for_ranges(blocks, team.grain(blocks, 1, 64), [&](size_t begin, size_t end, int) {
    for (size_t block = begin; block < end; ++block) {
      lay_out(block, starts[block], [&](Local vertex, u64 first, size_t words) {
        prefetch_ahead(lists_.neighbours(vertex).data());
        own_.entries[vertex] = {std::min(lists_.degree(vertex), kMostSigned), first};
        edges.kernels.sign(lists_.neighbours(vertex), {&words_[first], words});
      });
    }
    comm.reporter().advance(end - begin);
  });
}

u64 SignatureRows::most_bytes(u32 degree) const {
  // A whole word for the degree also covers the padding.
  return (1 + width_.words(degree)) * sizeof(u64);
}

std::byte* SignatureRows::pack(std::span<const Local> vertices, std::byte* out) const {
  const std::byte* const begin = out;
  for_each_prefetched<kPrefetchDistance>(
      vertices.size(), [&](size_t at) { prefetch(&own_.entries[vertices[at]]); },
      [&](size_t at) { out = write_varint(degree(vertices[at]), out); });
  out = std::fill_n(out, static_cast<size_t>(begin - out) % sizeof(u64), std::byte{0});
  for_each_prefetched<16>(
      vertices.size(),
      [&](size_t at) { prefetch_start<4>(of(vertices[at]).data(), of(vertices[at]).size()); },
      [&](size_t at) { out = copy_with_slack(std::as_bytes(of(vertices[at])), out); });
  return out;
}

void SignatureRows::unpack(const Team& team, std::span<const RowRun> runs) {
  const std::byte* const base = runs.front().bytes;
  block_.words = reinterpret_cast<const u64*>(base);
  block_.entries.resize(runs.back().end);
  team.run(runs.size(), [&](size_t at, int) {
    const auto entries = block_.entries.slice(runs[at].begin, runs[at].end);
    const std::byte* in = runs[at].bytes;
    u64 words = 0;
    for (SignatureTable::Entry& entry : entries) {
      const u32 degree = read_varint(in);
      entry = {std::min(degree, kMostSigned), words};
      words += width_.words(degree);
    }
    const u64 first_word = divide_up(in - base, sizeof(u64));
    for (SignatureTable::Entry& entry : entries) entry.first_word += first_word;
  });
}

}  // namespace shardscan
