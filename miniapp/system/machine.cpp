// Asks Linux about processors and memory. Where a file in /proc or /sys is missing, it sets no
// limit.
#include "system/machine.hpp"

#include "system/terminal.hpp"

#include <moda/support/files/text.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include <sys/resource.h>
#include <unistd.h>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace miniapp {
namespace {

constexpr double unlimited = HUGE_VAL;

/// What follows `key` on the first line of a file that starts with it, or "".
std::string text_after(std::string const& path, std::string const& key)
{
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.rfind(key, 0) == 0) {
      return std::string(support::without_leading(line.substr(key.size()), " \t:"));
    }
  }
  return "";
}

/// The same as a number, without the unit behind it.
double number_after(std::string const& path, std::string const& key, double otherwise)
{
  std::string const text = text_after(path, key);
  return support::to_number(text.substr(0, text.find(' '))).value_or(otherwise);
}

/// The least number in the files of this name, in a control group and in all above it.
double least_limit(std::string const& mount, std::filesystem::path group, char const* name)
{
  double limit = unlimited;
  while (true) {
    limit = std::min(limit, number_after(mount + (group / name).string(), "", unlimited));
    if (group == group.parent_path()) {
      return limit;
    }
    group = group.parent_path();
  }
}

/// The room that `ulimit -v` leaves in this process's address space.
double address_space_left()
{
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
    return unlimited;
  }
  return static_cast<double>(limit.rlim_cur) -
         1024 * number_after("/proc/self/status", "VmSize", 0);
}

double available_memory()
{
  double const unused = 1024 * number_after("/proc/meminfo", "MemAvailable", unlimited);
  return std::min({unused, node_memory_bytes(), address_space_left()});
}

int usable_processors()
{
#ifdef _OPENMP
  return omp_get_num_procs(); // Unlike the affinity mask, thread binding does not narrow this.
#else
  return node_processors();
#endif
}

} // namespace

Hardware this_hardware()
{
  std::string cpu = text_after("/proc/cpuinfo", "model name");
  if (cpu.empty()) {
    cpu = "unknown";
  }
  auto const pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  return {cpu, usable_processors(), pages * static_cast<double>(sysconf(_SC_PAGESIZE))};
}

std::string node_name()
{
  char name[256] = {};
  gethostname(name, sizeof name - 1);
  return name;
}

double control_group_limit(std::string const& root)
{
  double limit = unlimited;
  std::ifstream groups(root + "/proc/self/cgroup");
  // A line is NUMBER:CONTROLLERS:GROUP. In version 2 of control groups it names no controllers.
  std::string number;
  while (std::getline(groups, number, ':')) {
    std::string controllers;
    std::string group;
    std::getline(groups, controllers, ':');
    std::getline(groups, group);
    if (controllers.empty()) {
      limit = std::min(limit, least_limit(root + "/sys/fs/cgroup", group, "memory.max"));
    } else if (controllers.find("memory") != std::string::npos) {
      std::string const mount = root + "/sys/fs/cgroup/memory";
      limit = std::min(limit, least_limit(mount, group, "memory.limit_in_bytes"));
    }
  }
  return limit;
}

double node_memory_bytes() { return std::min(this_hardware().memory_bytes, control_group_limit()); }

int node_processors() { return static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN)); }

Index peak_memory_bytes()
{
  // getrusage would count what the parent process held before it started this one.
  return static_cast<Index>(1024 * number_after("/proc/self/status", "VmHWM", 0));
}

void require_memory(double bytes, std::string const& what)
{
  if (double const available = available_memory(); bytes > available) {
    throw std::runtime_error(concat(what, " needs ", bytes_text(bytes), " of memory, but only ",
                                    bytes_text(available),
                                    " is available; use a smaller problem or a larger machine"));
  }
}

bool has_more_memory(double bytes)
{
  // The limit of a control group also covers what this process has already taken.
  return bytes <= available_memory() &&
         bytes + static_cast<double>(peak_memory_bytes()) <= node_memory_bytes();
}

std::string environment(char const* name)
{
  if (char const* const value = std::getenv(name)) {
    return value;
  }
  return "";
}

bool is_one_of_several_ranks()
{
  auto const names = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"};
  return std::any_of(names.begin(), names.end(), [](char const* name) {
    std::string const ranks = environment(name);
    return !ranks.empty() && ranks != "1";
  });
}

} // namespace miniapp
