#include "scan/prune/signature_table.hpp"

#include "base/loops.hpp"

namespace shardscan {

SignatureTable::SignatureTable(const Comm& comm, const ShardEdges& edges, SignatureWidth width)
    : lists_(edges.lists), width_(width), entries_(Array<Entry>::uninitialized(lists_.vertices())) {
  constexpr size_t kBlock = 256, kLineWords = kCacheLine / sizeof(u64);
  // Calls place(vertex, first word, words) for a block's signatures, and returns where they end.
  const auto lay_out = [&](size_t block, u64 next, const auto& place) {
    const size_t begin = block * kBlock;
    for_each_if(
        std::min(kBlock, lists_.vertices() - begin),
        [&](size_t at) { return lists_.degree_in_turn(begin + at) > kShortList; },
        [&](size_t at) {
          const size_t words = width.words(lists_.degree(begin + at));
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
  comm.reporter().begin("signing lists", blocks);
  team.for_ranges(blocks, team.grain(blocks, 1, 64), [&](size_t begin, size_t end, int) {
    for (size_t block = begin; block < end; ++block) {
      lay_out(block, starts[block], [&](Local vertex, u64 first, size_t words) {
        prefetch_ahead(lists_.neighbours(vertex).data());
        entries_[vertex] = {std::min(lists_.degree(vertex), kMostSigned), first};
        edges.kernels.sign(lists_.neighbours(vertex), {&words_[first], words});
      });
    }
    comm.reporter().advance(end - begin);
  });
}

}  // namespace shardscan
