#include "job/call.hpp"

#include "base/cancellation.hpp"
#include "base/fail.hpp"
#include "shardscan/json.hpp"
#include "store/output.hpp"
#include "write/text.hpp"

namespace shardscan {

void Call::check_outputs(std::vector<std::string> outputs,
                         const std::vector<std::string>& inputs) const {
  outputs.push_back(resources.stats);
  shardscan::check_outputs(comm, outputs, inputs);
}

Statistics Call::finish(FunctionRef<void(const Statistics&)> use) const {
  Statistics statistics = ledger.close();
  use(statistics);
  if (!resources.stats.empty()) write_text(comm, resources.stats, to_json(statistics));
  return statistics;
}

void run_call(MPI_Comm communicator, const Resources& resources,
              FunctionRef<void(const Call&)> work) {
  Comm comm(communicator, resources);
  const Cancellation cancellation(resources.cancel_requested);
  comm.together([&] {
    const Kernels& kernels = select_kernels(resources.kernel);
    Ledger ledger(comm, kernels);
    work({comm, resources, kernels, ledger});
  });
}

void require_path(const std::string& path, const char* flag) {
  if (path.empty()) fail_usage("{} is required (see --help)", flag);
}

}  // namespace shardscan
