#include "read/parse/syntax/bv_lists.hpp"

#include <algorithm>
#include <numeric>

namespace shardscan {
namespace {

[[noreturn]] void damaged_lists() {
  bad_line(0, "the lists are damaged, or the .properties file is another graph's");
}

/// Adds a zigzag-coded offset: 0, 1, 2, 3, 4 stand for 0, -1, 1, -2, 2.
u64 beside(u64 vertex, u64 folded) {
  return folded % 2 == 0 ? vertex + folded / 2 : vertex - (folded + 1) / 2;
}

[[noreturn]] void unsupported(std::string_view key, std::string_view value) {
  bad_line(0, "the WebGraph property {} is {}, which is not supported", key, excerpt(value));
}

void apply_flag(BvCoding& coding, std::string_view flag) {
  const size_t cut = flag.rfind('_');
  const std::map<std::string_view, Code*> parts{
      {"OUTDEGREES", &coding.degrees},       {"REFERENCES", &coding.references},
      {"BLOCK_COUNT", &coding.block_counts}, {"BLOCKS", &coding.blocks},
      {"RESIDUALS", &coding.residuals},      {"OFFSETS", &coding.offsets}};
  const std::map<std::string_view, Code> codes{
      {"UNARY", Code::unary}, {"GAMMA", Code::gamma}, {"DELTA", Code::delta}, {"ZETA", Code::zeta}};
  const auto part = parts.find(flag.substr(0, cut));
  const auto code = codes.find(flag.substr(cut + 1));
  if (part == parts.end() || code == codes.end()) unsupported("compressionflags", flag);
  *part->second = code->second;
}

}  // namespace

BvCoding BvCoding::of(const Properties& properties) {
  const auto text = [&](const char* key) {
    return properties.contains(key) ? properties.at(key) : "";
  };
  const auto number = [&](const char* key, std::optional<u64> usual, u64 least, u64 most) {
    if (text(key).empty() && !usual) bad_line(0, "the .properties file does not give {}", key);
    const auto value = text(key).empty() ? usual : parse_unsigned(text(key));
    if (!value || *value < least || *value > most) unsupported(key, text(key));
    return *value;
  };
  if (!text("graphclass").ends_with("BVGraph")) unsupported("graphclass", text("graphclass"));
  if (!text("endianness").empty() && text("endianness") != "big")
    unsupported("endianness", text("endianness"));
  number("version", 0, 0, 0);
  BvCoding coding;
  coding.vertices = number("nodes", {}, 0, ~u64{0});
  coding.arcs = number("arcs", {}, 0, ~u64{0});
  coding.window = number("windowsize", {}, 0, 1 << 16);
  coding.least_interval = number("minintervallength", {}, 0, kMaxVertices);
  coding.zeta_k = number("zetak", coding.zeta_k, 1, 32);
  const std::string flags = text("compressionflags");
  for (const std::string_view flag : split(flags, "| ")) {
    if (!flag.empty()) apply_flag(coding, flag);
  }
  // Only webgraph-rs states the endianness, and it has one code for blocks and their count.
  if (!text("endianness").empty() && flags.find("BLOCK_COUNT") == std::string::npos)
    coding.block_counts = coding.blocks;
  return coding;
}

u64 BvDecoder::read_distance(BitReader& bits, u64 vertex) const {
  const u64 distance = coding_.window == 0 ? 0 : bits.read(coding_.references, coding_.zeta_k);
  if (distance > std::min(coding_.window, vertex)) damaged_lists();
  return distance;
}

u64 BvDecoder::referent(BitReader bits, u64 vertex) const {
  return bits.read(coding_.degrees, coding_.zeta_k) == 0 ? vertex
                                                         : vertex - read_distance(bits, vertex);
}

Vertex BvDecoder::checked(u64 target) const {
  if (target >= coding_.vertices) damaged_lists();
  return static_cast<Vertex>(target);
}

void BvDecoder::copy_blocks(BitReader& bits, std::span<const Vertex> earlier) {
  const u64 blocks = bits.read(coding_.block_counts, coding_.zeta_k);
  for (u64 block = 0; block <= blocks; ++block) {
    const u64 length = block == blocks
                           ? earlier.size()
                           : bits.read(coding_.blocks, coding_.zeta_k) + (block > 0 ? 1 : 0);
    if (length > earlier.size()) damaged_lists();
    if (block % 2 == 0)
      copied_.insert(copied_.end(), earlier.begin(),
                     earlier.begin() + static_cast<std::ptrdiff_t>(length));
    earlier = earlier.subspan(length);
  }
}

void BvDecoder::read_intervals(BitReader& bits, u64 vertex, u64 most) {
  u64 end = 0;
  for (u64 count = bits.gamma(), interval = 0; interval < count; ++interval) {
    const Vertex first =
        checked(interval == 0 ? beside(vertex, bits.gamma()) : end + bits.gamma() + 1);
    const u64 length = bits.gamma() + coding_.least_interval;
    end = checked(first + length - 1) + u64{1};
    if (intervals_.size() + length > most) damaged_lists();
    intervals_.resize(intervals_.size() + length);
    std::iota(intervals_.end() - static_cast<std::ptrdiff_t>(length), intervals_.end(), first);
  }
}

void BvDecoder::decode(BitReader& bits, u64 vertex,
                       FunctionRef<std::span<const Vertex>(u64)> list_of,
                       std::vector<Vertex>& list) {
  const u64 degree = bits.read(coding_.degrees, coding_.zeta_k);
  list.clear();
  if (degree == 0) return;
  copied_.clear();
  intervals_.clear();
  residuals_.clear();
  if (const u64 distance = read_distance(bits, vertex))
    copy_blocks(bits, list_of(vertex - distance));
  if (copied_.size() > degree || degree > std::min(coding_.vertices, coding_.arcs)) damaged_lists();
  if (copied_.size() < degree && coding_.least_interval > 0)
    read_intervals(bits, vertex, degree - copied_.size());
  for (u64 left = degree - copied_.size() - intervals_.size(); left > 0; --left) {
    const u64 gap = bits.read(coding_.residuals, coding_.zeta_k);
    residuals_.push_back(
        checked(residuals_.empty() ? beside(vertex, gap) : residuals_.back() + gap + 1));
  }

  list.swap(residuals_);
  for (std::vector<Vertex>* part : {&intervals_, &copied_}) {
    if (part->empty()) continue;
    if (list.empty()) {
      list.swap(*part);
      continue;
    }
    merged_.resize(list.size() + part->size());
    std::ranges::merge(list, *part, merged_.begin());
    list.swap(merged_);
    if (std::ranges::adjacent_find(list) != list.end()) damaged_lists();
  }
}

}  // namespace shardscan
