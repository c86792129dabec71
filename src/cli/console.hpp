#pragma once

#include <string>
#include <string_view>

#include "base/stopwatch.hpp"

namespace shardscan {

/// Standard error: a progress bar on a terminal, and sparse lines in a log.
class Console {
 public:
  Console();

  void set_verbose(bool verbose) { verbose_ = verbose; }

  void message(std::string_view text);
  void progress(std::string_view step, double done);
  void clear_bar();

 private:
  bool is_terminal_;
  bool verbose_ = false;
  bool bar_shown_ = false;
  Stopwatch since_start_, since_shown_;
};

}  // namespace shardscan
