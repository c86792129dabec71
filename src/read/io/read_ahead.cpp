#include "read/io/read_ahead.hpp"

#include <array>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace shardscan {
namespace {

class ReadAhead final : public ByteSource {
 public:
  ReadAhead(Bytes source, size_t bytes) : source_(std::move(source)) {
    for (Block& block : ring_) block.bytes.resize(divide_up(bytes, ring_.size()));
    thread_ = std::jthread([this](const std::stop_token& stop) { fetch(stop); });
  }

  size_t read(std::span<char> into) override {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return filled_ > used_; });
    lock.unlock();
    Block& block = ring_[used_ % ring_.size()];
    if (block.failure) std::rethrow_exception(block.failure);
    const size_t got = block.rest.copy(into.data(), into.size());
    block.rest.remove_prefix(got);
    if (got > 0 && block.rest.empty()) count(used_);
    return got;
  }

 private:
  /// An empty one is the last.
  struct Block {
    Array<char> bytes = Array<char>::uninitialized();
    std::string_view rest;
    std::exception_ptr failure;
  };

  void count(u64& blocks) {
    const std::lock_guard lock(mutex_);
    ++blocks;
    changed_.notify_all();
  }

  void fetch(const std::stop_token& stop) {
    for (bool more = true; more; count(filled_)) {
      std::unique_lock lock(mutex_);
      if (!changed_.wait(lock, stop, [&] { return filled_ < used_ + ring_.size(); })) return;
      lock.unlock();
      Block& block = ring_[filled_ % ring_.size()];
      try {
        block.rest = {block.bytes.data(), source_->read(block.bytes)};
      } catch (...) {
        block.failure = std::current_exception();
      }
      more = !block.rest.empty();
    }
  }

  Bytes source_;
  std::array<Block, 8> ring_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  u64 filled_ = 0, used_ = 0;
  /// Declared last, so that it is joined before the other members are destroyed.
  std::jthread thread_;
};

}  // namespace

Bytes read_ahead(Bytes source, size_t bytes) {
  return std::make_unique<ReadAhead>(std::move(source), bytes);
}

}  // namespace shardscan
