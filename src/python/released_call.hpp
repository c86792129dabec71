#pragma once

#include <exception>
#include <optional>
#include "base/function_ref.hpp"
#include "python/settings.hpp"

namespace shardscan {

/// One call into the library with the GIL released. Ctrl-C, or an exception in a callback, cancels
/// it and is raised when it has ended.
class ReleasedCall {
 public:
  /// Takes the keywords comm, threads, buffer, kernel, notice and progress.
  explicit ReleasedCall(Settings& settings);

  [[nodiscard]] MPI_Comm communicator() const { return communicator_; }
  [[nodiscard]] const Resources& resources() const { return resources_; }

  template <class Work>
  auto operator()(const Work& work) {
    std::optional<decltype(work())> result;
    run([&] { result.emplace(work()); });
    return std::move(result).value();
  }
  void run(FunctionRef<void()> work);

 private:
  void call_back(FunctionRef<void()> call);

  Settings& settings_;
  MPI_Comm communicator_ = MPI_COMM_SELF;
  Resources resources_;
  pybind11::object notice_ = pybind11::none(), progress_ = pybind11::none();
  /// Guarded by the GIL.
  std::exception_ptr raised_;
};

}  // namespace shardscan
