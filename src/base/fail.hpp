#pragma once

#include <fmt/format.h>

#include <utility>

#include "shardscan/error.hpp"

namespace shardscan {

/// Any rank may fail alone at any point: Comm::together tells the others.
template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(fmt::format(format, std::forward<Args>(args)...));
}

template <class... Args>
[[noreturn]] void fail_usage(fmt::format_string<Args...> format, Args&&... args) {
  throw Error(fmt::format(format, std::forward<Args>(args)...), Error::Kind::usage);
}

}  // namespace shardscan
