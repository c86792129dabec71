#pragma once

#include <atomic>
#include <type_traits>

// Atomic access to plain array cells that several threads touch within one parallel loop. It is
// relaxed by default; the barrier at the loop's end gives the ordering.
namespace shardscan {

template <class T>
T load(const T& cell, std::memory_order order = std::memory_order_relaxed) {
  return std::atomic_ref<T>(const_cast<T&>(cell)).load(order);
}

template <class T>
void store(T& cell, std::type_identity_t<T> value,
           std::memory_order order = std::memory_order_relaxed) {
  std::atomic_ref<T>(cell).store(value, order);
}

template <class T>
bool compare_and_swap(T& cell, std::type_identity_t<T> expected, std::type_identity_t<T> value) {
  return std::atomic_ref<T>(cell).compare_exchange_strong(expected, value,
                                                          std::memory_order_relaxed);
}

/// Lowers `cell` to `value` if that is smaller, and returns what it held before.
template <class T>
T lower_to(T& cell, std::type_identity_t<T> value) {
  T seen = load(cell);
  while (value < seen &&
         !std::atomic_ref<T>(cell).compare_exchange_weak(seen, value, std::memory_order_relaxed)) {
  }
  return seen;
}

/// Raises `cell` to `value` if that is larger, and returns what it held before.
template <class T>
T raise_to(T& cell, std::type_identity_t<T> value) {
  T seen = load(cell);
  while (value > seen &&
         !std::atomic_ref<T>(cell).compare_exchange_weak(seen, value, std::memory_order_relaxed)) {
  }
  return seen;
}

template <class T>
T fetch_add(T& cell, std::type_identity_t<T> amount) {
  return std::atomic_ref<T>(cell).fetch_add(amount, std::memory_order_relaxed);
}

}  // namespace shardscan
