#include "write/report/layout.hpp"

#include <algorithm>
#include <complex>

namespace shardscan {
namespace {

using Vector = std::complex<double>;

/// Fruchterman and Reingold's forces, with a pull to the middle that keeps components together.
std::vector<Vector> settle(size_t count, const std::vector<Spring>& springs) {
  constexpr int kSteps = 400;
  constexpr double kGoldenAngle = 2.399963, kPull = 0.6;
  std::vector<Vector> places(count);
  for (size_t at = 0; at < count; ++at) {
    places[at] = std::polar(std::sqrt(static_cast<double>(at) + 0.5),
                            kGoldenAngle * static_cast<double>(at));
  }
  for (int step = 0; step < kSteps; ++step) {
    std::vector<Vector> forces(count);
    for (size_t a = 0; a < count; ++a) {
      forces[a] -= kPull * places[a];
      for (size_t b = 0; b < a; ++b) {
        const Vector apart = places[a] - places[b], push = apart / (std::norm(apart) + 1e-4);
        forces[a] += push;
        forces[b] -= push;
      }
    }
    for (const Spring& spring : springs) {
      const Vector apart = places[spring.a] - places[spring.b],
                   pull = spring.strength * std::abs(apart) * apart;
      forces[spring.a] -= pull;
      forces[spring.b] += pull;
    }
    const double reach =
        0.2 * std::sqrt(count) * std::pow(1 - static_cast<double>(step) / kSteps, 2);
    for (size_t at = 0; at < count; ++at)
      places[at] += forces[at] * std::min(0.1, reach / (std::abs(forces[at]) + 1e-9));
  }
  return places;
}

void stretch_to(Point box, double margin, std::vector<Vector>& places) {
  const auto fit = [&](double length, const auto& coordinate) {
    const auto [least, most] =
        std::minmax_element(places.begin(), places.end(),
                            [&](Vector a, Vector b) { return coordinate(a) < coordinate(b); });
    return std::pair((coordinate(*least) + coordinate(*most)) / 2,
                     (length - 2 * margin) / (coordinate(*most) - coordinate(*least) + 1e-3));
  };
  const auto [middle_x, scale_x] = fit(box.x, [](Vector place) { return place.real(); });
  const auto [middle_y, scale_y] = fit(box.y, [](Vector place) { return place.imag(); });
  for (Vector& place : places) {
    place = {box.x / 2 + (place.real() - middle_x) * scale_x,
             box.y / 2 + (place.imag() - middle_y) * scale_y};
  }
}

}  // namespace

std::vector<Point> lay_out(const std::vector<double>& radii, const std::vector<Spring>& springs,
                           Point box) {
  if (radii.empty()) return {};
  std::vector<Vector> places = settle(radii.size(), springs);
  stretch_to(box, *std::max_element(radii.begin(), radii.end()) + 12, places);
  constexpr int kSweeps = 80;
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (size_t a = 0; a < places.size(); ++a) {
      for (size_t b = 0; b < a; ++b) {
        const Vector apart = places[a] - places[b] + Vector(1e-3, 1e-3);
        const double overlap = radii[a] + radii[b] - std::abs(apart);
        if (overlap <= 0) continue;
        places[a] += apart * (overlap / 2 / std::abs(apart));
        places[b] -= apart * (overlap / 2 / std::abs(apart));
      }
      places[a] = {std::clamp(places[a].real(), radii[a], box.x - radii[a]),
                   std::clamp(places[a].imag(), radii[a], box.y - radii[a])};
    }
  }
  std::vector<Point> points;
  points.reserve(places.size());
  for (const Vector& place : places) points.push_back({place.real(), place.imag()});
  return points;
}

}  // namespace shardscan
