#include "comm/profile.hpp"

#include <algorithm>
#include <utility>

namespace shardscan {

void Profile::end_stage(std::string_view name) {
  auto stage = std::find_if(stages_.begin(), stages_.end(),
                            [&](const Stage& known) { return known.name == name; });
  if (stage == stages_.end()) stage = stages_.insert(stage, {name});
  stage->work += std::max(0.0, lap_.lap() - waiting_);
  stage->waiting += std::exchange(waiting_, 0);
  stage->bytes_sent += traffic_.bytes_sent - bytes_in_stages_;
  bytes_in_stages_ = traffic_.bytes_sent;
}

}  // namespace shardscan
