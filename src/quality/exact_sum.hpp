#pragma once

#include "comm/comm.hpp"

// Scores are summed in integers, so that they do not depend on how the terms are dealt to ranks.
namespace shardscan {

inline u128 sum_exactly(Comm& comm, u128 value) {
  u128 total = 0;
  for (const u128 part : comm.gather(value)) total += part;
  return total;
}

/// 0 if the divisor is.
inline double ratio(u128 part, u128 whole) {
  return whole == 0 ? 0
                    : static_cast<double>(static_cast<long double>(part) /
                                          static_cast<long double>(whole));
}

/// A sum of reals that are not negative and stay below 2^44, to within 2^-80 each.
class ExactSum {
 public:
  void add(double term) { units_ += static_cast<u128>(term * 0x1p80); }
  double over_ranks(Comm& comm) const {
    return static_cast<double>(sum_exactly(comm, units_)) * 0x1p-80;
  }

 private:
  u128 units_ = 0;
};

}  // namespace shardscan
