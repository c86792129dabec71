#pragma once

#include "read/sniff/column_pairs.hpp"

namespace shardscan {

/// Why two columns cannot be taken for the ends, however the other pairs look, with advice for the
/// user; empty if they can.
Message check_ends(const Columns& columns, const ColumnPair& ends);

/// Of those checks, the one for ids that are unique only together with another column of their
/// side.
Message check_scope(const Columns& columns, const ColumnPair& ends);

/// "--columns 1,3", as it can be pasted.
Message columns_option(const Columns& columns, std::span<const u32> source,
                       std::span<const u32> target);
/// A refusal's cause, and then the option that reads these ends all the same.
Message with_way_to_insist(const Message& cause, const Columns& columns, const ColumnPair& ends);

}  // namespace shardscan
