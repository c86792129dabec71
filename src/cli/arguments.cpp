#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <cmath>
#include <sstream>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "comm/placement.hpp"
#include "shardscan/shardscan.hpp"

namespace shardscan {
namespace {

std::string long_name(const std::string& flags) { return flags.substr(flags.find(',') + 1); }

double to_real(const std::string& flag, const std::string& text) {
  const auto value = parse_real(text);
  if (!value || !std::isfinite(*value))
    fail_usage("{} takes a number, not {}", flag, excerpt(text));
  return *value;
}

/// Also "1e9".
u64 to_count(const std::string& flag, const std::string& text, u64 least, u64 most) {
  std::optional<u64> value = parse_unsigned(text);
  const double real = text.find('e') != std::string::npos ? parse_real(text).value_or(-1) : -1;
  if (real >= 0 && real < 0x1p63 && real == std::floor(real)) value = static_cast<u64>(real);
  if (!value)
    fail_usage("{} takes a whole number that is not negative, not {}", flag, excerpt(text));
  if (*value < least || *value > most)
    fail_usage("{} must be between {} and {}, not {}", flag, least, most, *value);
  return *value;
}

size_t to_bytes(const std::string& text) {
  std::string size = to_lower(text);
  for (const std::string_view ending : {"ib", "b"}) {
    if (size.ends_with(ending)) size.resize(size.size() - ending.size());
  }
  const size_t power = size.empty() ? 0 : std::string_view("kmgt").find(size.back()) + 1;
  const double bytes =
      std::ldexp(parse_real(size.substr(0, size.size() - (power > 0 ? 1 : 0))).value_or(-1),
                 10 * static_cast<int>(power));
  if (!(bytes >= 0 && bytes < 0x1p62))
    fail_usage("--buffer takes a size such as 64K or 256M, not {}", excerpt(text));
  return static_cast<size_t>(bytes);
}

bool any_command_has(const CLI::App& app, const std::string& flag) {
  const auto commands = app.get_subcommands({});
  return app.get_option_no_throw(flag) != nullptr ||
         std::any_of(commands.begin(), commands.end(),
                     [&](const CLI::App* command) { return any_command_has(*command, flag); });
}

/// CLI11 2.1 takes a comment after a value or a table's name for part of it.
std::string without_comments(const std::string& toml) {
  std::string plain;
  char open = 0;
  for (const char c : toml.substr(toml.starts_with("\xEF\xBB\xBF") ? 3 : 0)) {
    if (c == '\n' || (c == open && c != '#')) {
      open = 0;
    } else if (open == 0 && (c == '"' || c == '\'' || c == '#')) {
      open = c;
    }
    if (open != '#') plain += c;
  }
  return plain;
}

}  // namespace

Command Command::subcommand(const std::string& name, const std::string& description,
                            const std::string& example) {
  return {owner_, *app_.add_subcommand(name, description)->footer("Example:\n  " + example)};
}

void Command::add(const std::string& flags, const std::string& value_name,
                  const std::string& shown_default, const std::string& help,
                  const std::function<void(const std::string&)>& set) {
  app_.add_option_function<std::string>(
          flags, set, shown_default.empty() ? help : help + " [" + shown_default + "]")
      ->type_name(value_name)
      ->take_last()
      ->group(group_);
}

void Command::option(const std::string& flags, const std::string& value_name, std::string& value,
                     const std::string& help) {
  add(flags, value_name, value, help, [&value, flags](const std::string& text) {
    if (text.empty()) fail_usage("{} is given an empty value", long_name(flags));
    value = text;
  });
}

void Command::list_option(const std::string& flags, const std::string& value_name,
                          std::string& value, const std::string& help) {
  option(flags, value_name, value, help);
  app_.get_option(long_name(flags))->join(',');
}

void Command::option(const std::string& flags, u64& value, const std::string& help) {
  add(flags, "N", value == 0 ? "" : std::to_string(value), help,
      [&value, flags](const std::string& text) {
        value = to_count(long_name(flags), text, 0, ~u64{0});
      });
}

void Command::option(const std::string& flags, u32& value, const std::string& help) {
  add(flags, "N", value == 0 ? "" : std::to_string(value), help,
      [&value, flags](const std::string& text) {
        value = static_cast<u32>(to_count(long_name(flags), text, 0, ~u32{0}));
      });
}

void Command::option(const std::string& flags, double& value, const std::string& help) {
  add(flags, "X", fmt::format("{}", value), help,
      [&value, flags](const std::string& text) { value = to_real(long_name(flags), text); });
}

void Command::flag(const std::string& flags, bool& value, const std::string& help) {
  app_.add_flag(flags, value, help)->group(group_);
}

void Command::inputs(std::vector<std::string>& paths, ReadOptions& reading) {
  app_.add_option("INPUT", paths,
                  "A graph file, parts or a folder of parts, a stored graph, an index, or -")
      ->required()
      ->type_name("");
  const std::string outer = std::exchange(group_, "Reading");
  option("--format", "NAME", reading.format, "edgelist, metis, mtx, gml, graphml or pajek");
  option("--header", "yes|no", reading.header, "Whether an edge list's first row is a header");
  add("--columns", "S,T[,W]", "", "Source, target and weight: names, or numbers from 1",
      [&reading](const std::string& text) { reading.columns = CLI::detail::split(text, ','); });
  app_.get_option("--columns")->join(',');
  option("--delimiter", "CHAR", reading.delimiter, "blank, tab, comma, semicolon or a character");
  add("--comments", "CHARS", "#%", "What comment lines begin with, or none",
      [&reading](const std::string& text) { reading.comments = text; });
  option("--encoding", "NAME", reading.encoding, "Any that iconv knows");
  add("--min-weight", "W", "", "Drop lighter edges, and keep their vertices",
      [&reading](const std::string& text) { reading.min_weight = to_real("--min-weight", text); });
  option("--merge-weights", "max|sum", reading.merge_weights, "The weight of a repeated edge");
  option("--name-from", "ATTRIBUTE", reading.name_from,
         "Name GML, GraphML or Pajek vertices by this");
  group_ = outer;
}

void Command::action(Action run) {
  Invocation& invocation = owner_.invocation_;
  group_ = "Running";
  add("--threads", "N", "its cores", "Threads on each rank",
      [&invocation](const std::string& text) {
        invocation.resources.threads =
            static_cast<int>(to_count("--threads", text, 1, kMostThreads));
      });
  add("--buffer", "SIZE", fmt::format("{}M", invocation.resources.buffer_bytes / kMiB),
      "Memory for messages on each rank", [&invocation](const std::string& text) {
        invocation.resources.buffer_bytes = to_bytes(text);
      });
  option("--kernel", "NAME", invocation.kernel, "Instruction set, such as avx2 or scalar");
  option("--stats", "FILE.json", invocation.stats, "Write counts, times, traffic and memory");
  option("--config", "FILE.toml", invocation.config,
         "Take options that are not given here from a file");
  flag("-q,--quiet", invocation.quiet, "Print only errors");
  flag("-v,--verbose", invocation.verbose, "Print every step as it begins");
  owner_.actions_.emplace_back(&app_, std::move(run));
}

CommandLine::CommandLine()
    : app_(std::make_unique<CLI::App>("Exact structural graph clustering (SCAN) across MPI ranks.",
                                      "shardscan")) {
  app_->set_version_flag("--version", fmt::format("shardscan {}", version()), "Print the version");
  app_->require_subcommand(0, 1);
  app_->get_formatter()->column_width(30);
  app_->footer(
      "Example:\n  mpirun -n 4 shardscan cluster edges.txt.gz -e 0.5 -m 4 -o clusters.tsv\n\n"
      "'shardscan COMMAND --help' describes a command.");
}

CommandLine::~CommandLine() = default;

CLI::App& CommandLine::chosen() const {
  CLI::App* app = app_.get();
  while (!app->get_subcommands().empty()) app = app->get_subcommands().front();
  return *app;
}

std::optional<std::string> CommandLine::parse(int argc, char** argv) {
  try {
    app_->parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app_->exit(request, text);
    return text.str();
  } catch (const CLI::ParseError& error) {
    fail_usage("{} (see --help)", error.what());
  }
  return std::nullopt;
}

const Action& CommandLine::chosen_action() const {
  for (const auto& [app, action] : actions_) {
    if (app == &chosen()) return action;
  }
  const auto choices = std::as_const(chosen()).get_subcommands({});
  fail_usage("{} needs one of: {} (see --help)", chosen().get_name(),
             CLI::detail::join(
                 choices, [](const CLI::App* app) { return app->get_name(); }, ", "));
}

void CommandLine::configure(const std::string& toml) {
  std::istringstream text(without_comments(toml));
  std::vector<CLI::ConfigItem> items = CLI::ConfigTOML().from_config(text);
  // A command's own table goes before the top level, and the first value that an option gets stays.
  std::stable_sort(items.begin(), items.end(),
                   [](auto& a, auto& b) { return a.parents.size() > b.parents.size(); });
  for (const CLI::ConfigItem& item : items) {
    const bool marks_table = item.name == "++" || item.name == "--";
    if (marks_table || item.parents == std::vector<std::string>{"launch"})
      continue;  // That is for jobs/.
    const CLI::App* scope = app_.get();
    for (const std::string& parent : item.parents) {
      const auto found =
          scope->get_subcommands([&](const CLI::App* app) { return app->get_name() == parent; });
      if (found.empty()) fail_usage("{}: [{}] is not a command", invocation_.config, parent);
      scope = found.front();
    }
    const std::string flag =
        (item.name.size() == 1 ? "-" : "--") + CLI::detail::find_and_replace(item.name, "_", "-");
    if (!any_command_has(*scope, flag))
      fail_usage("{}: {} is not an option", invocation_.config, excerpt(item.name));
    CLI::Option* option = chosen().get_option_no_throw(flag);
    const bool applies = scope == app_.get() || scope->parsed();
    if (!applies || option == nullptr || option->count() > 0) continue;
    try {
      option->add_result(item.inputs)->run_callback();
    } catch (const std::runtime_error& error) {
      fail_usage("{}: {}", invocation_.config, error.what());
    }
  }
}

}  // namespace shardscan
