// A small grid is solved once more, by `shortest`. For a large one that would take several times as
// long as the solve, so accuracy_estimate.hpp follows the least paths of a few cells only.
#include "cases/grid/accuracy.hpp"

#include "cases/grid/accuracy_estimate.hpp"
#include "cases/grid/memory.hpp"
#include "cases/grid/solvers.hpp"

namespace miniapp {
namespace {

/// Copies this rank's own cells between two blocks that differ in their halos.
template <class Real>
void copy_own_cells(GridBlock const& from_block, Field<Real> const& from, GridBlock const& to_block,
                    Field<Real> const& to)
{
  Cell const shift = from_block.origin() - to_block.origin();
  support::for_each_in(
      "moda::app::copy_own_cells", from_block.own_cells(),
      KOKKOS_LAMBDA(Cell cell) { at(to, cell + shift) = at(from, cell); });
}

template <class Real>
void tally_own_cells(GridBlock const& block, Field<Real> const& tau,
                     GridBlock const& reference_block, Field<Real> const& reference,
                     ErrorTally const& tally)
{
  Cell const shift = block.origin() - reference_block.origin();
  support::for_each_in(
      "moda::app::tally_accuracy", block.own_cells(),
      KOKKOS_LAMBDA(Cell cell) { tally.add(at(tau, cell), at(reference, cell + shift)); });
}

template <class Real>
void tally_all_cells(Request const& request, Description const& description,
                     GridFields<Real> const& fields, std::vector<int> const& bins,
                     ErrorTally const& tally)
{
  moda::Options const options = options_of_reference(description);
  bool const has_halos = description.is_shared_by(Decomposition::halo);
  GridFields<Real> reference{fields.block, {}, {}};
  GridBlock& block = reference.block;
  std::unique_ptr<AnyGridSolver<Real>> solver;
  if (has_halos) {
    block.held = block_with_halo(block.geometry, block.own, options);
    solver = make_halo_solver<Real>(block.geometry, block.own, options, request.buffers);
  } else {
    solver = std::make_unique<WholeGridSolver<Real>>(block.geometry, options);
  }
  (has_halos ? World::all() : World::alone()).together([&] {
    reference.kappa = block.make_bins<Real>("moda::app::reference_kappa", 1);
    reference.tau = block.make_bins<Real>("moda::app::reference_tau", 1);
  });

  for (int const bin : bins) {
    copy_own_cells(fields.block, bin_of(fields.kappa, bin), block, bin_of(reference.kappa, 0));
    solver->solve(reference.kappa, reference.tau, 0);
    tally_own_cells(fields.block, bin_of(fields.tau, bin), block, bin_of(reference.tau, 0), tally);
  }
}

ResultTraits traits_of_result(Request const& request, Description const& description)
{
  // The global rays interpolate, and the paper's rule prices a step by its ends alone. Either may
  // give a depth below that of any path of the reference.
  bool const depths_are_paths =
      request.method.rays != moda::Rays::global && !description.options.paper;
  // The search of MODA finds many gaps by itself, and its depths then lead a walk to them. Both
  // contrasts were found by trying walls with pinholes, and channels of one cell.
  bool const finds_gaps =
      depths_are_paths && request.method.method == moda::Method::moda && !request.method.rays;
  return {depths_are_paths, finds_gaps ? 20.0 : 3.0};
}

} // namespace

bool suits_a_sample(Request const& request, Description const& description,
                    std::array<Index, 3> const& extents)
{
  // The paths of the sample would leave a rank's block, and cross no periodic face.
  bool const is_in_blocks =
      description.is_shared_by(Decomposition::halo) && World::all().size() > 1;
  if (is_in_blocks || !request.periodic_axes.empty() || request.accuracy == AccuracyCheck::exact) {
    return false;
  }
  // A path is about as long as an axis, so in a long, thin grid a sample would save nothing.
  constexpr double most_cells_to_measure = 1 << 22;
  constexpr double least_cross_section = 2048;
  double const cells = count_of({extents[0], extents[1], extents[2]});
  auto const longest = static_cast<double>(*std::max_element(extents.begin(), extents.end()));
  return request.accuracy == AccuracyCheck::estimate ||
         (cells > most_cells_to_measure && cells / longest >= least_cross_section);
}

double bytes_for_reference(Request const& request, Description const& description,
                           GridBlock const& block, Coverage coverage)
{
  std::array<Index, 3> extents = block.held.extents;
  if (coverage == Coverage::sample) {
    extents = halved(extents);
  }
  return count_of({extents[0], extents[1], extents[2]}) * (2 * description.bytes_per_value() + 1) +
         solver_bytes(request, description, extents);
}

template <class Real>
void tally_against_shortest(Request const& request, Description const& description,
                            GridFields<Real> const& fields, std::vector<int> const& bins,
                            Coverage coverage, ErrorTally const& tally)
{
  if (coverage == Coverage::all_cells) {
    tally_all_cells(request, description, fields, bins, tally);
    return;
  }
  for (int const bin : bins) {
    tally_sampled_cells(fields, bin, options_of_reference(description),
                        traits_of_result(request, description), tally);
  }
}

template void tally_against_shortest(Request const&, Description const&, GridFields<float> const&,
                                     std::vector<int> const&, Coverage, ErrorTally const&);
template void tally_against_shortest(Request const&, Description const&, GridFields<double> const&,
                                     std::vector<int> const&, Coverage, ErrorTally const&);

} // namespace miniapp
