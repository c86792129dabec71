#include "read/run/lookalike_names.hpp"

#include <utf8proc.h>

#include "base/text.hpp"
#include "comm/exchange.hpp"

namespace shardscan {
namespace {

/// A hash of how the name looks, and whether that is not how it is written.
std::pair<u64, bool> hash_of_look(std::string_view name) {
  const std::hash<std::string_view> hash;
  if (std::ranges::all_of(name, [](char c) { return (c & 0x80) == 0; })) return {hash(name), false};
  const auto as_space = [](utf8proc_int32_t code_point, void*) {
    return utf8proc_category(code_point) == UTF8PROC_CATEGORY_ZS ? ' ' : code_point;
  };
  u8* mapped = nullptr;
  const auto length = utf8proc_map_custom(
      reinterpret_cast<const u8*>(name.data()), static_cast<utf8proc_ssize_t>(name.size()), &mapped,
      static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_IGNORE), as_space,
      nullptr);  // NOLINT(*EnumCastOutOfRange): flags.
  const std::unique_ptr<u8, decltype(&std::free)> owner(mapped, std::free);
  const std::string_view look =
      length < 0 ? name
                 : trim({reinterpret_cast<const char*>(mapped), static_cast<size_t>(length)});
  return {hash(look), look != name};
}

}  // namespace

std::optional<std::string> find_lookalike_names(Comm& comm, const Names& names) {
  if (names.own.numeric) return std::nullopt;
  const Strings& own = names.own.texts;
  Array<u64> looks(own.size());
  const u64 unusual = comm.team().sum(own.size(), [&](size_t at) {
    const auto [look, differs] = hash_of_look(own[at]);
    looks[at] = look;
    return differs ? 1 : 0;
  });
  if (comm.sum(unusual) == 0) return std::nullopt;

  Array<Keyed> held = exchange_all<Keyed>(comm, own.size(), [&](size_t at, Outbox& out) {
    out.send(static_cast<int>(scale_to(mix(looks[at]), comm.size())),
             Keyed{.value = names.partition.first() + at, .key = looks[at]});
  });
  sort_ascending(held);
  u64 first = kNoVertex;
  for (size_t at = 1; at < held.size(); ++at) {
    if (held[at].key == held[at - 1].key)
      first = std::min({first, held[at].value, held[at - 1].value});
  }
  comm.min_each({&first, 1});
  if (first == kNoVertex) return std::nullopt;
  return fetch_names(comm, names, std::array{static_cast<Vertex>(first)})[0];
}

}  // namespace shardscan
