#pragma once

#include <string>
#include "cli/arguments.hpp"
#include "job/process.hpp"
#include "shardscan/shardscan.hpp"

namespace shardscan {

// Each adds its command to the command line.
void add_cluster(Command root);
void add_convert(Command root);
void add_generate(Command root);
void add_index(Command root);
void add_sweep(Command root);
void add_evaluate(Command root);
void add_explain(Command root);
void add_info(Command root);

}  // namespace shardscan
