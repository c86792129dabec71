#pragma once

#include "columnar/batches.hpp"
#include "columnar/library.hpp"
#include "read/spec.hpp"
#include "shardscan/error.hpp"

namespace shardscan {

/// Runs `work`, and turns Arrow's exceptions into LineError.
template <class Work>
auto through_arrow(const Work& work) try {
  return work();
} catch (const Error&) {
  throw;
} catch (const std::runtime_error& error) {
  const std::string_view cause = error.what();
  bad_line(0, "the file is damaged or cut short ({})", trim(cause.substr(0, cause.find('\n'))));
}

/// Throws LineError if this build has no Arrow, or if the part is not a plain file. For `coded`,
/// see ArrowLibrary::open.
std::unique_ptr<ColumnarFile> open_columnar(const Part& part, const std::vector<u32>& coded = {});

/// The columns must ascend.
ArrowBatches read_group(ColumnarFile& file, size_t group, const std::vector<int>& columns,
                        size_t batch_rows);

}  // namespace shardscan
