// Moves more than 2 GiB at once through the exchange, HDF5 and a text file, where a 32-bit count
// would wrap, and checks what arrives. Each of two ranks needs about 9 GB.
#include <fmt/format.h>

#include <filesystem>

#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/stopwatch.hpp"
#include "comm/exchange.hpp"
#include "comm/session.hpp"
#include "store/container.hpp"
#include "write/text.hpp"

namespace shardscan {
namespace {

constexpr u64 kBytes = 2 * kGiB + 64 * kMiB, kWords = kBytes / sizeof(u32);

u32 word_at(int rank, u64 index) { return low_half(mix(index + rank * kWords)); }

void expect_words(const Team& team, int rank, std::span<const u32> words) {
  if (words.size() != kWords ||
      team.sum(kWords, [&](u64 at) { return words[at] != word_at(rank, at); }) > 0)
    fail("the words of rank {} did not arrive whole", rank);
}

void exchange_one_record(Comm& comm, const std::string& /*path*/) {
  const int last = (comm.rank() + comm.size() - 1) % comm.size();
  size_t arrived = 0;
  exchange_records(
      comm, 1,
      [&](size_t, Outbox& out) {
        const std::span<u32> words = out.record((comm.rank() + 1) % comm.size(), kWords);
        for (u64 at = 0; at < kWords; ++at) words[at] = word_at(comm.rank(), at);
      },
      [&](const Records& records) {
        arrived += records.size();
        expect_words(comm.team(), last, records[0]);
      });
  if (arrived != 1) fail("{} records arrived", arrived);
}

void store_and_load(Comm& comm, const std::string& path) {
  ContainerWriter::write(comm, path, {"test", 1}, {}, [&](ContainerWriter& file) {
    file.add<u32>("words", comm.team().tabulate<u32>(
                               kWords, [&](u64 at) { return word_at(comm.rank(), at); }));
  });
  const u64 first = comm.rank() * kWords;
  expect_words(comm.team(), comm.rank(),
               ContainerReader(path).read<u32>(comm, "words", first, first + kWords));
}

void write_one_item(Comm& comm, const std::string& path) {
  write_text(comm, path, "", 1, [&](u64, u64, std::string& text) {
    text.resize(kBytes);
    for (u64 at = 0; at < kWords; ++at) {
      const u32 word = word_at(comm.rank(), at);
      std::memcpy(&text[at * sizeof(word)], &word, sizeof(word));
    }
  });
  Array<u32> words(kWords);
  const size_t bytes = File::open_to_read(path).read_at(
      comm.rank() * kBytes, {reinterpret_cast<char*>(words.data()), kBytes});
  expect_words(comm.team(), comm.rank(), words.slice(0, bytes / sizeof(u32)));
}

}  // namespace
}  // namespace shardscan

int main(int argc, char** argv) try {
  using namespace shardscan;
  const Session session;
  if (argc != 2) throw Error("usage: mpirun -n 2 large_transfers SCRATCH_FILE");
  Resources resources;
  resources.buffer_bytes = 4 * kGiB;
  Comm comm(session.world(), resources);
  for (const auto& [name, check] : {std::pair("one record of the exchange", &exchange_one_record),
                                    std::pair("a slice of an HDF5 dataset", &store_and_load),
                                    std::pair("one write of text", &write_one_item)}) {
    const Stopwatch watch;
    comm.together([&, run = check] { run(comm, argv[1]); });
    if (comm.rank() > 0) continue;
    std::filesystem::remove(argv[1]);
    fmt::print("{}: {} bytes a rank arrived whole, in {:.1f} s\n", name, kBytes, watch.seconds());
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
