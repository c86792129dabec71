#include "base/machine.hpp"

#include <omp.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>
#include <thread>

#include <latch>
#include "base/fail.hpp"
#include "base/text.hpp"

namespace shardscan {
namespace {

constexpr u64 kUnlimited = std::numeric_limits<u64>::max();

/// A fixed cpu_set_t stops at 1,024 CPUs.
struct CpuMask {
  std::vector<cpu_set_t> sets = std::vector<cpu_set_t>(16);

  [[nodiscard]] size_t bytes() const { return sets.size() * sizeof(cpu_set_t); }
  static CpuMask of_this_thread() {
    CpuMask mask;
    sched_getaffinity(0, mask.bytes(), mask.sets.data());
    return mask;
  }
};

/// The lowest limit(folder) from this process's control group up to the root. `controller` names
/// the hierarchy in cgroup version 1.
template <class Limit>
u64 lowest_cgroup_limit(const std::string& controller, const Limit& limit) {
  u64 lowest = kUnlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string_view> fields = split(line, ":");
    const bool unified = line.starts_with("0::");
    if (fields.size() < 3 ||
        (!unified && std::ranges::count(split(fields[1], ","), controller) == 0))
      continue;
    const std::string root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/" + controller;
    for (std::filesystem::path group = line.substr(fields[2].data() - line.data());;
         group = group.parent_path()) {
      lowest = std::min(lowest, limit(root + group.string()));
      if (!group.has_relative_path()) break;
    }
  }
  return lowest;
}

/// The first two words of a file as numbers; "max", -1 and what is missing are kUnlimited.
std::pair<u64, u64> numbers_in(const std::string& path) {
  std::string first, second;
  std::ifstream(path) >> first >> second;
  return {parse_unsigned(first).value_or(kUnlimited), parse_unsigned(second).value_or(kUnlimited)};
}

u64 cgroup_memory_limit() {
  return lowest_cgroup_limit("memory", [](const std::string& folder) {
    return std::min(numbers_in(folder + "/memory.max").first,
                    numbers_in(folder + "/memory.limit_in_bytes").first);
  });
}

}  // namespace

std::vector<int> allowed_cpus() {
  std::vector<int> cpus;
  // Under OMP_PROC_BIND the runtime has already narrowed this thread's mask to one place.
  for (int place = 0; place < omp_get_num_places(); ++place) {
    const size_t known = cpus.size();
    cpus.resize(known + omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, cpus.data() + known);
  }
  if (!cpus.empty()) return cpus;
  const CpuMask mask = CpuMask::of_this_thread();
  for (size_t cpu = 0; cpu < 8 * mask.bytes(); ++cpu) {
    if (CPU_ISSET_S(cpu, mask.bytes(), mask.sets.data())) cpus.push_back(static_cast<int>(cpu));
  }
  return cpus;
}

int obtainable_cpus() {
  // A scratch thread asks for every CPU, and the kernel grants those of the control group.
  int count = 0;
  std::thread([&count] {
    CpuMask all;
    for (size_t cpu = 0; cpu < 8 * all.bytes(); ++cpu) CPU_SET_S(cpu, all.bytes(), all.sets.data());
    sched_setaffinity(0, all.bytes(), all.sets.data());
    const CpuMask granted = CpuMask::of_this_thread();
    count = CPU_COUNT_S(granted.bytes(), granted.sets.data());
  }).join();
  return count;
}

u64 cpu_quota() {
  return lowest_cgroup_limit("cpu", [](const std::string& folder) {
    auto [quota, period] = numbers_in(folder + "/cpu.max");
    if (quota == kUnlimited) {
      quota = numbers_in(folder + "/cpu.cfs_quota_us").first;
      period = numbers_in(folder + "/cpu.cfs_period_us").first;
    }
    return quota == kUnlimited || period == kUnlimited || period == 0 ? kUnlimited
                                                                      : divide_up(quota, period);
  });
}

void start_threads(int threads) {
  thread_local int started = 1;
  if (threads <= started) return;
  {
    std::latch tried(1);
    std::vector<std::jthread> trial;
    trial.reserve(threads);
    try {
      while (std::ssize(trial) < threads - started) trial.emplace_back([&] { tried.wait(); });
    } catch (const std::exception& error) {
      tried.count_down();
      fail("cannot start {} threads ({}): pass a lower {}, or raise the limits of ulimit", threads,
           error.what(), option::threads);
    }
    tried.count_down();
  }
#pragma omp parallel num_threads(threads)
  std::this_thread::yield();
  started = threads;
}

void allow_threads_on(const std::vector<int>& cpus, int threads) {
  CpuMask mask;
  for (const int cpu : cpus) CPU_SET_S(cpu, mask.bytes(), mask.sets.data());
#pragma omp parallel num_threads(threads)
  sched_setaffinity(0, mask.bytes(), mask.sets.data());
}

u64 node_memory_bytes() {
  struct sysinfo info {};
  if (sysinfo(&info) != 0) return cgroup_memory_limit();
  return std::min(cgroup_memory_limit(), (u64{info.totalram} + info.totalswap) * info.mem_unit);
}

u64 process_memory_limit() {
  u64 lowest = kUnlimited;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0) lowest = std::min<u64>(lowest, limit.rlim_cur);
  }
  return lowest;
}

u64 peak_rss_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<u64>(usage.ru_maxrss) * kKiB;
}

}  // namespace shardscan
