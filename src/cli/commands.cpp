#include "cli/commands.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/json.hpp"
#include "store/output.hpp"
#include "write/text.hpp"

namespace shardscan {

void Job::check_outputs(std::vector<std::string> outputs,
                        const std::vector<std::string>& inputs) const {
  outputs.push_back(invocation.stats);
  shardscan::check_outputs(comm, outputs, inputs);
}

Action as_job(std::function<void(const Job&)> work) {
  return [work = std::move(work)](Comm& world, const Invocation& invocation) {
    world.agree();
    Comm comm(world.handle(), invocation.resources);
    comm.together([&] {
      const Kernels& kernels = select_kernels(invocation.kernel);
      Ledger ledger(comm, kernels);
      work({comm, invocation, kernels, ledger});
      write_statistics(comm, invocation, ledger.close());
    });
  };
}

void write_statistics(Comm& comm, const Invocation& invocation, const Statistics& statistics) {
  if (!invocation.stats.empty()) write_text(comm, invocation.stats, statistics_json(statistics));
}

void require_path(const std::string& path, const char* flag) {
  if (path.empty()) fail_usage("{} is required (see --help)", flag);
}

std::string describe_size(const Statistics& statistics) {
  return fmt::format("{}, {}", describe_count(statistics.vertices, "vertex", "vertices"),
                     describe_count(statistics.edges, "edge"));
}

std::string describe_accuracy(const Statistics& statistics) {
  return statistics.samples == 0 ? ""
                                 : fmt::format(" (approximate: {} samples)", statistics.samples);
}

}  // namespace shardscan
