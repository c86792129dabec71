#include "base/cancellation.hpp"

#include <utility>

#include "shardscan/error.hpp"

namespace shardscan {
namespace {

thread_local Cancellation* current = nullptr;

}  // namespace

Cancellation::Cancellation(std::function<bool()> is_requested)
    : is_requested_(std::move(is_requested)), outer_(current) {
  current = is_requested_ ? this : nullptr;
}

Cancellation::~Cancellation() { current = outer_; }

void Cancellation::check() {
  constexpr double kInterval = 0.05;
  if (current == nullptr || (current->since_asked_ && current->since_asked_->seconds() < kInterval))
    return;
  if (current->is_requested_()) {
    throw Error("stopped on request: the same command goes on from the last checkpoint, if any",
                Error::Kind::stopped);
  }
  current->since_asked_.emplace();
}

}  // namespace shardscan
