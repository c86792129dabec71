#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/types.hpp"
#include "shardscan/reading.hpp"

namespace shardscan {

struct FrameColumns {
  /// An end may be several columns.
  std::vector<u32> source, target;
  std::optional<u32> weight;
};

/// Chooses the columns of a table in memory as those of a file are chosen, from its header and some
/// or all of its rows. Errors name options as keywords.
FrameColumns choose_frame_columns(std::vector<std::string> header,
                                  std::vector<std::vector<std::string>> rows, bool are_all,
                                  const ReadOptions& options);

/// The columns that ReadOptions::where or weight reads, in the order in which evaluate_rows takes
/// them.
std::vector<u32> inputs_of_expression(const std::string& keyword, const std::string& text,
                                      const std::vector<std::string>& header);
/// Its value for each row of those columns. A NaN among them is an error.
void evaluate_rows(const std::string& keyword, const std::string& text,
                   std::span<const std::span<const double>> inputs, std::span<double> values);

}  // namespace shardscan
