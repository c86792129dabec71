#pragma once

#include <memory>
#include <span>

#include "read/plan/layout.hpp"
#include "read/plan/request.hpp"

namespace shardscan {

/// Tells a source's compression, encoding, format and layout from its content, with its name as a
/// tie-break. What cannot be read gets a Part::refusal. `siblings` are all the sources of the
/// input. The content of a source that cannot be opened again is left in `kept_open`.
Part plan_part(const Source& source, std::span<const Source> siblings, const Request& request,
               Opener& opener, std::unique_ptr<Lookahead>& kept_open);

}  // namespace shardscan
