#pragma once

#include <optional>
#include <string>
#include <vector>
#include "job/ledger.hpp"

namespace shardscan {

/// What the work of one call to the API has to hand.
struct Call {
  Comm& comm;
  const Resources& resources;
  const Kernels& kernels;
  Ledger& ledger;

  /// Fails now if one of the outputs, or the statistics, could not be written later.
  void check_outputs(std::vector<std::string> outputs,
                     const std::vector<std::string>& inputs) const;
  /// With options named as the caller names them.
  [[nodiscard]] std::vector<std::string> worded(const std::vector<Message>& messages) const;

  /// Closes the ledger, lets `use` see the statistics, and writes them if that was asked for.
  [[nodiscard]] Statistics finish(FunctionRef<void(const Statistics&)> use = [](const Statistics&) {
  }) const;
};

/// Runs `work` on all ranks with the caller's threads and buffer, and agrees on any failure.
void run_call(MPI_Comm communicator, const Resources& resources,
              FunctionRef<void(const Call&)> work);

/// As run_call, and returns what `work` does.
template <class Work>
auto result_of_call(MPI_Comm communicator, const Resources& resources, const Work& work) {
  std::optional<std::invoke_result_t<Work, const Call&>> result;
  run_call(communicator, resources, [&](const Call& call) { result.emplace(work(call)); });
  return std::move(result).value();
}

/// Fails, as bad usage, if a path that the call needs is empty.
void require_path(const std::string& path, const Option& option);

}  // namespace shardscan
