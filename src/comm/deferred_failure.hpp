#pragma once

#include <exception>

#include "base/fail.hpp"
#include "comm/comm.hpp"

namespace shardscan {

/// A rank that fails during an exchange cannot just leave, for its peers expect messages. It skips
/// its further steps, goes on with empty messages, and throws once the rounds are over.
class DeferredFailure {
 public:
  void attempt(FunctionRef<void()> step) {
    if (is_stopped_) return;
    try {
      step();
    } catch (...) {
      failure_ = std::current_exception();
      is_stopped_ = true;
    }
  }

  /// For a rank that learns of another's failure.
  void stop_if(bool has_peer_failed) { is_stopped_ |= has_peer_failed; }
  [[nodiscard]] bool is_stopped() const { return is_stopped_; }

  /// If this rank has stopped, throws its own failure, or the other's from the next failure check.
  void finish(Comm& comm) const {
    if (failure_) std::rethrow_exception(failure_);
    if (!is_stopped_) return;
    comm.agree();
    fail("a rank withheld its messages without failing");
  }

 private:
  bool is_stopped_ = false;
  std::exception_ptr failure_;
};

}  // namespace shardscan
