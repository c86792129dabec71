#include "base/reporter.hpp"

#include <algorithm>

namespace shardscan {

Reporter::Reporter(const Resources& resources, bool speaks)
    : option_names_(resources.option_names) {
  if (!speaks) return;
  on_notice_ = resources.on_notice;
  on_warning_ = resources.on_warning ? resources.on_warning : on_notice_;
  on_progress_ = resources.on_progress;
}

void Reporter::notice(const Message& text) const {
  if (on_notice_) on_notice_(text.in(option_names_));
}

void Reporter::warn(const Message& text) const {
  if (on_warning_) on_warning_(text.in(option_names_));
}

void Reporter::begin(std::string_view step, u64 total) {
  step_ = step;
  total_ = total;
  done_ = 0;
  if (on_progress_) on_progress_(step_, 0);
}

void Reporter::advance(u64 units) {
  if (!on_progress_) return;
  const u64 before = done_.fetch_add(units, std::memory_order_relaxed);
  const u64 tick = std::max<u64>(1, total_ / 200);
  if (before / tick == (before + units) / tick) return;
  const std::unique_lock lock(speaking_, std::try_to_lock);
  if (!lock) return;
  const double done = static_cast<double>(before + units) / static_cast<double>(total_);
  on_progress_(step_, total_ == 0 ? 0 : std::min(done, 1.0));
}

}  // namespace shardscan
