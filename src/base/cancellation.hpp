#pragma once

#include <functional>
#include <optional>

#include "base/stopwatch.hpp"

namespace shardscan {

/// While it lives, the work of the thread that made it can be cancelled: `check` then throws
/// Error::Kind::stopped. Every parallel loop checks between its tasks.
class Cancellation {
 public:
  explicit Cancellation(std::function<bool()> is_requested);
  Cancellation(const Cancellation&) = delete;
  Cancellation& operator=(const Cancellation&) = delete;
  ~Cancellation();

  /// Asks the first time and then at most twenty times a second, and does nothing on other threads.
  static void check();

 private:
  std::function<bool()> is_requested_;
  Cancellation* outer_;
  std::optional<Stopwatch> since_asked_;
};

}  // namespace shardscan
