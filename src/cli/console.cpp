#include "cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "base/file.hpp"

namespace shardscan {
namespace {

void print(const std::string& text) { std::fputs(text.c_str(), stderr); }

}  // namespace

Console::Console()
    : is_terminal_(isatty(STDERR_FILENO) != 0),
      could_corrupt_output_(std::getenv("PRTE_LAUNCHED") != nullptr) {}

bool Console::is_muted() const { return could_corrupt_output_ && has_opened_standard_output(); }

void Console::clear_bar() {
  if (bar_shown_ && !is_muted()) print("\r\033[K");
  bar_shown_ = false;
}

void Console::message(std::string_view text) {
  if (!is_muted()) error(text);
}

void Console::error(std::string_view text) {
  clear_bar();
  print(fmt::format("shardscan: {}\n", text));
}

void Console::progress(std::string_view step, double done) {
  if (is_muted()) return;
  const double elapsed = since_start_.seconds();
  const std::string percent = done > 0 ? fmt::format(" {:.0f}%", 100 * done) : "";
  if (is_terminal_ && !(verbose_ && done == 0)) {
    if (elapsed < 0.3 || since_shown_.seconds() < 0.1) return;
    constexpr int kWidth = 30;
    const int filled = static_cast<int>(kWidth * done);
    print(fmt::format("\r[{:#<{}}{:<{}}] {:.0f} s {}{}\033[K", "", filled, "", kWidth - filled,
                      elapsed, step, percent));
    bar_shown_ = true;
  } else {
    // The lines thin out as a job goes on, so that a long one's log stays short.
    if (!(verbose_ && done == 0) && since_shown_.seconds() < std::clamp(elapsed / 5, 2.0, 120.0))
      return;
    message(fmt::format("[{:.1f} s] {}{}", elapsed, step, percent));
  }
  since_shown_.lap();
}

}  // namespace shardscan
