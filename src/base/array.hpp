#pragma once

#include <algorithm>
#include <cstring>
#include <span>
#include <type_traits>
#include <utility>

#include "base/types.hpp"

namespace shardscan {

/// Bytes past an Array's end that may be read, so that vector kernels need no scalar tail. An Array
/// that has never allocated has none, and its data() is null.
inline constexpr size_t kReadSlack = 64;

/// Copies a few bytes of an Array without calling memcpy, in whole chunks of kReadSlack, and
/// returns the end of the copy. It overwrites up to that many bytes beyond.
inline std::byte* copy_with_slack(std::span<const std::byte> bytes, std::byte* out) {
  size_t at = 0;
  do {
    std::memcpy(out + at, bytes.data() + at, kReadSlack);
    asm volatile("");  // Keeps the compiler from making a call of the loop.
  } while ((at += kReadSlack) < bytes.size());
  return out + bytes.size();
}

inline constexpr size_t kHugePage = 2 * kMiB;

/// Huge pages cut TLB misses on random access, but round a partly filled array's memory up.
enum class Pages : u8 { huge, small };

namespace detail {
/// Grows a block (null if `old_bytes` is 0). Throws an Error if memory is out.
void* grow_block(void* block, size_t old_bytes, size_t new_bytes, Pages pages, bool zeroed);
void free_block(void* block, size_t bytes) noexcept;
/// Returns the whole huge pages before an offset of a block to the system, if it is a large one.
void discard_pages(void* block, size_t bytes, size_t end) noexcept;
}  // namespace detail

/// A vector of plain records for bulk data. Large ones are mapped straight from the kernel, so that
/// they are zeroed lazily on first touch, grow without a copy, and return to the system when freed.
template <class T>
class Array {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Array() = default;
  /// `size` zeroed elements.
  explicit Array(size_t size, Pages pages = Pages::huge) : pages_(pages) {
    reserve(size);
    size_ = size;
  }
  /// For an array that is written before it is read: neither these elements nor later ones need be
  /// zero, which spares one thread the clearing of memory that is used again.
  static Array uninitialized(size_t size = 0) {
    Array array(0);
    array.zeroed_ = false;
    array.reserve(size);
    array.size_ = size;
    return array;
  }
  explicit Array(std::span<const T> values) { append(values); }
  Array(Array&& other) noexcept { swap(other); }
  Array& operator=(Array&& other) noexcept {
    Array(std::move(other)).swap(*this);
    return *this;
  }
  ~Array() { detail::free_block(static_cast<void*>(data_), bytes_for(capacity_)); }

  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  T* data() { return data_; }
  [[nodiscard]] const T* data() const { return data_; }
  T* begin() { return data_; }
  T* end() { return data_ + size_; }
  [[nodiscard]] const T* begin() const { return data_; }
  [[nodiscard]] const T* end() const { return data_ + size_; }
  T& operator[](size_t index) { return data_[index]; }
  const T& operator[](size_t index) const { return data_[index]; }
  [[nodiscard]] const T& back() const { return data_[size_ - 1]; }
  std::span<T> slice(size_t from, size_t to) { return {data_ + from, to - from}; }
  [[nodiscard]] std::span<const T> slice(size_t from, size_t to) const {
    return {data_ + from, to - from};
  }

  void reserve(size_t capacity) {
    if (capacity <= capacity_) return;
    data_ = static_cast<T*>(detail::grow_block(static_cast<void*>(data_), bytes_for(capacity_),
                                               bytes_for(capacity), pages_, zeroed_));
    capacity_ = capacity;
  }
  /// Elements never used before are zero; reused ones keep their old values.
  void resize(size_t size) {
    if (size > capacity_) [[unlikely]] {
      // A large array grows without a copy, so it need not take address space far ahead.
      const bool is_large = capacity_ * sizeof(T) >= 16 * kMiB;
      reserve(std::max(size, capacity_ + (is_large ? capacity_ / 8 : capacity_)));
    }
    size_ = size;
  }
  /// Adds `count` elements, as resize does, and returns the first.
  T* extend(size_t count) {
    const size_t old_size = size_;
    resize(old_size + count);
    return data_ + old_size;
  }
  void push_back(T value) { *extend(1) = value; }
  void append(std::span<const T> values) {
    if (!values.empty()) std::memcpy(extend(values.size()), values.data(), values.size_bytes());
  }
  /// Keeps the memory; assign an empty Array to release it.
  void clear() { size_ = 0; }

  /// Gives up the values before `end`, and their memory if the array is large.
  void discard_before(size_t end) {
    detail::discard_pages(data_, bytes_for(capacity_), end * sizeof(T));
  }

  /// The same bytes as records of another type.
  template <class Other>
  requires(sizeof(Other) == sizeof(T)) Array<Other> cast() && {
    Array<Other> other;
    other.data_ = reinterpret_cast<Other*>(std::exchange(data_, nullptr));
    other.size_ = std::exchange(size_, 0);
    other.capacity_ = std::exchange(capacity_, 0);
    other.pages_ = pages_;
    other.zeroed_ = zeroed_;
    return other;
  }

  void swap(Array& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
    std::swap(pages_, other.pages_);
    std::swap(zeroed_, other.zeroed_);
  }

 private:
  template <class>
  friend class Array;

  static size_t bytes_for(size_t capacity) {
    return capacity == 0 ? 0 : capacity * sizeof(T) + kReadSlack;
  }

  T* data_ = nullptr;
  size_t size_ = 0;
  size_t capacity_ = 0;
  Pages pages_ = Pages::small;
  bool zeroed_ = true;
};

}  // namespace shardscan
