#include "write/text.hpp"

#include <fmt/format.h>

#include "base/file.hpp"
#include "base/text.hpp"
#include "comm/exchange.hpp"
#include "store/output.hpp"
#include "write/compress.hpp"

namespace shardscan {
namespace {

/// Each section is written by all ranks side by side, or if the output says so through rank 0.
class TextWriter {
 public:
  TextWriter(Comm& comm, const Output& output) : comm_(comm), output_(output) {
    if (comm.rank() == 0 || !output.has_one_writer()) file_.emplace(output.open());
  }

  void add(const TextSection& section, u64 items_per_block) {
    if (output_.has_one_writer()) return write_through_rank_0(section, items_per_block);
    write_side_by_side(section, items_per_block);
  }

  void finish() {
    if (file_ && !output_.is_stream()) file_->sync();
  }

 private:
  void write_side_by_side(const TextSection& section, u64 items_per_block) {
    // Formatting twice, first for the sizes, keeps only a block of text in memory on each thread.
    PerThread<std::string> texts(comm_.team());
    const auto for_blocks = [&](const auto& use) {
      comm_.team().for_ranges(section.items, items_per_block, [&](u64 begin, u64 end, int thread) {
        texts[thread].clear();
        section.format(begin, end, texts[thread]);
        use(begin / items_per_block, texts[thread]);
        comm_.reporter().advance(end - begin);
      });
    };
    comm_.reporter().begin("writing", 2 * section.items);
    Array<u64> starts(divide_up(section.items, items_per_block));
    for_blocks([&](u64 block, const std::string& text) { starts[block] = text.size(); });
    const std::string_view header = comm_.rank() == 0 ? section.header : "";
    const u64 own = header.size() + comm_.team().exclusive_scan(starts);
    const u64 first = end_ + comm_.sum_before(own);
    end_ += comm_.sum(own);

    const File& file = file_.value();
    file.write_at(first, header);
    for_blocks([&](u64 block, const std::string& text) {
      file.write_at(first + header.size() + starts[block], text);
    });
  }

  void write_through_rank_0(const TextSection& section, u64 items_per_block) {
    if (file_) file_->write(section.header);
    const size_t piece_bytes = std::min(comm_.buffer_bytes() / 8, kMiB);
    std::string text;
    u64 next = 0;
    for (int turn = 0; turn < comm_.size(); ++turn) {
      const auto has_more = [&] { return comm_.rank() == turn && next < section.items; };
      while (comm_.any(has_more())) {
        for (text.clear(); has_more() && text.size() < piece_bytes;) {
          const u64 begin =
              std::exchange(next, std::min(section.items, next + divide_up(items_per_block, 32)));
          section.format(begin, next, text);
        }
        exchange_records(
            comm_, text.empty() ? 0 : 1, [&](size_t, Outbox& out) { send_text(out, 0, 0, text); },
            [&](const Records& records) {
              if (records.size() > 0) file_.value().write(text_in(records[0]));
            });
      }
    }
  }

  Comm& comm_;
  const Output& output_;
  std::optional<File> file_;
  u64 end_ = 0;
};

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

void write_sections(Comm& comm, const std::string& path,
                    std::initializer_list<TextSection> sections) {
  constexpr u64 kItemsPerBlock = 2048;
  const Compression compression = compression_named_by(path);
  Output output(comm, path);
  // Agreeing on a failure before `output` goes keeps the other ranks from missing its file.
  comm.together([&] {
    TextWriter writer(comm, output);
    for (const TextSection& section : sections) {
      if (compression == Compression::none) {
        writer.add(section, kItemsPerBlock);
        continue;
      }
      const std::vector<std::string> frames =
          compress_text(comm, compression, section.header, section.items, section.format);
      writer.add(
          {"", frames.size(), [&](u64 frame, u64, std::string& text) { text += frames[frame]; }},
          1);
    }
    writer.finish();
  });
  output.commit();
}

void write_text(Comm& comm, const std::string& path, std::string_view header, u64 items,
                FormatItems format) {
  write_sections(comm, path, {{header, items, format}});
}

void write_text(Comm& comm, const std::string& path, std::string_view text) {
  write_text(comm, path, comm.rank() == 0 ? text : "", 0, [](u64, u64, std::string&) {});
}

}  // namespace shardscan
