#pragma once

#include <set>

#include "read/parse/feed.hpp"
#include "read/sniff/file.hpp"

// Spark and Hive write a table as very many small files, and planning one takes longer than reading
// it. So only a sample of such files is planned. If those agree, the others, the "followers", are
// read by the same spec, as long as each begins as one of the sample does.
namespace shardscan {

/// Takes the files that may follow others out of `sources`, and leaves a sample of them there.
std::vector<Source> take_followers(std::vector<Source>& sources);

struct Followers {
  TableSpec spec;
  /// The planned part whose counts they add to.
  size_t model = 0;
  /// What a first line may be: one of these headers, or a row of one of these shapes.
  std::set<std::string, std::less<>> headers, shapes;
  /// This rank's share.
  std::vector<Source> own;
};

/// Nothing unless the parts that are named like `follower` are plainly of one table. The caller
/// fills in Followers::own.
std::optional<Followers> find_model(std::span<Finding* const> parts, const Source& follower);

/// Fails on a file that may need a spec of its own, as on one with a bad row. The messages are not
/// meant for users: the caller plans every part and reads again.
void read_followers(Feed& feed, const Followers& followers);

}  // namespace shardscan
