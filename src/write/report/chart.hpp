#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace shardscan {

struct Point {
  double x = 0, y = 0;
};

/// Covers [low, high] with round ticks.
class Axis {
 public:
  static Axis linear(std::string title, double low, double high, bool whole_numbers = false);
  static Axis logarithmic(std::string title, double low, double high);

  /// 0 at the first tick and 1 at the last.
  [[nodiscard]] double place(double value) const;

  std::string title;
  std::vector<double> ticks;
  bool is_logarithmic = false;
  /// Room beyond the end ticks of a linear axis.
  double padding = 0;
};

/// An SVG plot, drawn in the axes' units.
class Chart {
 public:
  Chart(Axis x, Axis y, double width = 360, double height = 240);

  void line(const std::vector<Point>& points, std::string_view colour);
  /// From the bottom of the plot up to `top`.
  void bar(double left, double right, double top, std::string_view colour,
           std::string_view tooltip);
  /// A dashed upright line with a label.
  void mark(double x, std::string_view label);

  void caption(std::string_view text);

  [[nodiscard]] std::string finish() const;

 private:
  [[nodiscard]] Point on_page(Point point) const;

  Axis x_, y_;
  double width_, height_;
  std::string body_;
};

}  // namespace shardscan
