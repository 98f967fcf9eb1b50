// The little drawing that the examples need, as SVG.
#pragma once

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace example {

// Okabe and Ito's colours, which stay apart under colour blindness.
inline constexpr const char* kBlue = "#0072b2";
inline constexpr const char* kRed = "#d55e00";
inline constexpr const char* kGreen = "#009e73";
inline constexpr const char* kGrey = "#8a929c";
inline constexpr const char* kBlack = "#222222";

struct Point {
  double x;
  double y;
};
using Points = std::vector<Point>;

/// Two panels side by side. What is drawn goes into the latest, in that panel's own coordinates.
class Picture {
 public:
  Picture() { svg_.precision(4); }

  void panel(const std::string& title, Point low, Point high) {
    svg_ << (left_ > 0 ? "</svg>\n" : "");
    left_ += left_ > 0 ? kSide + 60 : 50;
    low_ = low;
    high_ = high;
    key_ = left_;
    label(left_, 18, "start", "<tspan font-weight='bold'>" + title + "</tspan>");
    label(left_, kTop + kSide + 16, "start", low.x);
    label(left_ + kSide, kTop + kSide + 16, "end", high.x);
    label(left_ - 5, kTop + kSide, "end", low.y);
    label(left_ - 5, kTop + 10, "end", high.y);
    svg_ << "<svg x='" << left_ << "' y='" << kTop << "' width='" << kSide << "' height='" << kSide
         << "'><rect width='100%' height='100%' fill='none' stroke='#bbb'/>\n";
  }

  void line(const Points& points, const char* colour, const std::string& name = "",
            double width = 1.5) {
    stroke(points, " L", "", colour, name, width);
  }

  void dots(const Points& points, const char* colour, const std::string& name = "",
            double width = 4) {
    stroke(points, " M", "h0", colour, name, width);
  }

  /// Writes just above a point.
  void note(Point point, const std::string& text) {
    const auto [x, y] = pixel(point);
    label(left_ + static_cast<int>(x), kTop + static_cast<int>(y) - 8, "middle", text);
  }

  /// Shades each of `cells` by `cells` squares by `darkness(centre)`, from 0 to 1.
  void shade(int cells, const auto& darkness) {
    constexpr int kShades = 8;
    std::vector<std::string> squares(kShades + 1);
    for (int row = 0; row < cells; ++row) {
      for (int column = 0; column < cells; ++column) {
        const double dark = darkness(Point{std::lerp(low_.x, high_.x, (column + 0.5) / cells),
                                           std::lerp(high_.y, low_.y, (row + 0.5) / cells)});
        squares[std::lround(std::clamp(dark, 0.0, 1.0) * kShades)] +=
            "M" + std::to_string(column) + " " + std::to_string(row) + "h1v1h-1";
      }
    }
    for (int k = 1; k <= kShades; ++k) {
      svg_ << "<path transform='scale(" << static_cast<double>(kSide) / cells << ")' opacity='"
           << 0.6 * k / kShades << "' d='" << squares[k] << "'/>\n";
    }
  }

  void save(const std::string& path) const {
    std::ofstream file(path);
    file << "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 850 430' font-size='12' "
            "font-family='sans-serif' stroke-linecap='round' stroke-linejoin='round'>"
            "<rect width='100%' height='100%' fill='white'/>\n"
         << svg_.str() << "</svg>\n"
         << labels_.str() << "</svg>\n";
    if (!file.flush()) {
      throw std::runtime_error("cannot write " + path);
    }
  }

 private:
  static constexpr int kSide = 360;
  static constexpr int kTop = 46;

  void label(int x, int y, const char* anchor, const auto& text, const char* colour = kBlack) {
    labels_ << "<text x='" << x << "' y='" << y << "' text-anchor='" << anchor << "' fill='"
            << colour << "'>" << text << "</text>\n";
  }

  [[nodiscard]] Point pixel(Point point) const {
    return {std::round(10 * kSide * (point.x - low_.x) / (high_.x - low_.x)) / 10,
            std::round(10 * kSide * (high_.y - point.y) / (high_.y - low_.y)) / 10};
  }

  void stroke(const Points& points, const char* join, const char* end, const char* colour,
              const std::string& name, double width) {
    svg_ << "<path fill='none' stroke='" << colour << "' stroke-width='" << width << "' d='";
    for (const Point& point : points) {
      const auto [x, y] = pixel(point);
      svg_ << (&point == points.data() ? "M" : join) << x << ' ' << y << end;
    }
    svg_ << "'/>\n";
    if (!name.empty()) {
      label(key_, 37, "start", name, colour);
      key_ += 14 + 7 * static_cast<int>(name.size());
    }
  }

  std::ostringstream svg_;
  std::ostringstream labels_;
  Point low_{};
  Point high_{};
  int left_ = 0;
  int key_ = 0;
};

}  // namespace example
