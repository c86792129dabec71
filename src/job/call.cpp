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

std::vector<std::string> Call::worded(const std::vector<Message>& messages) const {
  std::vector<std::string> texts;
  texts.reserve(messages.size());
  for (const Message& text : messages) texts.push_back(text.in(resources.option_names));
  return texts;
}

void run_call(MPI_Comm communicator, const Resources& resources,
              FunctionRef<void(const Call&)> work) try {
  Comm comm(communicator, resources);
  const Cancellation cancellation(resources.cancel_requested);
  comm.together([&] {
    const Kernels& kernels = select_kernels(resources.kernel);
    Ledger ledger(comm, kernels);
    OutputBatch outputs(comm);
    // No rank's files may go before all know of the failure, or another would report their loss.
    comm.together([&] { work({comm, resources, kernels, ledger}); });
    outputs.commit();
  });
} catch (const AgreedError& error) {
  throw AgreedError(Failure::message_of(error).in(resources.option_names), error.kind());
}

void require_path(const std::string& path, const Option& option) {
  if (path.empty()) fail_usage("{} is required", option);
}

}  // namespace shardscan
