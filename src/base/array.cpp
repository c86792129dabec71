#include "base/array.hpp"

#include <sys/mman.h>

#include <cstdlib>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace shardscan::detail {
namespace {

#ifdef __SANITIZE_ADDRESS__
constexpr size_t kLeastMapped = ~size_t{0};  // The sanitizer guards only the heap.
#else
constexpr size_t kLeastMapped = 128 * kKiB;
#endif
constexpr size_t kHugePage = 2 * kMiB;

/// Below this the TLB copes with small pages, and a hypervisor may take long to back a huge one.
bool wants_huge_pages(size_t bytes, Pages pages) {
  return pages == Pages::huge && bytes >= 2 * kHugePage;
}

size_t mapped_length(size_t bytes) { return divide_up(bytes, kHugePage) * kHugePage; }

/// Maps whole huge pages on their own boundary. What is never touched costs address space only.
void* map_aligned(size_t bytes) {
  const size_t length = mapped_length(bytes);
  void* mapped =
      mmap(nullptr, length + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return nullptr;
  auto* start = static_cast<char*>(mapped);
  const size_t lead = -reinterpret_cast<std::uintptr_t>(start) % kHugePage;
  if (lead > 0) munmap(start, lead);
  munmap(start + lead + length, kHugePage - lead);
  return start + lead;
}

void* remap(void* block, size_t old_bytes, size_t new_bytes) {
  void* moved = mremap(block, mapped_length(old_bytes), mapped_length(new_bytes), MREMAP_MAYMOVE);
  return moved == MAP_FAILED ? nullptr : moved;
}

}  // namespace

void* grow_block(void* block, size_t old_bytes, size_t new_bytes, Pages pages) {
  const bool was_mapped = old_bytes >= kLeastMapped;
  const bool is_mapped = new_bytes >= kLeastMapped;
  void* grown = was_mapped  ? remap(block, old_bytes, new_bytes)
                : is_mapped ? map_aligned(new_bytes)
                            : std::calloc(new_bytes, 1);
  if (grown == nullptr) {
    fail("out of memory: could not allocate {}; run on more ranks, with more memory among them",
         describe_bytes(new_bytes));
  }
  if (is_mapped) {
    madvise(grown, mapped_length(new_bytes),
            wants_huge_pages(new_bytes, pages) ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
  }
  if (!was_mapped && old_bytes > 0) {
    std::memcpy(grown, block, old_bytes);
    std::free(block);
  }
  return grown;
}

void free_block(void* block, size_t bytes) noexcept {
  if (bytes >= kLeastMapped) {
    munmap(block, mapped_length(bytes));
  } else {
    std::free(block);
  }
}

}  // namespace shardscan::detail
