// Bisects on the estimates of memory by which a case is refused if it is too large.
#include "cases/sizing.hpp"

#include "cases/grid/memory.hpp"
#include "cases/load.hpp"
#include "cases/mesh/memory.hpp"
#include "cases/particles/memory.hpp"
#include "system/device.hpp"
#include "system/machine.hpp"
#include "system/mpi/distributed.hpp"
#include "system/mpi/placement.hpp"

#include <moda/tree/particles.hpp>

namespace miniapp {
namespace {

/// What a cube of `extent` cells on each axis takes of this rank's memory, if the other ranks that
/// share it hold as much.
double bytes_for_grid(Request const& request, Description const& description, Index extent,
                      int ranks)
{
  GridLayout layout;
  layout.shape.assign(request.extents.size(), extent);
  layout.spacing.assign(request.extents.size(), 1);
  layout.set_boundaries(request, {1, false});
  moda::GridGeometry<3> const geometry = layout.geometry();
  bool const has_mask = !request.escape_layer;
  if (!description.is_shared_by(Decomposition::halo)) {
    // Under a gather, the node or the device of a solver rank may hold everything.
    return grid_bytes(request, description, geometry.extents, has_mask);
  }
  Block const own = own_block(geometry.extents, request, description);
  Block const held = block_with_halo(geometry, own, description.options);
  // Each cell of the halo also has a place in the two buffers of the exchange.
  double const halo = count_of({held.extents.begin(), held.extents.end()}) -
                      count_of({own.extents.begin(), own.extents.end()});
  return ranks * (grid_bytes(request, description, held.extents, has_mask) +
                  2 * halo * description.bytes_per_value());
}

/// The largest size up to `most` for which `fits` holds, or 0.
template <class Fits>
Index largest_size(Index most, Fits const& fits)
{
  Index low = 0;
  for (Index high = most + 1; high - low > 1;) {
    Index const middle = low + (high - low) / 2;
    if (fits(middle)) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return low;
}

} // namespace

Request with_size_from_memory(Request request)
{
  if (!request.memory_share) {
    return request;
  }
  std::optional<Device> const device = this_device();
  double const memory = device ? device->memory_bytes : node_memory_bytes();
  double const budget = *request.memory_share * memory;
  int const ranks = ranks_sharing_memory();
  bool const has_particles = request.particles != 0;
  Description description(request, discretisation_of(request));
  description.choose_precision(request, true);

  Index size = 0;
  World::all().together([&] {
    if (has_particles) {
      size = largest_size(moda::most_particles, [&](Index particles) {
        return particle_bytes(description, particles, ranks) <= budget;
      });
    } else if (request.levels != 0) {
      // The root has an even number of blocks on each axis.
      constexpr Index pair = 2 * model_block_cells;
      size = pair * largest_size(1 << 12, [&](Index pairs) {
               MeshSize const mesh =
                   model_mesh_size(request, std::vector(request.extents.size(), pair * pairs));
               return mesh.paged_cells < 2e9 && mesh_bytes(request, description, mesh) <= budget;
             });
    } else {
      // A larger cube or square would pass the library's limit of 2^40 cells.
      Index const most = request.extents.size() == 3 ? 10321 : 1 << 20;
      // An odd size would put a cell at the very centre. In a symmetric problem that cell is
      // blocked, and its repair would make the rate depend on the parity of the size.
      size = 2 * largest_size(most / 2, [&](Index half) {
               return bytes_for_grid(request, description, 2 * half, ranks) <= budget;
             });
    }
  });
  World::all().merge(&size, 1, World::Merge::least);
  require(size > 1, "--memory gives only ", bytes_text(budget), ", in which no problem fits");

  if (has_particles) {
    request.particles = size;
  } else {
    request.extents.assign(request.extents.size(), size);
  }
  return request;
}

} // namespace miniapp
