#pragma once

#include <stdexcept>
#include <string>

namespace shardscan {

/// What a library call throws. Every rank of the communicator throws the same one.
class Error : public std::runtime_error {
 public:
  /// The values are the command line's exit codes.
  enum class Kind {
    failure = 1,
    usage = 2,
    /// Stopped on request after saving a checkpoint: make the same call again.
    stopped = 75,
  };

  explicit Error(const std::string& message, Kind kind = Kind::failure)
      : std::runtime_error(message), kind_(kind) {}

  [[nodiscard]] Kind kind() const noexcept { return kind_; }

 private:
  Kind kind_;
};

}  // namespace shardscan
