// Each kernel on each instruction set of this CPU, by list length and skew.
#include <benchmark/benchmark.h>

#include <memory>

#include "base/random.hpp"
#include "base/sort.hpp"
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
void add(const std::string& name, const Prepare& prepare) {
  const auto measure = [prepare](benchmark::State& state) {
    const auto own = random_lists(state.range(0), 1), others = random_lists(state.range(1), 2);
    const auto compare = prepare(own[0], others);
    size_t next = 0;
    while (state.KeepRunning()) benchmark::DoNotOptimize(compare(next++ % others.size()));
  };
  benchmark::RegisterBenchmark(name.c_str(), measure)
      ->Args({8, 8})
      ->Args({64, 64})
      ->Args({64, 2048})
      ->Args({2048, 2048});
}

using Lists = std::vector<Array<Vertex>>;

void add_all(const Kernels& kernels) {
  add("merge/" + kernels.name, [&](List own, const Lists& others) {
    return [&, own](size_t other) { return kernels.merge(own, others[other], {}); };
  });
  add("probe/" + kernels.name, [&](List own, const Lists& others) {
    std::vector<u32> marks(kUniverse / 32);
    for (const Vertex member : own) marks[member / 32] |= u32{1} << member % 32;
    return [&, marks](size_t other) {
      return kernels.probe(marks.data(), kUniverse - 1, others[other], {});
    };
  });
  add("signature/" + kernels.name, [&](List own, const Lists& others) {
    const auto signature_of = [](List list) {
      std::vector<u64> words(
          SignatureWidth(Threshold(Measure::cosine, kLevelOne / 2)).words(list.size()));
      sign(list, words);
      return words;
    };
    std::vector<std::vector<u64>> theirs;
    for (const auto& other : others) theirs.push_back(signature_of(other));
    return [&, theirs, ours = signature_of(own), bound = std::make_shared<SignatureBound>(kernels),
            degree = own.size()](size_t other) {
      bound->set(ours, degree);
      return bound->rules_out(theirs[other], others[other].size(), degree / 2);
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
