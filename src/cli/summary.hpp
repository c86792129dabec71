#pragma once

#include <string>
#include "cli/arguments.hpp"
#include "shardscan/shardscan.hpp"

// What the commands say on standard error when they are done.
namespace shardscan {

void print_clustering(const Invocation& invocation, const Statistics& all,
                      const std::string& score);
void print_sweep(const Invocation& invocation, const Statistics& all, const std::string& score);
void print_written(const Invocation& invocation, const std::string& path, const GraphInfo& info);

}  // namespace shardscan
