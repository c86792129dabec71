#include "job/frame_columns.hpp"
#include "job/option_names.hpp"
#include "read/stream/lines.hpp"
#include "read/table/edge_columns.hpp"
#include "shardscan/error.hpp"

namespace shardscan {

FrameColumns choose_frame_columns(std::string csv, const ReadOptions& options) {
  const auto refuse = [](const std::string& message) {
    return Error(with_option_names(message, OptionNames::keywords), Error::Kind::usage);
  };
  try {
    const Part part;
    const Request request{checked_options(options)};
    Opener opener;
    Probe probe(part, {}, {}, request, opener);
    const Dialect dialect = plan_edge_columns(probe.render(std::move(csv))).dialect;
    return {dialect.source, dialect.target,
            dialect.weight == kNoColumn ? std::nullopt : std::optional(dialect.weight)};
  } catch (const LineError& error) {
    throw refuse("the table: " + error.cause);
  } catch (const Error& error) {
    throw refuse(error.what());
  }
}

}  // namespace shardscan
