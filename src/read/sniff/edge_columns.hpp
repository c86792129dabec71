#pragma once

#include "read/sniff/columns.hpp"

namespace shardscan {

/// Chooses the columns of any kind of table as the request asks, and adds what the user should
/// know to the spec, whose description goes on to name them. Throws LineError unless the user has
/// named the ends or the sample leaves no doubt of them. The caller fills in ChosenColumns::keys.
ChosenColumns choose_columns(const Columns& columns, const Request& request, Spec& spec);

/// The spec of delimited text, but for where each file's body begins.
Spec sniff_edge_list(const Columns& columns, const Request& request);

}  // namespace shardscan
