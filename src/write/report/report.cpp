#include "write/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/file.hpp"
#include "base/text.hpp"
#include "write/report/chart.hpp"
#include "write/report/drawings.hpp"
#include "write/report/html.hpp"
#include "write/text.hpp"

namespace shardscan {
namespace {

struct Share {
  std::string label;
  double amount;
  std::string fill;
};

std::string stacked_bar(const std::vector<Share>& shares, std::string_view label) {
  double total = 0, left = 0;
  for (const Share& share : shares) total += share.amount;
  std::string bar, legend;
  for (const Share& share : shares) {
    const double width = total > 0 ? 1000 * share.amount / total : 0;
    bar += fmt::format(R"(<rect x="{:.1f}" width="{:.1f}" height="18" fill="{}"/>)", left, width,
                       share.fill);
    legend += legend_entry(share.fill, fmt::format("{} ({:.0f}%)", share.label, width / 10));
    left += width;
  }
  return svg(1000, 22, label, bar) + legend;
}

std::string summary(const Report& report, const Statistics& all) {
  std::string body = "<div class=\"row tiles\">";
  for (const auto& [label, value] : {std::pair{"vertices", describe_count(all.vertices)},
                                     {"edges", describe_count(all.edges)},
                                     {"clusters", describe_count(all.clusters)},
                                     {"ε", all.epsilon},
                                     {"μ", std::to_string(all.mu)},
                                     {"similarity", all.similarity}}) {
    body += fmt::format("<div><b>{}</b>{}</div>", value, label);
  }
  const auto role = [](u64 count, const char* name, const char* fill) {
    return Share{describe_count(count, name), static_cast<double>(count), fill};
  };
  body += "</div><p></p>" +
          stacked_bar({role(all.cores, "core", "#3b74b8"), role(all.borders, "border", "#9dc0e6"),
                       role(all.hubs, "hub", "#1d2430"), role(all.outliers, "outlier", "#c5cad4")},
                      "Vertices by role");
  const auto warn = [&](std::string_view text) {
    body += fmt::format("<p class=\"warning\">{}</p>", text);
  };
  if (all.samples > 0)
    warn(
        fmt::format("Approximate: the index estimated similarities from {} samples.", all.samples));
  if (all.clusters == 0) warn("No cluster was found. Try a lower ε or μ, or --epsilon auto.");
  if (all.clusters == 1) warn("There is only one cluster. Try a higher ε, or --epsilon auto.");
  constexpr size_t kLongestCommand = 20000;
  if (!report.command.empty())
    body += fmt::format("<pre>{}</pre>", escape(report.command, kLongestCommand));
  return card("Result",
              report.curves.empty()
                  ? "The counts, and the command that repeats the run."
                  : "The counts at the best ε, and the command that repeats the run.",
              body, true);
}

std::string curves(const Report& report, const Statistics& all) {
  constexpr size_t kMostCurves = 10, kMostPoints = 1000;
  if (report.curves.empty()) return {};
  // Of many curves, the chosen one and an even selection are drawn.
  std::vector<const Report::Curve*> drawn;
  for (size_t at = 0; at < report.curves.size(); ++at) {
    if (at % divide_up(report.curves.size(), kMostCurves) == 0 || report.curves[at].mu == all.mu)
      drawn.push_back(&report.curves[at]);
  }
  const double chosen = parse_real(all.epsilon).value_or(0);
  const auto plot = [&](const char* title, bool whole_numbers, const auto& value) {
    std::vector<std::vector<Point>> lines;
    Point low{chosen, 0}, high{chosen, 0};
    for (const Report::Curve* curve : drawn) {
      std::vector<Point>& line = lines.emplace_back();
      for (size_t at = 0; at < curve->points.size();
           at += divide_up(curve->points.size(), kMostPoints)) {
        line.push_back({to_double(curve->points[at].epsilon), value(curve->points[at])});
        low = {std::min(low.x, line.back().x), std::min(low.y, line.back().y + 0.005)};
        high = {std::max(high.x, line.back().x), std::max(high.y, line.back().y)};
      }
    }
    Chart chart(Axis::linear("ε", low.x, high.x),
                Axis::linear(title, low.y, high.y, whole_numbers));
    for (size_t at = 0; at < lines.size(); ++at) chart.line(lines[at], colour(at));
    chart.mark(chosen, fmt::format("ε = {:.4g}, μ = {}", chosen, all.mu));
    return chart.finish();
  };
  const char* score = report.score == Score::qs ? "Qs" : "modularity";
  std::string body = "<div class=\"row\">";
  body += plot(score, false, [](const CurvePoint& point) { return point.score; });
  body += plot("clusters", true,
               [](const CurvePoint& point) { return static_cast<double>(point.clusters); });
  body += plot("coverage", false, [](const CurvePoint& point) { return point.coverage; });
  body += "</div>";
  for (size_t at = 0; at < drawn.size(); ++at)
    body += legend_entry(colour(at), fmt::format("μ = {}", drawn[at]->mu));
  return card("Choosing ε",
              fmt::format("The dashed line marks the best {}, {:.4f}. Coverage is the share of "
                          "edges inside clusters.",
                          score, all.score.value_or(0)),
              body, true);
}

std::string sizes(const Overview& overview) {
  if (overview.largest.empty()) return {};
  const auto& counts = overview.size_counts;
  Chart chart(Axis::logarithmic("vertices in the cluster", 1,
                                2.0 * std::bit_floor(overview.largest[0].size)),
              Axis::logarithmic("clusters", 0.5, static_cast<double>(std::ranges::max(counts))),
              520, 300);
  for (size_t power = 0; power < counts.size(); ++power) {
    const u64 least = u64{1} << power;
    if (counts[power] == 0) continue;
    chart.bar(1.03 * static_cast<double>(least), 1.94 * static_cast<double>(least),
              static_cast<double>(counts[power]), colour(0),
              fmt::format("{} of {} to {} vertices", describe_count(counts[power], "cluster"),
                          least, 2 * least - 1));
  }
  return card("Cluster sizes",
              "Each bar spans a doubling of size, and both axes are logarithmic. A border counts "
              "in its lowest cluster.",
              chart.finish());
}

std::string largest(const Overview& overview, const Statistics& all) {
  constexpr size_t kRows = 12;
  std::vector<std::vector<std::string>> rows;
  for (const Overview::Cluster& cluster :
       std::span(overview.largest).first(std::min(kRows, overview.largest.size()))) {
    rows.push_back(
        {legend_entry(colour_of_cluster(overview, cluster.number), std::to_string(cluster.number)),
         describe_count(cluster.size),
         fmt::format("{:.2f}%", 100.0 * cluster.size / static_cast<double>(all.vertices)),
         escape(cluster.leader, 80)});
  }
  if (rows.empty()) return {};
  return card("Largest clusters", "Each with its member of highest degree.",
              table({"cluster", "vertices", "share", "member"}, rows, "lrrl"));
}

std::string hubs(const Overview& overview) {
  std::vector<std::vector<std::string>> rows;
  for (const Overview::Hub& hub : overview.hubs)
    rows.push_back(
        {escape(hub.name, 80), describe_count(hub.clusters), describe_count(hub.degree)});
  if (rows.empty())
    return card("Hubs", "There are none: no vertex outside the clusters touches two of them.", "");
  return card("Hubs", "Those that touch most clusters.",
              table({"vertex", "clusters", "degree"}, rows, "l"));
}

std::string stages(const Statistics& all) {
  const Statistics::Seconds& seconds = all.seconds;
  std::vector<std::vector<std::string>> rows;
  for (const auto& [name, time] : {std::pair{"read", seconds.read},
                                   {"order", seconds.order},
                                   {"index", seconds.index},
                                   {"choose ε", seconds.choose},
                                   {"cluster", seconds.cluster - seconds.index - seconds.choose},
                                   {"checkpoint", seconds.checkpoint},
                                   {"write", seconds.write}}) {
    if (time <= 0) continue;
    const double share = 100 * time / seconds.total;
    rows.push_back(
        {name, fmt::format("{:.3f}", time), fmt::format("{:.0f}%", share),
         fmt::format(
             R"(<div style="width:220px;max-width:30vw"><div style="height:12px;width:{:.1f}%;background:{}"></div></div>)",
             share, colour(0))});
  }
  return card("Time by stage",
              fmt::format("{:.3f} s in all, on {} of {}, with {} kernels.", seconds.total,
                          describe_count(all.ranks.size(), "rank"),
                          describe_count(all.ranks[0].threads, "thread"), all.ranks[0].kernel),
              table({"stage", "seconds", "share", ""}, rows, "lrrl"));
}

std::string ranks(const Statistics& all) {
  constexpr size_t kMostBars = 128;
  const size_t count = all.ranks.size(), group = divide_up(count, kMostBars);
  std::string body;
  const auto plot = [&](const char* title, u64 Statistics::Rank::*figure, double unit) {
    double most = 0, sum = 0;
    for (const Statistics::Rank& rank : all.ranks) {
      most = std::max(most, static_cast<double>(rank.*figure) / unit);
      sum += static_cast<double>(rank.*figure) / unit;
    }
    if (most == 0) return;
    Axis by_rank = Axis::linear("rank", 0, static_cast<double>(count - 1), true);
    by_rank.padding = 0.6;
    Chart chart(by_rank, Axis::linear(title, 0, most, unit == 1), 300, 200);
    for (size_t first = 0; first < count; first += group) {
      const size_t last = std::min(count, first + group) - 1;
      u64 value = 0;
      for (size_t rank = first; rank <= last; ++rank)
        value = std::max(value, all.ranks[rank].*figure);
      chart.bar(static_cast<double>(first) - 0.4, static_cast<double>(last) + 0.4,
                static_cast<double>(value) / unit, colour(0),
                fmt::format("rank {}: {}", first,
                            unit == 1 ? describe_count(value) : describe_bytes(value)));
    }
    chart.caption(fmt::format("largest / mean = {:.2f}", most * static_cast<double>(count) / sum));
    body += chart.finish();
  };
  if (count == 1) {
    const Statistics::Rank& rank = all.ranks[0];
    return card("Work and memory", "With one rank there is no traffic and no imbalance.",
                table({"vertices held", "arcs held", "similarity tests", "peak memory"},
                      {{describe_count(rank.vertices), describe_count(rank.arcs),
                        rank.evaluations > 0 ? describe_count(rank.evaluations) : "none needed",
                        describe_bytes(rank.peak_rss_bytes)}},
                      ""),
                true);
  }
  plot("arcs held", &Statistics::Rank::arcs, 1);
  plot("similarity tests", &Statistics::Rank::evaluations, 1);
  plot("peak memory, MiB", &Statistics::Rank::peak_rss_bytes, kMiB);
  const bool sent_little = all.bytes_sent < count * kMiB;
  plot(sent_little ? "sent, KiB" : "sent, MiB", &Statistics::Rank::bytes_sent,
       sent_little ? kKiB : kMiB);
  return card(
      "Work, memory and traffic by rank",
      fmt::format("A job goes at the pace of its busiest rank. Clustering sent {} in {}.{}",
                  describe_bytes(all.bytes_sent), describe_count(all.rounds, "round"),
                  group > 1 ? fmt::format(" A bar is the largest of {} ranks.", group) : ""),
      fmt::format("<div class=\"row narrow\">{}</div>", body), true);
}

std::string render(const Report& report, const Statistics& all) {
  std::string input =
      report.inputs.empty() ? "Edges from a program" : escape(input_name(report.inputs[0]));
  if (report.inputs.size() > 1)
    input += fmt::format(" and {}", describe_count(report.inputs.size() - 1, "more part"));
  const Overview& overview = report.overview;
  return page("shardscan: " + input,
              fmt::format("<h1>{}</h1><p>Structural clustering by shardscan "
                          "{}</p>\n<main>\n{}{}{}{}{}{}{}{}</main>\n",
                          input, version(), summary(report, all), curves(report, all),
                          draw_map(overview), sizes(overview), largest(overview, all),
                          hubs(overview), stages(all), ranks(all)));
}

}  // namespace

void write_report(Comm& comm, const std::string& path, const Report& report,
                  const Statistics& statistics) {
  write_text(comm, path, comm.rank() == 0 ? render(report, statistics) : "");
}

}  // namespace shardscan
