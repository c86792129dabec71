#include "write/report/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "write/report/html.hpp"

namespace shardscan {
namespace {

constexpr double kLeft = 56, kRight = 16, kTop = 22, kBottom = 40;

std::string tick_label(double value) {
  for (const auto& [unit, suffix] : {std::pair{1e9, "G"}, {1e6, "M"}, {1e3, "k"}}) {
    if (std::abs(value) >= unit) return fmt::format("{:.4g}{}", value / unit, suffix);
  }
  return fmt::format("{:.4g}", value + 0.0);
}

}  // namespace

Axis Axis::linear(std::string title, double low, double high, bool whole_numbers) {
  if (high - low < 1e-6) high = low + (whole_numbers ? 1 : 0.1);
  const double rough = std::max((high - low) / 5, whole_numbers ? 1.0 : 0.0);
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double step = power * (rough <= power       ? 1
                               : rough <= 2 * power ? 2
                               : rough <= 5 * power ? 5
                                                    : 10);
  Axis axis{std::move(title), {}, false};
  const auto last = std::llround(std::ceil(high / step - 1e-9));
  for (auto tick = std::llround(std::floor(low / step + 1e-9)); tick <= last; ++tick) {
    axis.ticks.push_back(static_cast<double>(tick) * step);
  }
  return axis;
}

Axis Axis::logarithmic(std::string title, double low, double high) {
  Axis axis{std::move(title), {std::pow(10, std::floor(std::log10(low)))}, true};
  do {
    axis.ticks.push_back(10 * axis.ticks.back());
  } while (axis.ticks.back() < high);
  return axis;
}

double Axis::place(double value) const {
  if (is_logarithmic)
    return std::log(value / ticks.front()) / std::log(ticks.back() / ticks.front());
  return (value - ticks.front() + padding) / (ticks.back() - ticks.front() + 2 * padding);
}

Chart::Chart(Axis x, Axis y, double width, double height)
    : x_(std::move(x)), y_(std::move(y)), width_(width), height_(height) {
  const double bottom = height_ - kBottom;
  for (const double tick : y_.ticks) {
    const double at = on_page({x_.ticks[0], tick}).y;
    body_ +=
        fmt::format(R"(<path d="M{} {:.1f}H{}" stroke="#e3e6ec"/>)", kLeft, at, width_ - kRight);
    if (y_.is_logarithmic && tick < 1) continue;
    body_ += fmt::format(R"(<text x="{}" y="{:.1f}" text-anchor="end">{}</text>)", kLeft - 6,
                         at + 4, tick_label(tick));
  }
  for (const double tick : x_.ticks) {
    body_ += fmt::format(
        R"(<path d="M{0:.1f} {1}v4" stroke="#8791a3"/><text x="{0:.1f}" y="{2}" text-anchor="middle">{3}</text>)",
        on_page({tick, y_.ticks[0]}).x, bottom, bottom + 17, tick_label(tick));
  }
  body_ += fmt::format(R"(<path d="M{} {}H{}" stroke="#8791a3"/>)", kLeft, bottom, width_ - kRight);
  body_ += fmt::format(R"(<text x="{}" y="{}" text-anchor="middle">{}</text>)",
                       (kLeft + width_ - kRight) / 2, height_ - 5, x_.title);
  body_ += fmt::format(
      R"svg(<text transform="translate(12 {}) rotate(-90)" text-anchor="middle">{}</text>)svg",
      (kTop + bottom) / 2, y_.title);
}

Point Chart::on_page(Point point) const {
  return {kLeft + x_.place(point.x) * (width_ - kLeft - kRight),
          height_ - kBottom - y_.place(point.y) * (height_ - kTop - kBottom)};
}

void Chart::line(const std::vector<Point>& points, std::string_view colour) {
  constexpr size_t kMostDots = 30;
  std::string path;
  for (const Point& point : points) {
    const Point at = on_page(point);
    path += fmt::format("{:.1f},{:.1f} ", at.x, at.y);
    if (points.size() <= kMostDots)
      body_ +=
          fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.5" fill="{}"/>)", at.x, at.y, colour);
  }
  body_ += fmt::format(
      "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"1.8\"/>\n", path, colour);
}

void Chart::bar(double left, double right, double top, std::string_view colour,
                std::string_view tooltip) {
  const Point corner = on_page({left, top}), opposite = on_page({right, y_.ticks[0]});
  body_ += fmt::format(
      "<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{:.1f}\" "
      "fill=\"{}\"><title>{}</title></rect>\n",
      corner.x, corner.y, opposite.x - corner.x, opposite.y - corner.y, colour, tooltip);
}

void Chart::mark(double x, std::string_view label) {
  const double at = on_page({x, y_.ticks[0]}).x;
  body_ += fmt::format(R"(<path d="M{:.1f} {}V{}" stroke="#1d2430" stroke-dasharray="4 3"/>)", at,
                       kTop - 4, height_ - kBottom);
  body_ += fmt::format(R"(<text x="{:.1f}" y="{}" text-anchor="middle">{}</text>)",
                       std::clamp(at, 70.0, width_ - 70), kTop - 9, label);
}

void Chart::caption(std::string_view text) {
  body_ += fmt::format(R"(<text x="{}" y="{}" text-anchor="end">{}</text>)", width_ - kRight,
                       kTop - 9, text);
}

std::string Chart::finish() const {
  return fmt::format("<div>{}</div>",
                     svg(width_, height_, y_.title + " against " + x_.title, body_));
}

}  // namespace shardscan
