#include "base/team.hpp"

#include <omp.h>

#include <atomic>
#include <chrono>
#include <exception>

#include "base/cancellation.hpp"
#include "base/contention.hpp"

namespace shardscan {

void Team::run(size_t count, FunctionRef<void(size_t, int)> task) const {
  size_t first = 0;
  const auto run_next_alone = [&] {
    Cancellation::check();
    task(first++, 0);
  };
  if (size_ > 1 && count > 1 && is_contended()) {
    // On oversubscribed cores a parallel region costs a time slice, and idle threads spin after it.
    // So the loop runs serially until its measured pace shows that the rest is long.
    const auto long_loop = std::chrono::duration<double>(0.08) / size_;
    const auto start = std::chrono::steady_clock::now();
    const auto is_rest_short = [&] {
      return (std::chrono::steady_clock::now() - start) * (count - first) < long_loop * first;
    };
    run_next_alone();
    while (first < count && is_rest_short()) run_next_alone();
    sample_contention();
  }
  if (size_ == 1 || count - first <= 1) {
    while (first < count) run_next_alone();
    return;
  }
  std::atomic<size_t> failed_index = count;
  std::exception_ptr failure;
#pragma omp parallel num_threads(size_)
  {
    sample_contention();
#pragma omp for schedule(monotonic : dynamic) nowait
    for (size_t index = first; index < count; ++index) {
      if (index > failed_index.load(std::memory_order_relaxed)) continue;
      try {
        Cancellation::check();
        task(index, omp_get_thread_num());
      } catch (...) {
        // Every earlier task still runs, so keeping the lowest makes the report repeatable.
#pragma omp critical(shardscan_team_failure)
        if (index < failed_index) {
          failed_index = index;
          failure = std::current_exception();
        }
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void Team::for_ranges_stealing(size_t count, size_t grain,
                               FunctionRef<void(size_t, size_t, int)> body) const {
  struct alignas(kCacheLine) Share {
    std::atomic<size_t> next;
    size_t end;
  };
  const size_t runs = divide_up(count, grain);
  std::vector<Share> shares(size_);
  for (size_t at = 0; at < shares.size(); ++at) {
    shares[at].next = even_split(runs, at, size_);
    shares[at].end = even_split(runs, at + 1, size_);
  }
  run(runs, [&](size_t, int thread) {
    // There are as many tasks as runs, so some share has one left.
    for (size_t at = thread;; at = (at + 1) % shares.size()) {
      Share& share = shares[at];
      if (share.next >= share.end) continue;
      const size_t index = share.next++;
      if (index < share.end)
        return body(index * grain, std::min(count, (index + 1) * grain), thread);
    }
  });
}

u64 Team::exclusive_scan(std::span<u64> values) const {
  const auto scan = [](std::span<u64> part, u64 total) {
    for (u64& value : part) total += std::exchange(value, total);
    return total;
  };
  if (size_ == 1) return scan(values, 0);
  const size_t length = grain(values.size(), 4096, 65536);
  std::vector<u64> starts(divide_up(values.size(), length));
  for_ranges(values.size(), length, [&](size_t begin, size_t end, int) {
    u64 part = 0;
    for (size_t index = begin; index < end; ++index) part += values[index];
    starts[begin / length] = part;
  });
  const u64 total = scan(starts, 0);
  for_ranges(values.size(), length, [&](size_t begin, size_t end, int) {
    scan(values.subspan(begin, end - begin), starts[begin / length]);
  });
  return total;
}

}  // namespace shardscan
