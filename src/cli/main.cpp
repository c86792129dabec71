#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <filesystem>
#include <thread>

#include <fstream>
#include "base/fail.hpp"
#include "base/file.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"

namespace shardscan {
namespace {

std::atomic<bool> stop_requested = false;

void request_stop(int /*signal*/) { stop_requested = true; }

void clean_up_and_die(int signal) {
  abandon_outputs();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

/// The loader calls this before it starts the shared libraries, which takes longer than all else
/// before main.
void catch_stop_requests() { std::signal(SIGUSR1, request_stop); }
[[gnu::used,
  gnu::section(".preinit_array")]] void (*const kBeforeLibraries)() = catch_stop_requests;

void handle_signals() {
  // A launcher may block it, to keep a request that comes even earlier.
  sigset_t stop;
  sigemptyset(&stop);
  sigaddset(&stop, SIGUSR1);
  sigprocmask(SIG_UNBLOCK, &stop, nullptr);
  std::signal(SIGPIPE, SIG_IGN);  // The other outputs are still written.
  std::signal(SIGXFSZ, SIG_IGN);  // A write past the file size limit then fails like any other.
  for (const int signal : {SIGTERM, SIGINT, SIGHUP}) {
    if (std::signal(signal, clean_up_and_die) == SIG_IGN)
      std::signal(signal, SIG_IGN);  // As under nohup.
  }
}

/// srun copies standard input to every task, and stalls when one of them does not read it.
void discard_standard_input() {
  struct stat input {};
  if (fstat(STDIN_FILENO, &input) != 0 || !S_ISFIFO(input.st_mode)) return;
  std::thread([] {
    std::array<char, 64 * kKiB> ignored;
    for (ssize_t got = 1; got > 0 || (got < 0 && errno == EINTR);)
      got = read(STDIN_FILENO, ignored.data(), ignored.size());
  }).detach();
}

std::string quote_for_shell(std::string_view word) {
  constexpr std::string_view kSafe =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-+=.,:/@";
  if (!word.empty() && word.find_first_not_of(kSafe) == std::string_view::npos)
    return std::string(word);
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

std::string read_config(Process& process, const std::string& path) {
  std::string text = process.read_text(path, kMiB);
  if (text.size() == kMiB) fail_usage("{} is too long to be a configuration file", path);
  return text;
}

/// Slurm may kill the slower ranks once one has exited, and then reports that in place of exit code
/// 75. So a script can ask for a file that says why the job ended.
void leave_stop_file() {
  if (const char* path = std::getenv("SHARDSCAN_STOP_FILE")) std::ofstream(path) << "stopped\n";
}

void run(Process& process, Console& console, int argc, char** argv) {
  CommandLine command_line;
  for (const auto add : {add_cluster, add_explain, add_convert, add_generate, add_index, add_sweep,
                         add_evaluate, add_info})
    add(command_line.root());
  if (const auto text = command_line.parse(argc, argv)) return process.print(*text);
  const Action& action = command_line.chosen_action();
  Invocation& invocation = command_line.invocation();
  if (!invocation.config.empty()) command_line.configure(read_config(process, invocation.config));
  for (const std::string& output : command_line.outputs()) {
    std::error_code missing;
    if (std::filesystem::equivalent(output, invocation.config, missing))
      fail_usage("the output {} is also the configuration", output);
  }

  invocation.text =
      process.size() > 1 ? fmt::format("mpirun -n {} shardscan", process.size()) : "shardscan";
  for (const char* word : std::span(argv + 1, argc - 1))
    invocation.text += ' ' + quote_for_shell(word);
  invocation.resources.option_names = OptionNames::flags;
  invocation.resources.stop_requested = [] { return stop_requested.load(); };
  if (!invocation.quiet && process.rank() == 0) {
    console.set_verbose(invocation.verbose);
    for (const std::string& notice : invocation.notices) console.message(notice);
    if (console.could_corrupt_output() && std::ranges::count(command_line.outputs(), "-") > 0) {
      console.message(
          "under this mpirun no message can safely follow a table on standard output: pass -o FILE "
          "to see the summary");
    }
    invocation.resources.on_notice = [&](std::string_view text) { console.message(text); };
    invocation.resources.on_progress = [&](std::string_view step, double done) {
      console.progress(step, done);
    };
  }
  action(process, invocation);
}

}  // namespace
}  // namespace shardscan

int main(int argc, char** argv) {
  using namespace shardscan;
  handle_signals();
  Process process;
  Console console;
  if (!process.warning().empty()) console.message("warning: " + process.warning());
  try {
    process.run([&] {
      if (process.rank() != 0) discard_standard_input();
      run(process, console, argc, argv);
    });
  } catch (const Error& error) {
    if (process.size() == 1 && std::string_view(error.what()).ends_with(kClosedPipe)) {
      // As other tools end under `| head`.
      std::signal(SIGPIPE, SIG_DFL);
      std::raise(SIGPIPE);
    }
    const bool stopped = error.kind() == Error::Kind::stopped;
    if (process.rank() == 0) {
      if (stopped) leave_stop_file();
      console.error(fmt::format("{}{}", stopped ? "" : "error: ", error.what()));
    }
    return static_cast<int>(error.kind());
  }
  console.clear_bar();
  return 0;
}
