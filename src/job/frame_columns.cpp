#include "job/frame_columns.hpp"
#include <cmath>
#include "base/fail.hpp"
#include "read/expression.hpp"
#include "read/sniff/edge_columns.hpp"
#include "read/sniff/headings.hpp"
#include "shardscan/error.hpp"

namespace shardscan {

FrameColumns choose_frame_columns(std::vector<std::string> header,
                                  std::vector<std::vector<std::string>> rows, bool are_all,
                                  const ReadOptions& options) {
  const auto refuse = [](const Message& text) {
    return Error(text.in(OptionNames::keywords), Error::Kind::usage);
  };
  try {
    SampledTable table = table_of(std::move(header), std::move(rows), are_all);
    table.holds_objects = true;
    Spec spec;
    const ChosenColumns chosen = choose_columns(Columns(table), {checked_options(options)}, spec);
    return {chosen.source, chosen.target,
            spec.weighted ? std::optional(chosen.weight) : std::nullopt};
  } catch (const LineError& error) {
    throw refuse(message("the table: {}", error.cause));
  } catch (const Error& error) {
    throw refuse(Failure::message_of(error));
  }
}

std::vector<u32> inputs_of_expression(const std::string& keyword, const std::string& text,
                                      const std::vector<std::string>& header) {
  std::vector<u32> columns = Expression(keyword, text).columns([&](const std::string& name) {
    return column_called(header, name);
  });
  for (const u32 column : columns) {
    if (column >= header.size())
      fail_usage("{} reads column {}, and there are only {}", keyword, column + 1, header.size());
  }
  return columns;
}

void evaluate_rows(const std::string& keyword, const std::string& text,
                   std::span<const std::span<const double>> inputs, std::span<double> values) {
  Expression expression(keyword, text);
  for (size_t row = 0; row < values.size(); ++row) {
    for (size_t at = 0; at < inputs.size(); ++at) {
      expression.inputs()[at] = inputs[at][row];
      if (std::isnan(inputs[at][row]))
        fail("{} needs a number for {}, and a cell is missing or is none", keyword,
             expression.names()[at]);
    }
    values[row] = expression.value();
  }
}

}  // namespace shardscan
