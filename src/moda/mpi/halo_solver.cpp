#include <moda/mpi/halo_solver.hpp>

#include <moda/grid/detail/solver_core.hpp>
#include <moda/mesh/shells.hpp>
#include <moda/mesh/steps.hpp>
#include <moda/mpi/detail/halos.hpp>
#include <moda/mpi/detail/packing.hpp>

#include <optional>
#include <utility>
#include <vector>

namespace moda::mpi {
namespace {

using detail::Block3;
using moda::detail::Box;
using moda::detail::PerAxis;
using moda::detail::strided;
using moda::detail::Strided;
using moda::detail::strided_bins;

/// A search without a limit would need the whole grid as its halo.
Options capped(Options options)
{
  if (options.max_radius == 0) {
    options.max_radius = usual_max_radius;
  }
  return options;
}

PerAxis<Index> halo_widths(Box const& whole, Options const& options)
{
  validate(options);
  constexpr Index step = moda::detail::step_reach;
  PerAxis<Index> widths{step, step, step};
  if (!info(options.method).has(MethodInfo::shell_search)) {
    return widths;
  }
  for (auto const& shell : moda::detail::make_shells<double>(whole, {}, capped(options))) {
    PerAxis<Index> const reach = detail::AxisOrder{}.per_axis(reach_of(shell));
    for (int axis = 0; axis < 3; ++axis) {
      // A halo as wide as a period holds every cell of a periodic axis.
      widths[axis] = std::max(widths[axis], std::min(reach[axis], whole.whole[axis]));
    }
  }
  return widths;
}

Block3 held_block(Box const& whole, Block3 const& own, PerAxis<Index> const& widths)
{
  Block3 const grid{{}, whole.extents};
  if (cells_of(own) == 0) {
    // The rank still runs every kernel and exchange, so it needs a grid with the same axes.
    return detail::overlap(grid, {{}, {3, 3, 3}});
  }
  // The halo ends at a face of the grid, unless that is periodic.
  PerAxis<Index> beyond_faces{};
  for (int axis = 0; axis < 3; ++axis) {
    beyond_faces[axis] = whole.periodic[axis] ? widths[axis] : 0;
  }
  return detail::overlap(detail::widened(grid, beyond_faces), detail::widened(own, widths));
}

/// Ranks that disagree would wait for each other in different exchanges. The spacing is left out,
/// since each rank may round it in its own way.
void require_same_problem(detail::Communicator const& ranks, Box const& box, Options const& options)
{
  std::vector<std::pair<char const*, double>> settings{
      {"method", static_cast<int>(options.method)},
      {"kernel", static_cast<int>(kernel_in_use(options))},
      {"paper", static_cast<int>(options.paper)},
      {"f_dec", options.f_dec},
      {"cos_limit", options.cos_limit},
      {"samples", options.samples},
      {"max_radius", capped(options).max_radius},
      {"tau_boundary", options.tau_boundary}};
  for (int axis = 0; axis < 3; ++axis) {
    settings.emplace_back("mirror", static_cast<int>(box.mirror[axis]));
    settings.emplace_back("mirror_high", static_cast<int>(box.mirror_high[axis]));
    settings.emplace_back("periodic", static_cast<int>(box.periodic[axis]));
    bool const has_mirror = box.mirror[axis] || box.mirror_high[axis];
    settings.emplace_back("vertex_centred",
                          static_cast<int>(has_mirror && box.vertex_centred[axis]));
    settings.emplace_back("escape_layer", box.escape_layer[axis]);
  }
  std::vector<double> of_first_rank;
  of_first_rank.reserve(settings.size());
  for (auto const& setting : settings) {
    of_first_rank.push_back(setting.second);
  }
  MPI_Bcast(of_first_rank.data(), static_cast<int>(settings.size()), MPI_DOUBLE, 0, ranks.get());
  ranks.together([&] {
    for (std::size_t i = 0; i < settings.size(); ++i) {
      moda::detail::require(settings[i].second == of_first_rank[i], "rank ", ranks.rank(),
                            " and rank 0 differ in ", settings[i].first);
    }
  });
}

} // namespace

template <int Dim>
Block<Dim> with_halo(GridGeometry<Dim> const& geometry, Block<Dim> const& block,
                     Options const& options)
{
  Box const whole(geometry);
  Block3 const held = held_block(whole, detail::three_axes(block), halo_widths(whole, options));
  Block<Dim> result;
  std::copy(held.first.end() - Dim, held.first.end(), result.first.begin());
  std::copy(held.extents.end() - Dim, held.extents.end(), result.extents.begin());
  return result;
}

template <class Real, int Dim>
struct HaloSolver<Real, Dim>::State {
  std::shared_ptr<detail::Halos> halos;
  std::optional<moda::detail::SolverCore<Real>> core;

