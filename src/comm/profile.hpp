#pragma once

#include <string_view>
#include <vector>

#include "base/stopwatch.hpp"
#include "base/types.hpp"

namespace shardscan {

struct Traffic {
  u64 bytes_sent = 0;
  u64 rounds = 0;
};

/// Where one rank's time and traffic went, stage by stage. For the main thread only.
class Profile {
 public:
  struct Stage {
    std::string_view name;
    /// Seconds.
    double work = 0, waiting = 0;
    u64 bytes_sent = 0;
  };

  /// Counts its own lifetime as time spent on other ranks and the network.
  class Waiting {
   public:
    explicit Waiting(Profile& profile) : profile_(profile) {}
    Waiting(const Waiting&) = delete;
    ~Waiting() { profile_.waiting_ += watch_.seconds(); }

   private:
    Profile& profile_;
    Stopwatch watch_;
  };

  void count_round(u64 bytes_sent) {
    count_bytes(bytes_sent);
    ++traffic_.rounds;
  }
  void count_bytes(u64 bytes_sent) { traffic_.bytes_sent += bytes_sent; }

  /// Adds all since the last call to the stage. Every rank names the same stages in the same order,
  /// by literals.
  void end_stage(std::string_view name);

  [[nodiscard]] const Traffic& traffic() const { return traffic_; }
  /// In the order in which they first ended.
  [[nodiscard]] const std::vector<Stage>& stages() const { return stages_; }

 private:
  Traffic traffic_;
  std::vector<Stage> stages_;
  Stopwatch lap_;
  double waiting_ = 0;
  u64 bytes_in_stages_ = 0;
};

}  // namespace shardscan
