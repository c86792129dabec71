#include "comm/comm.hpp"

#include <boost/mpi/collectives/all_reduce.hpp>
#include <boost/mpi/collectives/broadcast.hpp>
#include <boost/mpi/communicator.hpp>
#include <boost/mpi/operations.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/utility.hpp>
#include <climits>
#include <cstring>
#include <numeric>
#include <optional>

#include "base/fail.hpp"
#include "base/machine.hpp"
#include "base/text.hpp"
#include "comm/placement.hpp"
#include "comm/rounds.hpp"
#include "comm/session.hpp"

namespace shardscan {
namespace {

namespace mpi = boost::mpi;

struct FailureCheck {
  u64 failures;
  std::array<u64, 2> sums;
};

FailureCheck check_for_failures(MPI_Comm communicator, FailureCheck answer) {
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &answer, 3, MPI_UINT64_T, MPI_SUM, communicator),
            "MPI_Allreduce");
  return answer;
}

mpi::communicator duplicate(MPI_Comm communicator) {
  if (communicator == MPI_COMM_NULL) fail_usage("the communicator is null");
  if (!Session::is_mpi_running())
    fail_usage("MPI is not running, and only MPI_COMM_SELF can be used without it");
  return {communicator, mpi::comm_duplicate};
}

mpi::communicator ranks_on_this_node(MPI_Comm communicator) {
  MPI_Comm node = MPI_COMM_NULL;
  check_mpi(MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node),
            "MPI_Comm_split_type");
  return {node, mpi::comm_take_ownership};
}

}  // namespace

void check_mpi(int status, const char* call) {
  if (status == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(status, text.data(), &length);
  fail("{} failed: {}", call, text.data());
}

Comm::Comm(MPI_Comm communicator, const Resources& resources)
    : buffer_bytes_(resources.buffer_bytes) {
  if (communicator != MPI_COMM_SELF || Session::is_mpi_running()) {
    communicator_ = std::make_unique<mpi::communicator>(duplicate(communicator));
    node_ = std::make_unique<mpi::communicator>(ranks_on_this_node(handle()));
    rank_ = communicator_->rank();
    size_ = communicator_->size();
  }
  reporter_ = std::make_unique<Reporter>(resources, rank_ == 0);
  const Placement placement = place_threads(node_.get(), resources.threads);
  together([&] {
    if (resources.threads < 0 || resources.threads > kMostThreads) {
      fail_usage("{} must be between 1 and {}, not {}", option::threads, kMostThreads,
                 resources.threads);
    }
    if (placement.threads > kMostThreads)
      fail_usage("OMP_NUM_THREADS must be between 1 and {}, not {}", kMostThreads,
                 placement.threads);
    if (buffer_bytes_ < kLeastBuffer) {
      fail_usage("{} must be at least {}", option::buffer, describe_bytes(kLeastBuffer));
    }
    start_threads(placement.threads);
    if (!placement.shared_cpus.empty()) allow_threads_on(placement.shared_cpus, placement.threads);
    team_ = Team(placement.threads);
    buffers_ = std::make_unique<ExchangeBuffers>(*this);
    if (!placement.advice.empty()) reporter_->notice(placement.advice);
  });
}

Comm::~Comm() = default;

MPI_Comm Comm::handle() const { return communicator_ ? *communicator_ : MPI_COMM_SELF; }

void Comm::together(FunctionRef<void()> work) {
  std::optional<Failure> failure;
  try {
    work();
  } catch (const AgreedError&) {
    throw;
  } catch (const Error& error) {
    failure.emplace(Failure::message_of(error), error.kind());
  } catch (const std::bad_alloc&) {
    failure.emplace("out of memory; run on more ranks, with more memory among them");
  } catch (const std::exception& error) {
    failure.emplace(error.what());
  }
  if (!failure) return agree();
  if (size_ == 1) throw AgreedError(Failure::message_of(*failure), failure->kind());
  check_for_failures(handle(), {1, {}});
  throw_agreed(&*failure);
}

void Comm::throw_agreed(const Failure* own_error) {
  const int speaker =
      mpi::all_reduce(boost(), own_error != nullptr ? rank_ : size_, mpi::minimum<int>());
  std::pair<Message, Error::Kind> report;
  if (own_error != nullptr) report = {Failure::message_of(*own_error), own_error->kind()};
  mpi::broadcast(boost(), report, speaker);
  throw AgreedError(report.first, report.second);
}

std::array<u64, 2> Comm::sum_pair(u64 first, u64 second) {
  if (size_ == 1) return {first, second};
  const Profile::Waiting waiting(*profile_);
  const FailureCheck all = check_for_failures(handle(), {0, {first, second}});
  if (all.failures != 0) throw_agreed(nullptr);
  return all.sums;
}

u64 Comm::max(u64 value) {
  if (size_ == 1) return value;
  agree();
  return mpi::all_reduce(boost(), value, mpi::maximum<u64>());
}

u64 Comm::sum_before(u64 value) {
  if (size_ == 1) return 0;
  agree();
  u64 before = 0;
  check_mpi(MPI_Exscan(&value, &before, 1, MPI_UINT64_T, MPI_SUM, handle()), "MPI_Exscan");
  return rank_ == 0 ? 0 : before;
}

u64 Comm::sum_on_node(u64 value) {
  if (size_ == 1) return value;
  agree();
  return mpi::all_reduce(*node_, value, std::plus<u64>());
}

void Comm::reduce_each(std::span<u64> values, MPI_Op operation) {
  if (size_ == 1) return;
  agree();
  const Profile::Waiting waiting(*profile_);
  // MPI takes scratch space as large as the message, so the budget bounds each call.
  const size_t step = std::min(buffer_bytes_ / 2, kGiB) / sizeof(u64);
  for (size_t done = 0; done < values.size(); done += step) {
    const size_t count = std::min(step, values.size() - done);
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, &values[done], static_cast<int>(count), MPI_UINT64_T,
                            operation, handle()),
              "MPI_Allreduce");
    profile_->count_round(count * sizeof(u64));
  }
}

