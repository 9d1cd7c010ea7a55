// What the operating system says of the machine and of this process.
#pragma once

#include "system/basics.hpp"

namespace miniapp {

struct Hardware {
  std::string cpu;
  /// The processors that this process may use.
  int processors;
  double memory_bytes;
};

Hardware this_hardware();

std::string node_name();

/// The bytes that a container or a batch system allows this process through its control groups, or
/// infinity. The files of /proc and /sys are sought under `root`.
double control_group_limit(std::string const& root = "");

/// The memory of the node, or as much of it as a container or a batch system allows.
double node_memory_bytes();

/// The processors of the whole node, however this process is bound.
int node_processors();

/// The most host memory that this process has held.
Index peak_memory_bytes();

/// Throws, with both amounts, unless `bytes` more of host memory are to be had.
void require_memory(double bytes, std::string const& what);

/// Whether so many bytes fit beside what this process already holds.
bool has_more_memory(double bytes);

/// An environment variable, or "" if it is not set.
std::string environment(char const* name);

/// Whether Open MPI's or MPICH's launcher has started this process beside others. It needs no MPI.
bool is_one_of_several_ranks();

} // namespace miniapp
