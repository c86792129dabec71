#include "comm/records.hpp"

#include "comm/rounds.hpp"

namespace shardscan {

Records::Records(Comm& comm, std::span<const std::byte> bytes) {
  struct Block {
    Place first;
    u64 first_record, end_record;
  };
  std::vector<Block> blocks;
  u64 records = 0, answers = 0;
  for (size_t at = 0; at < bytes.size();) {
    BlockHeader header{};
    std::memcpy(&header, &bytes[at], sizeof(header));
    const auto* opening = reinterpret_cast<const u32*>(&bytes[at + sizeof(header)]);
    blocks.push_back({{opening, answers}, records, records + header.records});
    records += header.records;
    answers += header.answers;
    at += sizeof(header) + header.bytes;
  }
  auto* places =
      reinterpret_cast<Place*>(comm.buffers().record_places.provide(records * sizeof(Place)));
  const size_t grain = divide_up(blocks.size() + 1, records / 1024 + 1);
  comm.team().for_ranges(blocks.size(), grain, [&](size_t begin, size_t end, int) {
    for (const Block& block : std::span(blocks).subspan(begin, end - begin)) {
      Place place = block.first;
      for (u64 index = block.first_record; index < block.end_record; ++index) {
        places[index] = place;
        const Record record = opened_at(place.opening);
        place = {record.data() + record.size(), place.first_answer + answers_at(place.opening)};
      }
    }
  });
  places_ = {places, records};
}

}  // namespace shardscan