  /// Starts a call: checks the opacity on every rank, and fills its halo.
  Strided<Real const> filled(Strided<Real> const& kappa, int paths = 0)
  {
    halos->traffic = {};
    Index const bins_on_all = halos->sum(kappa.bins);
    Index const paths_on_all = halos->sum(paths);
    Index const ranks = halos->sum(1);
    halos->together([&] {
      core->domain().box.require_shape(kappa, "kappa");
      moda::detail::require(kappa.bins * ranks == bins_on_all,
                            "the ranks differ in their number of bins");
      moda::detail::require(paths * ranks == paths_on_all,
                            "the ranks differ in their number of paths");
    });
    halos->fill(kappa);
    return kappa;
  }
};

template <class Real, int Dim>
HaloSolver<Real, Dim>::HaloSolver(ExecutionSpace const& space, MPI_Comm comm,
                                  GridGeometry<Dim> const& geometry, Block<Dim> const& block,
                                  Options const& options, Buffers buffers)
    : state_(std::make_unique<State>())
{
  Block3 const own = detail::three_axes(block);
  std::optional<Box> box;
  PerAxis<Index> widths{};
  detail::Communicator const ranks(comm);
  ranks.together([&] { widths = halo_widths(box.emplace(geometry), options); });
  require_same_problem(ranks, *box, options);
  Block3 const held = held_block(*box, own, widths);
  state_->halos = std::make_shared<detail::Halos>(space, comm, *box, own, held, widths, buffers);
  detail::Halos& halos = *state_->halos;

  // A rank may give no mask although others do.
  auto const given = strided(geometry.escape_mask);
  Kokkos::View<std::uint8_t***, Kokkos::LayoutRight, MemorySpace> mask;
  Block3 const inner = cells_of(own) != 0 ? detail::within(own, held) : Block3{};
  if (halos.sum(given.is_empty() ? 0 : 1) != 0) {
    halos.together([&] {
      mask =
          decltype(mask)(Kokkos::view_alloc(space, Kokkos::WithoutInitializing, "moda::mpi::mask"),
                         held.extents[0], held.extents[1], held.extents[2]);
      support::fill(space, mask, 0);
      if (!given.is_empty() && cells_of(own) != 0) {
        moda::detail::require(given.extents == own.extents, "the escape mask has shape ",
                              box->text(given.extents), ", but the block has ",
                              box->text(own.extents));
        auto const packed =
            moda::detail::allocate<std::uint8_t>(space, "moda::mpi::mask", cells_of(own));
        detail::pack<std::uint8_t>(space, given.field(), {}, {{}, own.extents}, packed.data());
        detail::unpack(space, packed.data(), strided(mask).field(), {}, inner);
        space.fence();
      }
    });
    halos.fill(strided(mask));
  }
  box->origin = held.first;
  box->extents = held.extents;
  box->own_first = inner.first;
  box->own = inner.extents;
  state_->core.emplace(space, *box, strided(mask), capped(options), state_->halos);
}

template <class Real, int Dim>
HaloSolver<Real, Dim>::HaloSolver(HaloSolver&&) noexcept = default;

template <class Real, int Dim>
HaloSolver<Real, Dim>& HaloSolver<Real, Dim>::operator=(HaloSolver&&) noexcept = default;

template <class Real, int Dim>
HaloSolver<Real, Dim>::~HaloSolver() = default;

template <class Real, int Dim>
void HaloSolver<Real, Dim>::solve(Field const& kappa, Field const& tau)
{
  state_->core->solve(state_->filled(strided(kappa)), strided(tau));
}

template <class Real, int Dim>
void HaloSolver<Real, Dim>::integrate(Field const& kappa, Field const& tau)
{
  state_->core->integrate(state_->filled(strided(kappa)), strided(tau));
}

template <class Real, int Dim>
void HaloSolver<Real, Dim>::solve_bins(Bins const& kappa, Bins const& tau, int paths)
{
  state_->core->solve(state_->filled(strided_bins(kappa), paths), strided_bins(tau), paths);
}

template <class Real, int Dim>
void HaloSolver<Real, Dim>::integrate_bins(Bins const& kappa, Bins const& tau)
{
  state_->core->integrate(state_->filled(strided_bins(kappa)), strided_bins(tau));
}

template <class Real, int Dim>
void HaloSolver<Real, Dim>::fill_halo(GridView<std::uint8_t, Dim> const& flags)
{
  state_->halos->together(
      [&] { state_->core->domain().box.require_shape(strided(flags), "the field"); });
  state_->halos->fill(strided(flags));
}

template <class Real, int Dim>
GridView<std::uint8_t const, Dim> HaloSolver<Real, Dim>::successors() const
{
  return state_->core->successors().template view<Dim>();
}

template <class Real, int Dim>
Statistics const& HaloSolver<Real, Dim>::statistics() const
{
  return state_->core->statistics();
}

template <class Real, int Dim>
Traffic const& HaloSolver<Real, Dim>::traffic() const
{
  return state_->halos->traffic;
}

template Block<2> with_halo(GridGeometry<2> const&, Block<2> const&, Options const&);
template Block<3> with_halo(GridGeometry<3> const&, Block<3> const&, Options const&);
template class HaloSolver<float, 2>;
template class HaloSolver<float, 3>;
template class HaloSolver<double, 2>;
template class HaloSolver<double, 3>;

} // namespace moda::mpi
