#include "machine.hpp"

#include "terminal.hpp"

#include <moda/io/detail/text.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace miniapp {
namespace {

constexpr double unlimited = HUGE_VAL;

/// What follows `key` on the first line of a file that starts with it, or "".
std::string field(std::string const& path, std::string const& key)
{
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.rfind(key, 0) == 0) {
      return line.substr(std::min(line.find_first_not_of(" \t:", key.size()), line.size()));
    }
  }
  return "";
}

double number(std::string const& path, std::string const& key, double otherwise)
{
  std::string const text = field(path, key);
  return moda::io::detail::to_number(text.substr(0, text.find(' '))).value_or(otherwise);
}

/// Containers and batch systems limit memory through a control group, or any above it.
double control_group_limit()
{
  double limit = number("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", unlimited);
  for (std::filesystem::path group = "/" + field("/proc/self/cgroup", "0::/");;
       group = group.parent_path()) {
    limit =
        std::min(limit, number("/sys/fs/cgroup" + group.string() + "/memory.max", "", unlimited));
    if (group == group.parent_path()) {
      return limit;
    }
  }
}

double available_memory()
{
  double bytes = std::min(1024 * number("/proc/meminfo", "MemAvailable", unlimited),
                          std::min(control_group_limit(), this_hardware().memory_bytes));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    double const mapped = 1024 * number("/proc/self/status", "VmSize", 0);
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - mapped);
  }
  return bytes;
}

int processors()
{
#ifdef _OPENMP
  return omp_get_num_procs(); // unlike the affinity mask, it is not narrowed by thread binding
#else
  return node_processors();
#endif
}

} // namespace

Hardware this_hardware()
{
  std::string const cpu = field("/proc/cpuinfo", "model name");
  return {cpu.empty() ? "unknown" : cpu, processors(),
          static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
              static_cast<double>(sysconf(_SC_PAGESIZE))};
}

int node_processors() { return static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN)); }

Index peak_memory_bytes()
{
  // getrusage would count what the parent process held before it started this one.
  return static_cast<Index>(1024 * number("/proc/self/status", "VmHWM", 0));
}

void require_memory(double bytes, std::string const& what)
{
  if (double const available = available_memory(); bytes > available) {
    throw std::runtime_error(concat(what, " needs ", bytes_text(bytes), " of memory, but only ",
                                    bytes_text(available),
                                    " is available; use a smaller problem or a larger machine"));
  }
}

void unbind_this_thread()
{
#if defined(_OPENMP) && defined(__linux__)
  cpu_set_t all;
  CPU_ZERO(&all);
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> ids(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, ids.data());
    for (int const id : ids) {
      CPU_SET(id, &all);
    }
  }
  if (CPU_COUNT(&all) != 0) {
    sched_setaffinity(0, sizeof all, &all);
  }
#endif
}

std::string environment(char const* name)
{
  char const* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

} // namespace miniapp
