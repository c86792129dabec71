#include "job/frame_columns.hpp"
#include "job/option_names.hpp"
#include "read/sniff/edge_columns.hpp"
#include "shardscan/error.hpp"

namespace shardscan {

FrameColumns choose_frame_columns(std::vector<std::string> header,
                                  std::vector<std::vector<std::string>> rows, bool are_all,
                                  const ReadOptions& options) {
  const auto refuse = [](const std::string& message) {
    return Error(with_option_names(message, OptionNames::keywords), Error::Kind::usage);
  };
  try {
    SampledTable table = table_of(std::move(header), std::move(rows), are_all);
    table.holds_objects = true;
    Spec spec;
    const ChosenColumns chosen = choose_columns(Columns(table), {checked_options(options)}, spec);
    return {chosen.source, chosen.target,
            spec.weighted ? std::optional(chosen.weight) : std::nullopt};
  } catch (const LineError& error) {
    throw refuse("the table: " + error.cause);
  } catch (const Error& error) {
    throw refuse(error.what());
  }
}

}  // namespace shardscan
