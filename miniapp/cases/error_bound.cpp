// Each bound is a function of the width of a cell or a leaf, in the units of the tests' box.
#include "cases/error_bound.hpp"

#include <algorithm>
#include <cmath>

namespace miniapp {
namespace {

/// Whether the options make the shell search coarser than it is by default.
bool has_coarser_search(moda::Options const& options)
{
  return options.paper || options.cos_limit > moda::Options{}.cos_limit || options.max_radius != 0;
}

double widest_cell(Request const& request)
{
  double width = 0;
  for (Index const extent : request.extents) {
    if (extent > 1) {
      width = std::max(width, 2 * request.problem.half_box / static_cast<double>(extent));
    }
  }
  return width;
}

double bound_on_grid(Request const& request, moda::Options const& options)
{
  MethodInfo const& method = request.method;
  double const width = widest_cell(request);
  if (method.method == moda::Method::eikonal) {
    return 0.001 + 0.0006 * width * width;
  }

  // The 98 steps leave about 1 % at any resolution. The rest is a fit, with room to spare, to the
  // errors of test 2 from 3 cells on an axis to 600.
  double const by_resolution = 0.015 + 0.015 * width + 0.0005 * width * width;
  if (method.rays == moda::Rays::global) {
    return by_resolution + std::pow(width / 20, 3); // They interpolate a steep depth across cells.
  }
  // With 6 and with 26 steps, a path is up to 73 % and 13 % longer than a straight line.
  if (method.method == moda::Method::relax6) {
    return 0.6 + 1.6 * by_resolution;
  }
  if (method.method == moda::Method::relax26) {
    return 0.1 + 1.6 * by_resolution;
  }

  double bound = by_resolution;
  if (has_coarser_search(options) || options.samples < moda::Options{}.samples) {
    bound = 2 * by_resolution + 2.0 / options.samples;
  }
  // A fifth of test 2 is blocked. The paper's loop rule leads those cells out without regard to the
  // opacity, which leaves an error that no resolution takes away.
  if (options.paper && request.problem.id == Problem::test2) {
    bound += 0.4;
  }
  return bound;
}

double bound_on_particles(Request const& request, moda::Options const& options)
{
  double const leaves =
      std::max(1.0, static_cast<double>(request.particles) / leaf_size_of(options));
  auto const dim = static_cast<double>(request.extents.size());
  double const width = 2 * request.problem.half_box / std::pow(leaves, 1 / dim);

  // This is a fit, with room to spare, to the errors of both tests from 1 particle to ten million.
  double const by_resolution = 0.05 + 0.012 * width + std::pow(width / 45, 3);
  if (request.method.has(MethodInfo::least_cost) && !options.paper) {
    return by_resolution;
  }
  // Paths that hop between touching leaves are crooked at any resolution.
  if (options.paper) {
    return 0.2 + 8 * by_resolution;
  }
  if (has_coarser_search(options)) {
    return 0.2 + 3 * by_resolution;
  }
  return by_resolution;
}

} // namespace

double error_bound(Request const& request, Description const& description)
{
  // Halos limit the search by themselves. The request's options lack that limit, so that many ranks
  // are held to the bound of one process.
  if (description.discretisation == Discretisation::particles) {
    return bound_on_particles(request, request.options);
  }
  return bound_on_grid(request, request.options);
}

} // namespace miniapp
