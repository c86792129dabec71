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

  /// Open MPI 5's launcher holds back an unfinished line of standard output, and hands it to
  /// standard error if a message comes next. A table would lose part of a row, so under that
  /// launcher nothing but an error is printed once standard output is in use.
  [[nodiscard]] bool could_corrupt_output() const { return could_corrupt_output_; }

  void error(std::string_view text);
  void message(std::string_view text);
  void progress(std::string_view step, double done);
  void clear_bar();

 private:
  [[nodiscard]] bool is_muted() const;

  bool is_terminal_, could_corrupt_output_;
  bool verbose_ = false;
  bool bar_shown_ = false;
  Stopwatch since_start_, since_shown_;
};

}  // namespace shardscan
