// Each kernel on each instruction set of this CPU, by list length and skew.
#include <benchmark/benchmark.h>

#include <memory>

#include "base/random.hpp"
#include "base/sort.hpp"
#include "similarity/kernels.hpp"
#include "similarity/signature.hpp"

namespace shardscan {
namespace {

constexpr u32 kUniverse = 1 << 20;

/// Many different lists, so that the branch predictor cannot learn them.
std::vector<Array<Vertex>> random_lists(size_t length, u64 seed) {
  std::vector<Array<Vertex>> lists(64);
  for (size_t index = 0; index < lists.size(); ++index) {
    const Permutation members(kUniverse, seed, index);
    for (size_t at = 0; at < length; ++at) lists[index].push_back(members(at));
    sort_ascending(lists[index]);
  }
  return lists;
}

/// Times compare(one list, each of many others); the arguments are their lengths.
template <class Prepare>
void add(const std::string& name, const Prepare& prepare, bool only_short = false) {
  const auto measure = [prepare](benchmark::State& state) {
    const auto own = random_lists(state.range(0), 1), others = random_lists(state.range(1), 2);
    const auto compare = prepare(own[0], others);
    size_t next = 0;
    while (state.KeepRunning()) benchmark::DoNotOptimize(compare(next++ % others.size()));
  };
  auto* benchmark = benchmark::RegisterBenchmark(name.c_str(), measure)->Args({16, 16});
  if (!only_short) benchmark->Args({64, 64})->Args({64, 2048})->Args({2048, 2048});
}

using Lists = std::vector<Array<Vertex>>;

void add_all(const Kernels& kernels) {
  add("merge/" + kernels.name, [&](List own, const Lists& others) {
    return [&, own](size_t other) { return kernels.merge(own, others[other], {}); };
  });
  add("probe/" + kernels.name, [&](List own, const Lists& others) {
    std::vector<u32> bitmap(kUniverse / 32);
    for (const Vertex member : own) bitmap[member / 32] |= u32{1} << member % 32;
    return [&, bitmap](size_t other) {
      return kernels.probe(bitmap.data(), kUniverse - 1, others[other], {});
    };
  });
  add(
      "tiles/" + kernels.name,
      [&](List own, const Lists& others) {
        const auto batch = std::make_shared<Comparisons>();
        for (size_t at = 0; at < others.size(); ++at) {
          batch->lists[0][at] = own.data();
          batch->lists[1][at] = others[at].data();
          batch->sizes[0][at] = own.size();
          batch->sizes[1][at] = others[at].size();
          batch->wanted[at] = 1;
        }
        // One call answers them all.
        return [&, batch](size_t other) {
          return other == 0 ? kernels.compare_in_tiles(*batch, others.size()) : 0;
        };
      },
      true);
  add("signature/" + kernels.name, [&](List own, const Lists& others) {
    const Threshold threshold(Measure::cosine, kLevelOne / 2);
    const SignatureWidth width(threshold);
    const auto batch = std::make_shared<SignatureTests>();
    const auto words = std::make_shared<std::vector<std::vector<u64>>>();
    const auto signature_of = [&](List list) {
      kernels.sign(list, words->emplace_back(width.words(list.size())));
      return words->back();
    };
    signature_of(own);
    for (size_t at = 0; at < others.size(); ++at) {
      const std::vector<u64> theirs = signature_of(others[at]);
      kernels.fold_signature(theirs, words->emplace_back(2 * theirs.size()).data());
      batch->folds[at] = words->back().data();
      batch->source_widths[at] = theirs.size();
      batch->targets[at] = words->front().data();
      batch->degrees[0][at] = others[at].size();
      batch->degrees[1][at] = own.size();
    }
    return [&, batch, words, threshold, width](size_t other) {
      if (other == 0)
        kernels.test_signatures(*batch, others.size(), threshold.estimator(),
                                width.bits_per_member());
      return batch->passes[other];
    };
  });
}

}  // namespace
}  // namespace shardscan

int main(int argc, char** argv) {
  using namespace shardscan;
  for (const Kernels& kernels : available_kernels()) add_all(kernels);
  add("gallop", [](List own, const Lists& others) {
    return [&, own](size_t other) { return gallop(own, others[other], {}); };
  });
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
