// Resolves the options that a request leaves open.
#include "cases/common/description.hpp"

#include "system/mpi/world.hpp"

namespace miniapp {
namespace {

Implementation implementation_for(Request const& request, Discretisation discretisation)
{
  if (discretisation == Discretisation::particles) {
    return Implementation::tree;
  }
  if (request.method.rays) {
    return Implementation::rays;
  }
  if (discretisation == Discretisation::grid &&
      moda::kernel_in_use(request.options) == moda::Kernel::lanes) {
    return Implementation::vector_path;
  }
  return Implementation::plain_stages;
}

std::optional<Decomposition> decomposition_for(Request const& request,
                                               Discretisation discretisation)
{
  if (request.decomposition || !World::all().launched()) {
    return request.decomposition;
  }
  if (allows_halos(discretisation, request)) {
    return Decomposition::halo;
  }
  return Decomposition::gather;
}

} // namespace

Description::Description(Request const& request, Discretisation kind)
    : discretisation(kind), implementation(implementation_for(request, kind)),
      decomposition(decomposition_for(request, kind)), options(request.options),
      quantity(request.quantity), scale(request.scale), dataset(request.dataset),
      columns(request.columns)
{
  // The tree has one implementation whatever --kernel says, and global rays have no SIMD kernel.
  uses_registers =
      implementation == Implementation::tree ||
      (kind == Discretisation::grid && moda::kernel_in_use(options) == moda::Kernel::lanes &&
       request.method.rays != moda::Rays::global);
  require(!request.item_times ||
              (implementation == Implementation::vector_path && !World::all().launched()),
          "--item-times needs the vector path, in one process without a launcher");
  if (request.neutrinos.size() > 1) {
    set_bins(request, static_cast<Index>(request.neutrinos.size()));
  }
  // The halo is as wide as the largest shell, so the search needs a limit.
  if (decomposition == Decomposition::halo && options.max_radius == 0) {
    options.max_radius = moda::mpi::usual_max_radius;
  }
}

bool Description::is_shared_by(Decomposition way) const
{
  return decomposition == way && World::all().launched();
}

bool Description::has_estimated_density() const
{
  return std::find(estimated.begin(), estimated.end(), "density") != estimated.end();
}

int Description::bytes_per_value() const
{
  if (precision == Precision::single) {
    return sizeof(float);
  }
  return sizeof(double);
}

void Description::choose_precision(Request const& request, bool input_is_single)
{
  if (request.precision) {
    precision = *request.precision;
  } else if (input_is_single) {
    precision = Precision::single;
  } else {
    precision = Precision::double_precision;
  }
}

void Description::set_bins(Request const& request, Index count)
{
  require(count <= moda::most_bins, request.name(), " has ", count, " bins, and the limit is ",
          moda::most_bins);
  bins = static_cast<int>(count);
  has_bin_axis = true;
}

void Description::take_density_as_opacity(Request const& request, Warnings& warnings)
{
  if (quantity == Quantity::density) {
    return;
  }
  require(!request.gives("--quantity"), request.name(),
          " has no values named kappa; name them with --columns kappa=, or use --quantity density");
  warnings.add(concat(request.name(), " has no opacity, so it is taken as the density times ",
                      request.scale, "; set that with --scale, or give --energy"));
  quantity = Quantity::density;
}

void on_solving_ranks(Description const& description, std::function<void()> const& work)
{
  if (description.is_shared_by(Decomposition::halo)) {
    work();
  } else {
    World::all().together(work);
  }
}

} // namespace miniapp
