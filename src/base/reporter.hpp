#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <string_view>

#include "base/options.hpp"

namespace shardscan {

/// Passes notices and progress to the caller's callbacks. Only rank 0's reporter speaks, and its
/// share of a step stands for the job's, so reporting costs no messages.
class Reporter {
 public:
  Reporter(const Resources& resources, bool speaks);

  void notice(const Message& text) const;
  void warn(const Message& text) const;
  /// Starts a step of `total` units.
  void begin(std::string_view step, u64 total);
  /// Any thread may call this.
  void advance(u64 units);

 private:
  decltype(Resources::on_notice) on_notice_, on_warning_;
  decltype(Resources::on_progress) on_progress_;
  OptionNames option_names_;
  std::string step_;
  u64 total_ = 0;
  std::atomic<u64> done_ = 0;
  std::mutex speaking_;
};

}  // namespace shardscan
