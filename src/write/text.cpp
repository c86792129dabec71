#include "write/text.hpp"

#include <fmt/format.h>

#include "base/file.hpp"
#include "base/text.hpp"
#include "comm/exchange.hpp"
#include "store/output.hpp"
#include "write/compress.hpp"

namespace shardscan {
namespace {

void write_side_by_side(Comm& comm, const Output& output, std::string_view header, u64 items,
                        u64 items_per_block, FormatItems format) {
  // Formatting twice, first for the sizes, keeps only a block of text in memory on each thread.
  PerThread<std::string> texts(comm.team());
  const auto for_blocks = [&](const auto& use) {
    comm.team().for_ranges(items, items_per_block, [&](u64 begin, u64 end, int thread) {
      texts[thread].clear();
      format(begin, end, texts[thread]);
      use(begin / items_per_block, texts[thread]);
      comm.reporter().advance(end - begin);
    });
  };
  comm.reporter().begin("writing", 2 * items);
  Array<u64> starts(divide_up(items, items_per_block));
  for_blocks([&](u64 block, const std::string& text) { starts[block] = text.size(); });
  const u64 first = header.size() + comm.sum_before(comm.team().exclusive_scan(starts));

  const File file = output.open();
  if (comm.rank() == 0) file.write_at(0, header);
  for_blocks(
      [&](u64 block, const std::string& text) { file.write_at(first + starts[block], text); });
  file.sync();
}

void write_through_rank_0(Comm& comm, const Output& output, std::string_view header, u64 items,
                          u64 items_per_block, FormatItems format) {
  std::optional<File> stream;
  if (comm.rank() == 0) {
    stream.emplace(output.open());
    stream->write(header);
  }
  const size_t piece_bytes = std::min(comm.buffer_bytes() / 8, kMiB);
  std::string text;
  u64 next = 0;
  for (int turn = 0; turn < comm.size(); ++turn) {
    while (comm.any(comm.rank() == turn && next < items)) {
      for (text.clear(); comm.rank() == turn && next < items && text.size() < piece_bytes;) {
        const u64 begin =
            std::exchange(next, std::min(items, next + divide_up(items_per_block, 32)));
        format(begin, next, text);
      }
      exchange_records(
          comm, text.empty() ? 0 : 1, [&](size_t, Outbox& out) { send_text(out, 0, 0, text); },
          [&](const Records& records) {
            if (records.size() > 0) stream->write(text_in(records[0]));
          });
    }
  }
  if (stream && !output.is_stream()) stream->sync();
}

}  // namespace

bool names_csv(std::string_view path) { return has_extension(without_compression(path), ".csv"); }

void notice_misleading_name(const Comm& comm, const std::string& path) {
  const std::string name = to_lower(without_compression(path));
  const size_t dot = name.rfind('.');
  constexpr std::string_view kOtherFormats =
      "parquet feather arrow orc avro xlsx xls ods json jsonl ndjson xml html npy npz pkl pickle "
      "mat rds "
      "db sqlite zip tar tgz 7z lz4 h5 hdf5 gml graphml gexf net paj mtx graph metis dot sif "
      "adjlist";
  if (dot == std::string::npos || names_hdf5(path) ||
      !is_among(name.substr(dot + 1), kOtherFormats))
    return;
  comm.reporter().notice(
      fmt::format("{} will be tab-separated text, whatever its name says", path));
}

void write_text(Comm& comm, const std::string& path, std::string_view header, u64 items,
                FormatItems format) {
  constexpr u64 kItemsPerBlock = 2048;
  Output output(comm, path);
  const auto write = output.has_one_writer() ? write_through_rank_0 : write_side_by_side;
  // Agreeing on a failure before `output` goes keeps the other ranks from missing its file.
  comm.together([&] {
    const Compression compression = compression_named_by(path);
    if (compression == Compression::none)
      return write(comm, output, header, items, kItemsPerBlock, format);
    const std::vector<std::string> frames = compress_text(comm, compression, header, items, format);
    write(comm, output, "", frames.size(), 1,
          [&](u64 frame, u64, std::string& text) { text += frames[frame]; });
  });
  output.commit();
}

void write_text(Comm& comm, const std::string& path, std::string_view text) {
  write_text(comm, path, comm.rank() == 0 ? text : "", 0, [](u64, u64, std::string&) {});
}

}  // namespace shardscan
