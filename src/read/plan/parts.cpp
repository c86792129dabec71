#include "read/plan/parts.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "comm/structured.hpp"
#include "read/files/listing.hpp"
#include "read/files/selection.hpp"
#include "read/plan/planning.hpp"

namespace shardscan {

std::vector<Source> list_sources(Comm& comm, const std::vector<std::string>& inputs) {
  if (inputs.empty()) fail_usage("no input is given");
  if (std::ranges::count(inputs, "-") > 1) fail_usage("standard input is given twice");
  std::vector<Source> sources;
  if (comm.rank() == 0) sources = list_inputs(inputs);
  broadcast(comm, sources);
  return sources;
}

void read_unchanged(Comm& comm, const std::vector<Source>& sources, FunctionRef<void()> read) {
  std::exception_ptr failure;
  try {
    comm.together(read);
  } catch (const AgreedError&) {
    failure = std::current_exception();  // A change is the likelier cause, if there was one.
  }
  // Rank 0 listed them, and nodes need not agree on an inode.
  comm.together([&] {
    comm.team().run(comm.rank() == 0 ? sources.size() : 0, [&](size_t at, int) {
      if (Source::of_file(sources[at].path).stamp != sources[at].stamp)
        fail("{} changed while it was being read: run again", sources[at].path);
    });
  });
  if (failure) std::rethrow_exception(failure);
}

namespace {

PlannedParts plan_each(Comm& comm, const std::vector<Source>& chosen,
                       const std::vector<Source>& all, const Request& request) {
  // One rank goes through a compressed archive once, where several would each have to.
  const auto planner_of = [&](size_t index) {
    return chosen[index].can_seek ? static_cast<int>(index % comm.size()) : 0;
  };
  PlannedParts planned;
  std::vector<std::unique_ptr<Lookahead>> streams(chosen.size());
  std::vector<Part> own;
  for (size_t index = 0; index < chosen.size(); ++index) {
    if (planner_of(index) == comm.rank())
      own.push_back(plan_part(chosen[index], all, request, *planned.opener, streams[index]));
  }
  std::vector<std::vector<Part>> by_rank = gather_structured(comm, own);
  std::vector<Part> parts(chosen.size());
  for (size_t index = chosen.size(); index-- > 0;) {
    parts[index] = std::move(by_rank[planner_of(index)].back());
    by_rank[planner_of(index)].pop_back();
  }
  for (const size_t index : select_parts(parts, request, comm.reporter())) {
    planned.parts.push_back(std::move(parts[index]));
    planned.open_streams.push_back(std::move(streams[index]));
  }
  return planned;
}

}  // namespace

PlannedParts plan_parts(Comm& comm, const std::vector<Source>& sources, const Request& request,
                        bool may_follow) {
  std::vector<Source> all;
  if (comm.rank() == 0) all = expand_archives(sources);
  broadcast(comm, all);
  std::vector<Source> chosen = matching_sources(all, request.options.member);
  const std::vector<Source> followers = may_follow ? take_followers(chosen) : std::vector<Source>();
  if (followers.empty()) return plan_each(comm, chosen, all, request);
  PlannedParts planned = plan_each(comm, chosen, chosen, request);
  planned.followers = find_model(planned.parts, followers[0]);
  if (!planned.followers)
    return plan_each(comm, matching_sources(all, request.options.member), all, request);
  const auto start_of = [&](int rank) {
    return followers.data() + even_split(followers.size(), rank, comm.size());
  };
  planned.followers->own.assign(start_of(comm.rank()), start_of(comm.rank() + 1));
  planned.follower_count = followers.size();
  return planned;
}

}  // namespace shardscan
