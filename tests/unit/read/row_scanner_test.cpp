#include "read/parse/row_scanner.hpp"

#include <gtest/gtest.h>

#include <random>

#include "read/parse/cells.hpp"
#include "read/parse/row_splitter.hpp"

namespace shardscan {
namespace {

TEST(RowScanner, FindsTheFieldsThatTheSplitterDoes) {
  std::mt19937 random(1);
  const std::vector<std::string> pieces{
      "a",  "12", "word", std::string(70, 'x'), ",",         ",",  ",", " ", "\t",
      "\n", "\n", "\r\n", ",\"q, r\",",         " \"q r\" ", "\"", "\r"};
  size_t compared = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const char delimiter = std::array{',', '\t', kBlanks}[trial % 3];
    std::string all;
    for (size_t count = random() % 400; count > 0; --count)
      all += pieces[random() % (pieces.size() - trial % 5)];
    const u32 columns = 1 + random() % 9;
    RowScanner scanner(delimiter, columns);
    RowSplitter splitter(delimiter, Trim::fully);
    for (std::string_view text = all; !text.empty();) {
      const char* const start = text.data();
      const size_t rows = scanner.scan(text);
      if (rows == 0) splitter.take(text);
      for (size_t at = 0; at < rows; ++at, ++compared) {
        const RowScanner::Row row = scanner[at];
        splitter.take(text);
        ASSERT_EQ(text.data(), start + row.end());
        ASSERT_TRUE(row.fields() == splitter.fields().size() ||
                    (delimiter == kBlanks && row.fields() == splitter.fields().size() + 1));
        for (u32 column = 0; column < std::min<size_t>(columns, splitter.fields().size());
             ++column) {
          const std::string_view field = trim(row.field(start, column));
          ASSERT_EQ(field.starts_with('"') ? field.substr(1, field.size() - 2) : field,
                    splitter.fields()[column]);
        }
      }
    }
  }
  EXPECT_GT(compared, 50'000U);
}

TEST(Cells, NumbersAreRoundedAsTheLibraryRoundsThem) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string cell = std::to_string(random() >> random() % 64);
    cell.insert(random() % (cell.size() + 1), ".");
    ASSERT_EQ(number_or_nan(cell), parse_real(cell)) << cell;
  }
  EXPECT_EQ(number_or_nan("1e-400"), 0);
  EXPECT_EQ(number_or_nan(" +0,5 "), 0.5);
  for (const char* cell : {"", ".", "1x", "1.2.3", "NA"})
    EXPECT_TRUE(std::isnan(number_or_nan(cell)));
}

}  // namespace
}  // namespace shardscan
