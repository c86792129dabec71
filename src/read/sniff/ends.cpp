// What must be true of the two ends of a table of edges:
// - together they are nearly a key, unless no pair is;
// - an end determines the other columns of its side, and not the reverse;
// - they are of one kind, if any two columns of names are;
// - a heading that names an end has a partner.
// Among the pairs that pass, headings and column order give the default, the "usual" pair. Another
// pair, a "rival", replaces it only on much stronger evidence (see column_pairs.hpp).
#include "read/sniff/ends.hpp"

#include "read/sniff/candidates.hpp"
#include "read/sniff/end_checks.hpp"

namespace shardscan {
namespace {

/// A rival that leads by kDoubtBits, or by half that if the usual pair is weak, has the table
/// refused. From kLeadBits on, it may replace the usual pair.
constexpr double kDoubtBits = 4, kLeadBits = 6;

class EndChooser {
 public:
  explicit EndChooser(const Columns& columns) : columns_(columns), candidates_(columns) {
    find_usual();
  }

  [[nodiscard]] Ends choose() const {
    std::vector<ColumnPair> rivals;
    std::ranges::copy_if(candidates_.pairs(), std::back_inserter(rivals),
                         [&](auto& pair) { return is_rival(pair); });
    if (rivals.empty()) return {usual_};
    const double most = std::ranges::max(rivals, {}, &ColumnPair::bits).bits;
    // Among those that are about as likely, column order decides again.
    const ColumnPair& rival = *std::ranges::find_if(
        rivals, [&](auto& pair) { return pair.bits > most - kDoubtBits / 2; });
    const double lead = most - usual_.bits;
    const bool is_weak =
        usual_.bits <= -kDoubtBits || (!usual_.is_key() && rival.is_key() && rival.bits > 0);
    if (lead < (is_weak ? kDoubtBits / 2 : kDoubtBits) && !fails_beside(rival)) return {usual_};
    // Two other numbers, such as a price and a total, may be related without being ends.
    const bool is_apart = !usual_.has(rival.source) && !usual_.has(rival.target) &&
                          columns_[rival.source].kind == Kind::whole &&
                          !usual_.is_like_categories() && rival.bits < 8 * kProofBits;
    const bool is_out = usual_.bits <= -kLeadBits ||
                        (usual_.bits < (is_apart ? -kDoubtBits : 0) && rival.is_proved());
    const bool may_be_weights = columns_.width == 3 && columns_.header.empty() &&
                                rival.bits < kDoubtBits && may_be_weighted(usual_, rival);
    if (lead >= kLeadBits && !rival.is_like_categories() && !may_be_weights &&
        (is_out || (rival.bits >= 2 && !is_apart)))
      return {rival};
    if (Message cause = check_scope(columns_, usual_); !cause.empty())
      return {usual_, std::move(cause)};
    return {rival,
            message("it is not clear which columns are the ends of the edges: pass {}, or {}",
                    describe(rival), describe(usual_))};
  }

 private:
  using Kind = SampleColumn::Kind;

  [[nodiscard]] Message describe(const ColumnPair& pair) const {
    return message("{} if they are columns {} and {}",
                   columns_option(columns_, {&pair.source, 1}, {&pair.target, 1}),
                   columns_.describe(pair.source), columns_.describe(pair.target));
  }

