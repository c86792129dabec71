#include <gtest/gtest.h>

#include "base/fail.hpp"

namespace shardscan {
namespace {

std::array<std::string, 3> wordings_of(const Message& text) {
  return {text.in(OptionNames::flags), text.in(OptionNames::keywords),
          text.in(OptionNames::fields)};
}
using Wordings = std::array<std::string, 3>;

TEST(Message, NamesAnOptionAsEachCallerDoes) {
  EXPECT_EQ(wordings_of(message("pass {} or {}", option::header("yes"), option::min_weight(0))),
            (Wordings{"pass --header yes or --min-weight 0", R"(pass header="yes" or min_weight=0)",
                      R"(pass ReadOptions::header = "yes" or ReadOptions::min_weight = 0)"}));
  EXPECT_EQ(
      wordings_of(option::columns("1,3")),
      (Wordings{"--columns 1,3", R"(columns="1,3")", R"(ReadOptions::columns = {"1", "3"})"}));
  EXPECT_EQ(wordings_of(option::with), (Wordings{"--with", "with_columns", "Options::with"}));
  EXPECT_EQ(option::member("my edges*").in(OptionNames::flags), "--member 'my edges*'");
}

TEST(Message, LeavesTheUsersOwnTextAloneThoughItLooksLikeAFlag) {
  try {
    fail_usage("{}: {}", "a --mu 3 {}", message("see {}", option::mu));
  } catch (const Error& error) {
    EXPECT_EQ(error.kind(), Error::Kind::usage);
    EXPECT_STREQ(error.what(), "a --mu 3 {}: see --mu");
    EXPECT_EQ(Failure::message_of(error).in(OptionNames::keywords), "a --mu 3 {}: see mu");
  }
}

}  // namespace
}  // namespace shardscan
