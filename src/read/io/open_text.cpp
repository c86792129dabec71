#include "read/io/open_text.hpp"

#include "base/text.hpp"
#include "read/io/decompress.hpp"
#include "read/io/encoding.hpp"

namespace shardscan {

OpenText open_bytes(Bytes bytes, const std::string& name, int threads) {
  OpenText opened{std::make_unique<Lookahead>(std::move(bytes))};
  opened.compression = compression_of(opened.text->peek(10));
  if (opened.compression != Compression::none) {
    opened.text = std::make_unique<Lookahead>(
        decompress(std::move(opened.text), opened.compression, name, threads));
  }
  return opened;
}

void decode_text(OpenText& opened, const std::string& name, const std::string& encoding) {
  std::unique_ptr<Lookahead>& text = opened.text;
  const std::string chosen = to_lower(encoding);
  if (chosen == "auto") {
    opened.encoding = wide_encoding_of(text->peek(4 * kKiB).substr(0, 4 * kKiB));
  } else if (chosen != "utf-8" && chosen != "utf8") {
    opened.encoding = encoding;
  }
  if (!opened.encoding.empty())
    text = std::make_unique<Lookahead>(transcode(std::move(text), opened.encoding, name));
  while (text->peek(kUtf8Mark.size()).starts_with(kUtf8Mark)) {
    text->skip(kUtf8Mark.size());
    opened.bom_bytes += kUtf8Mark.size();
  }
}

}  // namespace shardscan
