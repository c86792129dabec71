#pragma once

#include <span>
#include <string_view>

#include "comm/outbox.hpp"

namespace shardscan {

using Record = std::span<const u32>;

// Of a record that send_text wrote.
inline u64 number_in(Record record) { return pack(record[0], record[1]); }
inline std::string_view text_in(Record record) {
  return {reinterpret_cast<const char*>(record.data() + 3), record[2]};
}

/// Records that have arrived together.
class Records {
 public:
  struct Place {
    const u32* opening;
    u64 first_answer;
  };

  /// Indexes the blocks in `bytes`, on all threads. It is valid until the next one is made.
  Records(Comm& comm, std::span<const std::byte> bytes);

  [[nodiscard]] size_t size() const { return places_.size(); }
  Record operator[](size_t index) const { return opened_at(places_[index].opening); }
  /// Where the record's answers begin among those of all.
  [[nodiscard]] u64 first_answer(size_t index) const { return places_[index].first_answer; }
  [[nodiscard]] u32 answers(size_t index) const { return answers_at(places_[index].opening); }

 private:
  static Record opened_at(const u32* opening) {
    if (*opening == kLongRecord) [[unlikely]]
      return {opening + 4, pack(opening[1], opening[2])};
    return {opening + 1, *opening & 0xFFFF};
  }
  static u32 answers_at(const u32* opening) {
    return *opening == kLongRecord ? opening[3] : *opening >> 16;
  }

  std::span<const Place> places_;
};

}  // namespace shardscan
