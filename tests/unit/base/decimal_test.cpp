
#include <gtest/gtest.h>

#include <map>
#include <numeric>
#include <random>

#include "base/decimal.hpp"

namespace shardscan {
namespace {

TEST(Decimal, EqualsTheLibrarysText) {
  std::mt19937_64 random(1);
  std::vector<u64> numbers(20000);
  std::iota(numbers.begin(), numbers.end(), 0);
  for (u64 power = 10, digits = 1; digits < 20; power *= 10, ++digits)
    numbers.insert(numbers.end(), {power - 1, power, power + 1});
  for (int draw = 0; draw < 64000; ++draw) numbers.push_back(random() >> draw % 64);
  for (const u64 number : numbers) {
    std::array<char, kMostDecimalBytes> text{};
    ASSERT_EQ(std::string(text.data(), put_decimal(text.data(), number)), std::to_string(number));
  }
}

}  // namespace
}  // namespace shardscan
