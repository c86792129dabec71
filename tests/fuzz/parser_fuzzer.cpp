// Feeds bytes to one parser, named by SHARDSCAN_FUZZ_FORMAT ("auto" also covers telling formats
// apart and decoding). Anything but a parse or a clear error is a finding. See
// docs/architecture.md.
#include "io/formats/detect.hpp"
#include "io/text/lines.hpp"
#include "io/text/open_text.hpp"
#include "shardscan/error.hpp"

namespace shardscan {
namespace {

void parse(std::string_view bytes) {
  Request request;
  request.options.format = SHARDSCAN_FUZZ_FORMAT;
  request.weights = static_cast<WeightUse>(bytes.size() % 3);
  const OpenText opened = open_text(open_memory(bytes), "input", "auto");
  const Layout layout =
      plan_text(*opened.text, bytes.size() % 2 == 0 ? "input" : "input.graph", request);
  opened.text->skip(layout.body_offset);
  Rows rows;
  rows.keep_weights = layout.weighted && request.weights != WeightUse::ignore;
  Counts counts{};
  Sink sink(request, rows, counts);
  if (is_line_based(layout.format)) {
    parse_lines(layout, take_lines(*opened.text, kMiB, kLongestRow), 0, true, sink);
    return;
  }
  if (bytes.size() % 5 == 0) request.options.name_from = "label";
  open_document(layout.format, *opened.text, !opened.encoding.empty())->read(sink, kMiB);
}

}  // namespace
}  // namespace shardscan

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    shardscan::parse({data, size});
  } catch (const shardscan::LineError&) {
    return 0;
  } catch (const shardscan::Error&) {
    return 0;
  }
  return 0;
}