  void find_usual() {
    for (const NamedPair& named : candidates_.named()) {
      usual_ = candidates_.examine(named.source, named.target);
      const bool describes_others =
          candidates_.is_attribute(named.source) && candidates_.is_attribute(named.target);
      const auto is_better = [&](const ColumnPair& other) {
        return !other.has(named.source) && !other.has(named.target) && other.is_key() &&
               other.bits > 0;
      };
      // pandas puts _x and _y after the attributes that it merges in.
      const bool is_merged = columns_.header[named.source].ends_with("_x");
      const bool is_doubtful =
          (is_merged && (candidates_.is_dependent(usual_) || !usual_.is_key())) ||
          candidates_.is_attribute(named.source) || candidates_.is_attribute(named.target) ||
          (usual_.is_like_categories() && std::ranges::any_of(candidates_.pairs(), is_better));
      if (named.is_bare || !(named.names_vertices ? describes_others : is_doubtful)) {
        is_named_ = named.names_vertices;
        return;
      }
    }
    // A key such as src=7 is an end, unless it says where a table of two ends came from.
    const u32 first = candidates_.places()[0], second = candidates_.places()[1];
    for (u32 key = columns_.width; key < columns_.size() && first < columns_.width; ++key) {
      usual_ = candidates_.examine(key, first);
      // A single folder has one value, which says nothing against it.
      if (columns_[key].values.size() == 1) usual_.bits += kConstantBits;
      if (columns_.is_headed(key, names_end) && are_of_one_kind(columns_[key], columns_[first]) &&
          !(second < columns_.width && columns_.is_headed(second, names_vertex)) &&
          (columns_[key].kind == Kind::whole || usual_.common > 0 ||
           !are_of_one_kind(columns_[first], columns_[second])))
        return;
    }
    const std::vector<ColumnPair>& pairs = candidates_.pairs();
    const auto free =
        std::ranges::find_if(pairs, [&](auto& pair) { return !candidates_.is_dependent(pair); });
    usual_ = free == pairs.end() || may_be_weighted(pairs[0], *free) ? pairs[0] : *free;
  }

  /// A source may have only one target, as a child has one parent. That alone does not make an end
  /// of the numbers after them.
  [[nodiscard]] bool may_be_weighted(const ColumnPair& first, const ColumnPair& other) const {
    const SampleColumn& numbers = columns_[other.target];
    return other.target > first.target && numbers.kind == Kind::whole && !other.is_proved() &&
           !columns_.is_headed(other.target, names_vertex) &&
           (candidates_.places().size() == 3 ||
            (numbers.values.size() <= 10 &&
             2 * numbers.values.size() < columns_[first.target].values.size()));
  }

  /// Whether the usual pair lacks what ends must have, and `other` has it.
  [[nodiscard]] bool fails_beside(const ColumnPair& other) const {
    const SampleColumn &a = columns_[other.source], &b = columns_[other.target];
    if (!other.is_key() || !are_of_one_kind(a, b) || other.bits < -1.5) return false;
    if (usual_.is_like_categories())
      return other.bits > 0 && std::min(a.values.size(), b.values.size()) > usual_.names;
    return !are_of_one_kind(columns_[usual_.source], columns_[usual_.target]) &&
           (a.kind == Kind::text || a.shape.starts_with('0')) &&
           (other.bits > 0 || !(a.is_distinct() || b.is_distinct()));
  }

  [[nodiscard]] bool is_rival(const ColumnPair& pair) const {
    const bool has_source = usual_.has(pair.source), has_target = usual_.has(pair.target);
    if ((has_source && has_target) || candidates_.is_dependent(pair)) return false;
    // "source" may also say where a row came from, and then shares no name with the target.
    if (is_named_)
      return usual_.common == 0 && pair.is_proved() && pair.common > 0 &&
             (has_source || has_target);
    if (fails_beside(pair)) return true;
    // An index meets an end that ascends with it, and then gives self-loops.
    if (pair.is_like_categories() && columns_[pair.source].is_counter) return false;
    const SampleColumn &source = columns_[usual_.source], &target = columns_[usual_.target];
    const size_t fewest = std::min(source.values.size(), target.values.size());
    // A name and a number are no rival to two names, unless those hardly vary.
    if (!are_of_one_kind(columns_[pair.source], columns_[pair.target]) &&
        are_of_one_kind(source, target) && !source.is_distinct() && !target.is_distinct() &&
        fewest > 2 && pair.bits - usual_.bits < kDoubtBits)
      return false;
    if (usual_.is_proved() && pair.bits < 3 * usual_.bits) return false;

    return !(pair.is_like_categories() && pair.names <= std::max<size_t>(fewest, 12)) &&
           candidates_.bits_of_description(usual_, pair) < kDoubtBits;
  }

  const Columns& columns_;
  EndCandidates candidates_;
  /// The pair that headings or column order suggest, and whether its headings name vertices.
  ColumnPair usual_;
  bool is_named_ = false;
};

}  // namespace

Ends choose_ends(const Columns& columns) {
  Ends ends = EndChooser(columns).choose();
  if (ends.refusal.empty()) ends.refusal = check_ends(columns, ends.pair);
  return ends;
}

}  // namespace shardscan
