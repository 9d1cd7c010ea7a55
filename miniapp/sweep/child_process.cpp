#include "sweep/child_process.hpp"

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstring>
#include <memory>
#include <system_error>
#include <thread>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace miniapp {
namespace {

/// Unlike a pipe, a file never blocks the child, and a grandchild cannot keep it from ending.
class Capture {
public:
  Capture() : file_(std::tmpfile(), std::fclose)
  {
    if (!file_) {
      throw std::system_error(errno, std::generic_category(), "cannot make a temporary file");
    }
  }

  int descriptor() const { return fileno(file_.get()); }

  std::string text() const
  {
    constexpr std::size_t most_bytes = 1 << 22;
    std::string bytes(most_bytes, ' ');
    std::rewind(file_.get());
    return bytes.substr(0, std::fread(bytes.data(), 1, bytes.size(), file_.get()));
  }

private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

std::atomic<pid_t> running_child{0};

/// An orphan would disturb the times of the sweep that resumes.
void end_with_child(int signal)
{
  if (pid_t const child = running_child; child != 0) {
    kill(child, SIGTERM);
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

/// Whether the child ends within `seconds`.
bool ends_within(pid_t child, double seconds, int& status)
{
  using namespace std::chrono;
  for (auto const start = steady_clock::now(); waitpid(child, &status, WNOHANG) == 0;) {
    if (duration<double>(steady_clock::now() - start).count() > seconds) {
      return false;
    }
    std::this_thread::sleep_for(50ms);
  }
  return true;
}

} // namespace

Outcome run_child(Arguments command, double time_limit)
{
  std::vector<char*> argv;
  for (auto& word : command) {
    argv.push_back(word.data());
  }
  argv.push_back(nullptr);

  Capture const output;
  Capture const errors;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, output.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.descriptor(), STDERR_FILENO);
  pid_t child = 0;
  int const refusal = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (refusal != 0) {
    return {127, false, "", concat("cannot start ", command[0], ": ", std::strerror(refusal))};
  }

  running_child = child;
  for (int const signal : {SIGTERM, SIGHUP, SIGINT}) {
    if (std::signal(signal, end_with_child) == SIG_IGN) {
      std::signal(signal, SIG_IGN); // as under nohup
    }
  }
  int status = 0;
  bool const timed_out = time_limit > 0 && !ends_within(child, time_limit, status);
  // A launcher passes SIGTERM on to its ranks, which it could not do with SIGKILL.
  if (timed_out && (kill(child, SIGTERM) != 0 || !ends_within(child, 5, status))) {
    kill(child, SIGKILL);
    waitpid(child, &status, 0);
  } else if (time_limit <= 0) {
    waitpid(child, &status, 0);
  }
  running_child = 0;
  return {WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status), timed_out,
          output.text(), errors.text()};
}

} // namespace miniapp
