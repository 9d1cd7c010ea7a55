// Times GridSolver::integrate along the kept paths of test 1, which the program does not time by
// itself. It uses only what release 0.1.0 had, so that it builds with that too.
//
//   moda_integrate_time --threads T --warmup W --repeat R --n N --json -
#include <moda/moda.hpp>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <iostream>
#include <string>

namespace {

using Field = Kokkos::View<float***, Kokkos::LayoutRight, moda::MemorySpace>;
using Mask = Kokkos::View<std::uint8_t***, Kokkos::LayoutRight, moda::MemorySpace>;

int option(std::vector<std::string> const& arguments, std::string const& name, int usual)
{
  auto const found = std::find(arguments.begin(), arguments.end(), name);
  if (arguments.end() - found < 2) {
    return usual;
  }
  return std::stoi(*(found + 1));
}

constexpr double box_side = 600;

/// A cube of n^3 cells, each with `value(distance from the centre)`.
template <class View, class Value>
View spherical(int n, Value const& value)
{
  View view("field", n, n, n);
  auto const host = Kokkos::create_mirror_view(view);
  auto const coordinate = [&](int index) { return box_side * ((index + 0.5) / n - 0.5); };
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      for (int k = 0; k < n; ++k) {
        host(i, j, k) = value(std::hypot(coordinate(i), coordinate(j), coordinate(k)));
      }
    }
  }
  Kokkos::deep_copy(view, host);
  return view;
}

void print_report(Field const& tau, double seconds)
{
  auto const host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, tau);
  std::uint64_t checksum = 0;
  float largest = 0;
  for (std::size_t cell = 0; cell < host.size(); ++cell) {
    std::uint32_t bits = 0;
    std::memcpy(&bits, host.data() + cell, sizeof bits);
    checksum = 31 * checksum + bits;
    largest = std::max(largest, host.data()[cell]);
  }
  std::cout << R"({"seconds": )" << seconds << R"(, "checksum": ")" << checksum
            << R"(", "tau_max": )" << largest << "}\n";
}

void measure(int n, int warmup, int repeat)
{
  auto const kappa =
      spherical<Field>(n, [](double r) { return static_cast<float>(5 * std::exp(-r / 30)); });
  Field const tau("tau", n, n, n);
  moda::GridGeometry<3> geometry({n, n, n}, box_side / n);
  geometry.escape_mask = spherical<Mask>(n, [](double r) { return r >= 249; });
  moda::Options options;
  options.f_dec = 0.8;
  moda::GridSolver<float, 3> solver(moda::ExecutionSpace{}, geometry, options);
  solver.solve(kappa, tau);

  std::vector<double> seconds;
  for (int call = -warmup; call < repeat; ++call) {
    Kokkos::deep_copy(tau, 0.0F); // The checksum must be that of the integration's own result.
    Kokkos::Timer const timer;
    solver.integrate(kappa, tau);
    if (call >= 0) {
      seconds.push_back(timer.seconds());
    }
  }
  std::sort(seconds.begin(), seconds.end());
  print_report(tau, seconds.at(seconds.size() / 2));
}

} // namespace

int main(int argc, char** argv)
{
  try {
    std::vector<std::string> const arguments(argv + 1, argv + argc);
    // The variable is the one way to set the threads that all versions of Kokkos share.
    setenv("KOKKOS_NUM_THREADS", std::to_string(option(arguments, "--threads", 2)).c_str(), 1);
    // Kokkos 3 prints its warnings on standard output, where the JSON goes.
    setenv("KOKKOS_DISABLE_WARNINGS", "1", 1);
    int no_arguments = 1;
    Kokkos::ScopeGuard const kokkos(no_arguments, argv);
    measure(option(arguments, "--n", 400), option(arguments, "--warmup", 1),
            option(arguments, "--repeat", 3));
  } catch (std::exception const& error) {
    std::cerr << "moda_integrate_time: " << error.what() << '\n';
    return 1;
  }
}