void Comm::gather_bytes(const void* value, size_t bytes, void* values) {
  if (size_ == 1) {
    std::memcpy(values, value, bytes);
    return;
  }
  agree();
  const int count = static_cast<int>(bytes);
  check_mpi(MPI_Allgather(value, count, MPI_BYTE, values, count, MPI_BYTE, handle()),
            "MPI_Allgather");
}

void Comm::all_to_all_bytes(const void* values, size_t bytes, void* received) {
  if (size_ == 1) return;
  agree();
  const int count = static_cast<int>(bytes);
  check_mpi(MPI_Alltoall(values, count, MPI_BYTE, received, count, MPI_BYTE, handle()),
            "MPI_Alltoall");
}

Array<u64> Comm::concatenate(std::span<const u64> values) {
  std::vector<u64> ends = gather<u64>(values.size_bytes());
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  Array<u64> all(ends.back() / sizeof(u64));
  if (all.empty()) return all;
  std::copy_backward(values.begin(), values.end(), all.data() + ends[rank_] / sizeof(u64));
  all_gather_in_place(all.data(), ends);
  return all;
}

void Comm::all_gather_in_place(void* array, std::span<const u64> ends) {
  if (size_ == 1) return;
  if (ends.back() > INT_MAX) fail("cannot give every rank {}", describe_bytes(ends.back()));
  std::vector<int> starts(size_), counts(size_);
  for (int peer = 0; peer < size_; ++peer) {
    starts[peer] = peer == 0 ? 0 : static_cast<int>(ends[peer - 1]);
    counts[peer] = static_cast<int>(ends[peer]) - starts[peer];
  }
  agree();
  const Profile::Waiting waiting(*profile_);
  check_mpi(MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, array, counts.data(), starts.data(), MPI_BYTE,
                           handle()),
            "MPI_Allgatherv");
  profile_->count_round(u64(counts[rank_]) * (size_ - 1));
}

}  // namespace shardscan
