#include "base/array.hpp"

#include <sys/mman.h>

#include <cstdlib>

#include "base/block_pool.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"

namespace shardscan::detail {
namespace {

#ifdef __SANITIZE_ADDRESS__
// The sanitizer guards only the heap.
constexpr size_t kLeastPooled = ~size_t{0}, kLeastMapped = ~size_t{0};
#else
constexpr size_t kLeastPooled = BlockPool::kUnit / 2, kLeastMapped = 128 * kKiB;
#endif
/// A smaller block would waste much of any huge pages of its own.
constexpr size_t kLeastHuge = 2 * kHugePage;
constexpr size_t kPoolBytes = 32 * kMiB;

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

/// Blocks of middle size come from a pool of huge pages. Faulting small pages in, for each array
/// anew, would be a third of the time that a graph of a million edges takes.
BlockPool& pool() {
  // Never destroyed, because a static object of the caller's may hold an Array.
  static BlockPool& pool = *[] {
    auto* memory = static_cast<std::byte*>(map_aligned(kPoolBytes));
    if (memory == nullptr) return new BlockPool({});
    madvise(memory, kPoolBytes, MADV_HUGEPAGE);
    return new BlockPool({memory, kPoolBytes});
  }();
  return pool;
}

bool is_pooled(const void* block, size_t bytes) {
  return bytes >= kLeastPooled && pool().holds(block);
}
bool is_mapped(const void* block, size_t bytes) {
  return bytes >= kLeastMapped && !is_pooled(block, bytes);
}

void* allocate(size_t bytes, bool zeroed) {
  if (bytes >= kLeastPooled && bytes < kLeastHuge) {
    if (void* block = pool().take(bytes, zeroed)) return block;
  }
  return bytes >= kLeastMapped ? map_aligned(bytes) : std::calloc(bytes, 1);
}

}  // namespace

void* grow_block(void* block, size_t old_bytes, size_t new_bytes, Pages pages, bool zeroed) {
  const bool was_mapped = is_mapped(block, old_bytes);
  void* grown = was_mapped ? remap(block, old_bytes, new_bytes) : allocate(new_bytes, zeroed);
  if (grown == nullptr) {
    fail("out of memory: could not allocate {}; run on more ranks, with more memory among them",
         describe_bytes(new_bytes));
  }
  if (is_mapped(grown, new_bytes)) {
    madvise(grown, mapped_length(new_bytes),
            pages == Pages::huge && new_bytes >= kLeastHuge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
  }
  if (!was_mapped && old_bytes > 0) {
    std::memcpy(grown, block, old_bytes);
    free_block(block, old_bytes);
  }
  return grown;
}

void free_block(void* block, size_t bytes) noexcept {
  if (is_pooled(block, bytes)) {
    pool().give_back(block, bytes);
  } else if (bytes >= kLeastMapped) {
    munmap(block, mapped_length(bytes));
  } else {
    std::free(block);
  }
}

void discard_pages(void* block, size_t bytes, size_t end) noexcept {
  if (is_mapped(block, bytes) && end >= kHugePage)
    madvise(block, end / kHugePage * kHugePage, MADV_DONTNEED);
}

}  // namespace shardscan::detail
