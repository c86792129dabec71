#include "io/text/open_text.hpp"

#include "base/text.hpp"
#include "io/text/decompress.hpp"
#include "io/text/encoding.hpp"

namespace shardscan {

OpenText open_text(Bytes bytes, const std::string& name, const std::string& encoding) {
  OpenText opened{std::make_unique<Lookahead>(std::move(bytes)), {}, {}};
  std::unique_ptr<Lookahead>& text = opened.text;
  opened.compression = compression_of(text->peek(10));
  if (!opened.compression.empty()) {
    text = std::make_unique<Lookahead>(decompress(std::move(text), opened.compression, name));
  }
  const std::string chosen = to_lower(encoding);
  if (chosen == "auto") {
    opened.encoding = wide_encoding_of(text->peek(512));
  } else if (chosen != "utf-8" && chosen != "utf8") {
    opened.encoding = encoding;
  }
  if (!opened.encoding.empty()) {
    text = std::make_unique<Lookahead>(transcode(std::move(text), opened.encoding, name));
  }
  while (text->peek(kUtf8Mark.size()).starts_with(kUtf8Mark)) {
    text->skip(kUtf8Mark.size());
    opened.mark_bytes += kUtf8Mark.size();
  }
  return opened;
}

}  // namespace shardscan
