#pragma once

#include <vector>

#include "base/types.hpp"

// What the operating system grants this process.
namespace shardscan {

/// The CPUs in the process's affinity mask.
std::vector<int> allowed_cpus();
/// The CPUs that the process could be given: its control group's, or else the machine's.
int obtainable_cpus();
/// The CPUs' worth of time that a container is allowed, rounded up; or the largest u64.
u64 cpu_quota();
/// Starts OpenMP's threads for a team of this size, or fails if the system has no room for them.
/// OpenMP itself would end the process.
void start_threads(int threads);

/// Lets each thread of a team of this size run on any of the CPUs, whatever OpenMP bound it to.
void allow_threads_on(const std::vector<int>& cpus, int threads);

/// The memory and swap of this node, or its control group's limit if that is lower.
u64 node_memory_bytes();
/// The limit on this process's address space or data (ulimit -v, -d), or the largest u64.
u64 process_memory_limit();
u64 peak_rss_bytes();

}  // namespace shardscan
