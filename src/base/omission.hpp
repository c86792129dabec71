#pragma once

#include <string>

#include "base/options.hpp"

namespace shardscan {

/// A file of the input that was not read, or some of its rows. The API gives it out as a LeftOut.
struct Omission {
  std::string file;
  Message reason;
  /// 0 for the whole file.
  u64 rows = 0;

  void serialize(auto& to, unsigned /*version*/) { to& file& reason& rows; }
};

}  // namespace shardscan
