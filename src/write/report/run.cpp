#include "write/report/run.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "base/text.hpp"
#include "write/report/chart.hpp"
#include "write/report/html.hpp"

namespace shardscan {
namespace {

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

}  // namespace

std::string describe_run(const Statistics& all) { return stages(all) + ranks(all); }

}  // namespace shardscan
