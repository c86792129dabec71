#include "write/text.hpp"

#include <fmt/format.h>

#include "base/atomic.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "comm/exchange.hpp"
#include "store/output.hpp"
#include "write/compress.hpp"
#include "write/frames.hpp"

namespace shardscan {
namespace {

/// How many short rows a thread formats at once.
constexpr u64 kItemsPerBlock = 2048;

/// The most text that is held at once, beside two blocks on each thread.
size_t text_budget(const Comm& comm) { return comm.buffer_bytes() / 8; }

/// Formats the items from `next` on with all threads, until `text` has about `bytes`.
void format_piece(const Team& team, const TextSection& section, u64 items_per_block, size_t bytes,
                  u64& next, std::string& text) {
  const u64 step = divide_up(items_per_block, 32);
  std::vector<std::string> parts;
  // The steps so far show how many more will fit, but are trusted for only a few times as many.
  for (u64 steps = 1, begin = next; next < section.items && text.size() < bytes;) {
    const u64 count = std::min(section.items - next, steps * step);
    const u64 grain = step * divide_up(steps, 4 * team.size());
    parts.assign(divide_up(count, grain), {});
    team.for_ranges(count, grain, [&](u64 from, u64 to, int) {
      section.format(next + from, next + to, parts[from / grain]);
    });
    for (const std::string& part : parts) text += part;
    next += count;
    const u64 done = divide_up(next - begin, step);
    steps =
        std::min(8 * done, 1 + (bytes - std::min(bytes, text.size())) / (text.size() / done + 1));
  }
}

/// Has rank 0 take the header, and then every rank's text in order, in pieces of whole items.
void gather_text(Comm& comm, const TextSection& section, u64 items_per_block,
                 FunctionRef<void(std::string_view)> take) {
  if (comm.rank() == 0) take(section.header);
  const size_t piece_bytes = std::min(text_budget(comm) / 2, kMiB * comm.team().size());
  std::string text;
  u64 next = 0;
  for (int turn = 0; turn < comm.size(); ++turn) {
    const auto has_more = [&] { return comm.rank() == turn && next < section.items; };
    while (comm.any(has_more())) {
      text.clear();
      if (has_more()) format_piece(comm.team(), section, items_per_block, piece_bytes, next, text);
      if (turn == 0) {
        if (comm.rank() == 0) take(text);
        continue;
      }
      exchange_records(
          comm, text.empty() ? 0 : 1, [&](size_t, Outbox& out) { send_text(out, 0, 0, text); },
          [&](const Records& records) {
            if (records.size() > 0) take(text_in(records[0]));
          });
    }
  }
}

/// Each section is written by all ranks side by side, or if the output says so through rank 0.
class TextWriter {
 public:
  TextWriter(Comm& comm, Output& output) : comm_(comm), output_(output) {
    if (comm.rank() == 0 || !output.has_one_writer()) file_.emplace(output.open());
  }

  void add(const TextSection& section, u64 items_per_block) {
    if (!output_.has_one_writer()) return write_side_by_side(section, items_per_block);
    gather_text(comm_, section, items_per_block,
                [&](std::string_view text) { output_.append(file_.value(), text); });
  }

  void finish() {
    if (file_ && !output_.is_stream()) file_->finish();
  }

 private:
  void write_side_by_side(const TextSection& section, u64 items_per_block) {
    const Team& team = comm_.team();
    const u64 blocks = divide_up(section.items, items_per_block);
    const auto format = [&](u64 block, std::string& text) {
      text.clear();
      section.format(block * items_per_block,
                     std::min(section.items, (block + 1) * items_per_block), text);
    };
    // The texts of the blocks from `next` on, as many as there is room for, and where each begins.
    std::vector<std::string> texts;
    std::vector<u64> starts;
    u64 next = 0;
    const auto format_wave = [&] {
      for (starts.assign(1, 0); next < blocks && starts.back() < text_budget(comm_);) {
        const size_t done = starts.size() - 1;
        const size_t count = std::min<u64>(size_t{2} * team.size(), blocks - next);
        texts.resize(std::max(texts.size(), done + count));
        team.run(count, [&](size_t at, int) { format(next + at, texts[done + at]); });
        for (size_t at = done; at < done + count; ++at)
          starts.push_back(starts[at] + texts[at].size());
        next += count;
      }
    };
    comm_.reporter().begin("writing", blocks);
    format_wave();
    const std::string_view header = comm_.rank() == 0 ? section.header : "";
    // Higher ranks must know where to begin, so the other blocks are formatted for their size too.
    u64 own = header.size() + starts.back();
    PerThread<std::string> spare(team);
    team.run(comm_.rank() + 1 < comm_.size() ? blocks - next : 0, [&](size_t at, int thread) {
      format(next + at, spare[thread]);
      fetch_add(own, spare[thread].size());
    });
    u64 place = end_ + comm_.sum_before(own);
    const File& file = file_.value();
    file.write_at(place, header);
    for (place += header.size(); starts.size() > 1; format_wave()) {
      team.run(starts.size() - 1,
               [&](size_t at, int) { file.write_at(place + starts[at], texts[at]); });
      team.for_ranges(starts.back(), std::max(kMiB, starts.back() / team.size() + 1),
                      [&](u64 from, u64 to, int) { file.start_sync(place + from, to - from); });
      place += starts.back();
      comm_.reporter().advance(starts.size() - 1);
    }
    end_ = comm_.max(place);
  }

  Comm& comm_;
  Output& output_;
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
  if (dot == std::string::npos || !is_among(name.substr(dot + 1), kOtherFormats)) return;
  comm.reporter().warn(fmt::format("{} will be tab-separated text, whatever its name says", path));
}

void write_sections(Comm& comm, const std::string& path,
                    std::initializer_list<TextSection> sections) {
  const Compression compression = compression_named_by(path);
  Output output(comm, path);
  // Agreeing on a failure before `output` goes keeps the other ranks from missing its file.
  comm.together([&] {
    TextWriter writer(comm, output);
    for (const TextSection& section : sections) {
      if (compression == Compression::none) {
        writer.add(section, section.has_long_items ? 1 : kItemsPerBlock);
        continue;
      }
      const std::vector<std::string> frames = encode_frames(
          comm, section, [&](std::string_view text) { return compress(compression, text); });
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
