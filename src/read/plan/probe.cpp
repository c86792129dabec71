#include "read/plan/probe.hpp"

#include <algorithm>

#include "read/stream/lines.hpp"

namespace shardscan {

bool Probe::is_named(std::initializer_list<std::string_view> extensions) const {
  return std::ranges::find(extensions, source().extension()) != extensions.end();
}

std::span<const std::string> Probe::windows() {
  if (windows_) return *windows_;
  std::vector<std::string>& windows = windows_.emplace();
  constexpr u64 kWindows = 3, kWindowBytes = 16 * kKiB;
  const u64 seen = part_.mark_bytes + head_.text.size();
  if (!is_plain() || head_.is_whole_file || source().bytes <= seen) return windows;
  for (u64 window = 0; window < kWindows; ++window) {
    const auto place = [&](u64 index) {
      return source().offset + seen + even_split(source().bytes - seen, index, kWindows);
    };
    const u64 end = place(window + 1), length = std::min(kWindowBytes, end - place(window));
    Lookahead bytes(open_range(source().path, end - length, end));
    std::string_view text = bytes.peek(length);
    take_line(text);
    windows.emplace_back(text.substr(0, whole_lines(text)));
  }
  return windows;
}

const Sample& Probe::sample() {
  if (!sample_) sample_ = take_sample(head_, windows(), request_);
  return *sample_;
}

const Heading& Probe::heading() {
  if (!heading_) heading_ = find_heading(sample(), request_);
  return *heading_;
}

std::optional<Source> Probe::companion(const std::string& inner_path) const {
  const Source& own = source();
  if (own.found == Source::Found::in_archive) {
    const auto found = std::ranges::find_if(siblings_, [&](const Source& other) {
      return other.path == own.path && without_compression(other.inner_path) == inner_path;
    });
    return found == siblings_.end() ? std::nullopt : std::optional(*found);
  }
  if (!own.can_reopen) return std::nullopt;
  return find_file(own.path.substr(0, own.path.size() - own.inner_path.size()) + inner_path);
}

struct Probe::Rendered {
  std::string csv;
  Request request;
  std::optional<Probe> probe;
};

Probe& Probe::render(std::string csv) {
  rendered_ = std::make_shared<Rendered>(Rendered{std::move(csv), request_, {}});
  ReadOptions& options = rendered_->request.options;
  options.header = "yes";
  options.delimiter.assign(1, ',');
  options.comments.emplace();
  return rendered_->probe.emplace(part_, Head{rendered_->csv, true}, siblings_, rendered_->request,
                                  opener_);
}

Probe* Probe::rendered() const { return rendered_ ? &*rendered_->probe : nullptr; }

}  // namespace shardscan
