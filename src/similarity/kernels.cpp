// Highway compiles the first part of this file once for each instruction set.
#include "similarity/kernels.hpp"

#include <algorithm>
#include <array>

#include "base/fail.hpp"
#include "base/prefetch.hpp"
#include "base/text.hpp"
#include "similarity/compression.hpp"
#include "similarity/pair_instruction.hpp"
#include "similarity/scalar_kernels.hpp"

// The AVX-512 of Ice Lake, Zen 4 and later, which counts the bits of a whole vector at once.
#define HWY_WANT_AVX3_DL
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "similarity/kernels.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
#if HWY_TARGET != HWY_SCALAR
#include "base/lanes-inl.hpp"
#include "similarity/vector/bits-inl.hpp"
// The others build on those.
#include "similarity/vector/arcs-inl.hpp"
#include "similarity/vector/coding-inl.hpp"
#include "similarity/vector/lists-inl.hpp"
#include "similarity/vector/signatures-inl.hpp"
#include "similarity/vector/sketches-inl.hpp"
#endif

namespace shardscan::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR
Kernels target_kernels() { return scalar_kernels(); }
#else
Kernels target_kernels() {
  return {to_lower(hwy::TargetName(HWY_TARGET)),
          merge,
          find_wanted,
          compare_in_tiles,
          test_signatures,
          sign,
          fold_signature,
          probe,
          find_overlaps,
          match_members,
          find_member,
          count_words,
          pack_list,
          merge_packed,
          differing_bits,
          match_bytes,
          add_windows<float>,
          add_windows<double>,
          compare_degrees,
          list_edges,
          find_sources,
          select_edges,
          keep_arcs,
          count_by_list,
          encode_list,
          decode_list};
}
#endif

}  // namespace shardscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shardscan {

HWY_EXPORT(target_kernels);

const std::vector<Kernels>& available_kernels() {
  static const std::vector<Kernels> kernels = [] {
    std::vector<Kernels> found;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
      if (target == HWY_SCALAR || target == HWY_EMU128) continue;
      hwy::GetChosenTarget().Update(target);
      found.push_back(HWY_DYNAMIC_DISPATCH(target_kernels)());
      if (found.back().name.starts_with("avx3")) found.back().name.replace(3, 1, "512");
    }
    hwy::GetChosenTarget().Update(hwy::SupportedTargets());
    if (!found.empty()) {
      if (const auto faster = with_pair_instruction(found[0])) found.insert(found.begin(), *faster);
    }
    found.push_back(scalar_kernels());
    return found;
  }();
  return kernels;
}

const Kernels& select_kernels(std::string_view name) {
  std::string choices = "auto";
  for (const Kernels& kernels : available_kernels()) {
    if (name == "auto" || name == kernels.name) return kernels;
    choices += ", " + kernels.name;
  }
  fail_usage("{} {} is not available on this CPU; choose from {}", option::kernel, excerpt(name),
             choices);
}

}  // namespace shardscan
#endif
