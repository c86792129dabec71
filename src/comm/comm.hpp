#pragma once

#include <mpi.h>

#include <array>
#include <exception>
#include <memory>
#include <span>
#include <vector>

#include "base/array.hpp"
#include "base/fail.hpp"
#include "base/reporter.hpp"
#include "base/team.hpp"
#include "comm/profile.hpp"
#include "shardscan/error.hpp"
#include "shardscan/resources.hpp"

namespace boost::mpi {
class communicator;
}

namespace shardscan {

inline constexpr size_t kLeastBuffer = 4 * kKiB;

/// An Error that every rank is throwing at the same point.
class AgreedError : public Failure {
 public:
  using Failure::Failure;
};

/// Throws if a raw MPI call failed: Boost.MPI turns off MPI's own abort.
void check_mpi(int status, const char* call);

struct ExchangeBuffers;

/// A job's ranks, with this rank's threads and message budget. A function that takes a `Comm&` is
/// collective; one that takes a `const Comm&` is local.
///
/// Every collective opens with a failure check: one small all-reduce of a fixed shape. A rank that
/// throws unwinds to `together` and answers the others' next failure check with its failure,
/// whichever collective they were entering. So code may throw anywhere, on any rank, and nobody
/// hangs.
class Comm {
 public:
  /// Works on a duplicate of `communicator`, so the caller's messages are never disturbed.
  /// MPI_COMM_SELF does without MPI if that is not running: one rank's collectives call nothing.
  Comm(MPI_Comm communicator, const Resources& resources);
  Comm(const Comm&) = delete;
  Comm& operator=(const Comm&) = delete;
  ~Comm();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] const Team& team() const { return team_; }
  [[nodiscard]] Reporter& reporter() const { return *reporter_; }
  [[nodiscard]] size_t buffer_bytes() const { return buffer_bytes_; }
  [[nodiscard]] const Traffic& traffic() const { return profile_->traffic(); }
  [[nodiscard]] Profile& profile() const { return *profile_; }
  [[nodiscard]] MPI_Comm handle() const;
  /// Only for more than one rank.
  [[nodiscard]] const boost::mpi::communicator& boost() const { return *communicator_; }

  /// Runs `work` on every rank. If it throws on any, all throw the lowest such rank's error.
  void together(FunctionRef<void()> work);
  /// A barrier that also reports failure: it returns once every rank has come this far.
  void agree() { sum_pair(0, 0); }

  /// MPI_Allreduce of two sums, which travel with the failure check.
  std::array<u64, 2> sum_pair(u64 first, u64 second);
  u64 sum(u64 value) { return sum_pair(value, 0)[0]; }
  bool any(bool value) { return sum(value ? 1 : 0) != 0; }
  u64 max(u64 value);
  /// An exclusive prefix sum over the ranks, as MPI_Exscan gives; 0 on rank 0.
  u64 sum_before(u64 value);
  // MPI_Allreduce of an array, element by element and in place.
  void sum_each(std::span<u64> values) { reduce_each(values, MPI_SUM); }
  void or_each(std::span<u64> values) { reduce_each(values, MPI_BOR); }
  void min_each(std::span<u64> values) { reduce_each(values, MPI_MIN); }

  /// MPI_Allgather: every rank's value, by rank.
  template <class T>
  std::vector<T> gather(const T& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<T> values(size_);
    gather_bytes(&value, sizeof(T), values.data());
    return values;
  }
  /// MPI_Alltoall: takes a value for each rank, and returns each rank's value for this one.
  template <class T>
  std::vector<T> all_to_all(const std::vector<T>& values) {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<T> received(values);
    all_to_all_bytes(values.data(), sizeof(T), received.data());
    return received;
  }
  /// MPI_Allgatherv: the ranks' values end to end. Only for small amounts, such as samples.
  Array<u64> concatenate(std::span<const u64> values);
  /// MPI_Allgatherv in place: rank r supplies the bytes from `ends[r - 1]`, or 0, to `ends[r]`. The
  /// array must be under 2 GiB.
  void all_gather_in_place(void* array, std::span<const u64> ends);

  /// The sum over the ranks on this rank's node.
  u64 sum_on_node(u64 value);

  // For the exchange primitive.
  ExchangeBuffers& buffers() { return *buffers_; }

 private:
  /// After a failure check that reported a failure: finds the error to report, and throws it.
  [[noreturn]] void throw_agreed(const Failure* own_error);
  void reduce_each(std::span<u64> values, MPI_Op operation);
  void gather_bytes(const void* value, size_t bytes, void* values);
  void all_to_all_bytes(const void* values, size_t bytes, void* received);

  /// Null without MPI.
  std::unique_ptr<boost::mpi::communicator> communicator_, node_;
  int rank_ = 0;
  int size_ = 1;
  size_t buffer_bytes_;
  Team team_{1};
  std::unique_ptr<Reporter> reporter_;
  std::unique_ptr<ExchangeBuffers> buffers_;
  std::unique_ptr<Profile> profile_ = std::make_unique<Profile>();
};

}  // namespace shardscan
