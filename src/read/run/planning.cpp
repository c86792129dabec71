#include "read/run/planning.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "comm/structured.hpp"
#include "read/run/sampling.hpp"
#include "read/sniff/selection.hpp"
#include "read/sniff/signatures.hpp"

namespace shardscan {

Listing list_sources(Comm& comm, const std::vector<std::string>& inputs) {
  if (inputs.empty()) fail_usage("no input is given");
  if (std::ranges::count(inputs, "-") > 1) fail_usage("standard input is given twice");
  Listing listing;
  if (comm.rank() == 0) listing = list_inputs(inputs);
  broadcast(comm, listing);
  return listing;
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

/// Every rank gathers every sample, so with many parts each keeps only a few rows.
void shorten(SampledTable& table, size_t parts) {
  constexpr size_t kRowsOfAllParts = 4096, kLeastRows = 8;
  const size_t kept = table.preamble.rows + std::max(kRowsOfAllParts / parts, kLeastRows);
  table.is_whole &= table.rows.size() <= kept;
  table.rows.resize(std::min(table.rows.size(), kept));
  table.rows.shrink_to_fit();
}

/// Samples every chosen source. With a `follower`, one of many small parts that are not sampled, it
/// also finds the spec that those may borrow.
PlannedParts plan_each(Comm& comm, const Listing& chosen, const std::vector<Source>& all,
                       const Request& request, const Source* follower = nullptr) {
  const std::vector<Source>& sources = chosen.sources;
  // One rank goes through a compressed archive once, where several would each have to.
  const auto examiner_of = [&](size_t index) {
    return sources[index].can_seek ? static_cast<int>(index % comm.size()) : 0;
  };
  PlannedParts planned;
  std::vector<std::unique_ptr<Lookahead>> streams(sources.size());
  std::vector<Finding> own;
  for (size_t index = 0; index < sources.size(); ++index) {
    if (examiner_of(index) != comm.rank()) continue;
    own.push_back(examine_file(sources[index], all, request, *planned.opener, streams[index]));
    shorten(own.back().table, sources.size());
  }
  std::vector<std::vector<Finding>> by_rank = gather_structured(comm, std::move(own));
  std::vector<Finding> files(sources.size());
  for (size_t index = sources.size(); index-- > 0;) {
    files[index] = std::move(by_rank[examiner_of(index)].back());
    by_rank[examiner_of(index)].pop_back();
  }
  by_rank.clear();
  planned.left_out = chosen.left_out;
  const std::vector<Finding*> parts = select_parts(files, request, planned.left_out);
  if (follower != nullptr) planned.followers = find_model(parts, *follower);
  // Unlike SampledTable::is_result, this holds for one that has been saved again, or as Parquet.
  planned.is_result =
      parts[0]->table.header().size() >= 4 && parts[0]->table.header()[3] == "also_in";
  for (Finding* file : parts) {
    if (planned.is_blank && (file->rows > 0 || file->part.spec.as<TableSpec>() == nullptr)) {
      planned.is_blank = false;
      planned.main_part = planned.parts.size();
    }
    planned.parts.push_back(std::move(file->part));
    planned.open_streams.push_back(std::move(streams[file - files.data()]));
  }
  return planned;
}

}  // namespace

PlannedParts plan_parts(Comm& comm, const std::vector<Source>& sources, const Request& request,
                        bool may_follow) {
  Listing all;
  if (comm.rank() == 0) all = expand_archives(sources);
  for (const Source& source : all.sources) try {
      if (source.found == Source::Found::in_archive) refuse_foreign_member(source);
    } catch (const LineError& error) {
      error.raise(source.path);
    }
  broadcast(comm, all);
  const Listing chosen = matching_sources(all, request.options.member);
  if (!may_follow) return plan_each(comm, chosen, all.sources, request);
  Listing sampled = chosen;
  const std::vector<Source> followers = take_followers(sampled.sources);
  if (followers.empty()) return plan_each(comm, chosen, all.sources, request);
  PlannedParts planned = plan_each(comm, sampled, sampled.sources, request, followers.data());
  if (!planned.followers) return plan_each(comm, chosen, all.sources, request);
  const auto start_of = [&](int rank) {
    return followers.data() + even_split(followers.size(), rank, comm.size());
  };
  planned.followers->own.assign(start_of(comm.rank()), start_of(comm.rank() + 1));
  planned.follower_count = followers.size();
  return planned;
}

}  // namespace shardscan
