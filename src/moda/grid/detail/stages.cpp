#include <moda/grid/detail/stages.hpp>

#include <moda/core/detail/stage.hpp>
#include <moda/grid/detail/integration.hpp>
#include <moda/grid/detail/repair.hpp>
#include <moda/grid/detail/search.hpp>
#include <moda/grid/detail/transparency.hpp>

namespace moda::detail {
namespace {

template <class Real>
SuccessorSelection<Real> successor_selection(Box const& box, Chains<Real> const& chains)
{
  SuccessorSelection<Real> selection{chains.size, chains.steps, chains.successors, {}};
  double const narrowest = *std::min_element(box.spacing.begin(), box.spacing.end());
  for (int axis = 0; axis < 3; ++axis) {
    selection.to_index[axis] = static_cast<Real>(narrowest / box.spacing[axis]);
  }
  return selection;
}

Strides packed(Cell size, Index row) { return {size.y * row, row, 1}; }

} // namespace

template <class Real>
GridStages<Real>::GridStages(ExecutionSpace const& space, Box const& box,
                             Strided<std::uint8_t const> const& escape_mask, Options const& options)
    : box_(box), options_(options), launch_{space, tuning_for(space, options.schedule), {}, false}
{
  box.require_precision<Real>(options);
  interior_ = find_interior(space, box, escape_mask);
  statistics_.escape_cells = box.cells() - count_cells(space, interior_);
  shell_points_ = make_shells(box.extents, box.spacing, options);
}

template <class Real>
void GridStages<Real>::solve(Strided<Real const> const& kappa, Strided<Real> const& tau)
{
  box_.require_fields(kappa, tau);
  has_paths_ = false;
  lay_out(tau.order());
  statistics_.stages.clear();

  Chains<Real> const chains = bind(kappa, tau);
  if (options_.method != Method::moda) {
    check_stage(chains, kappa);
    run_stage(space(), statistics_, "relaxation", [&] {
      open_interior(chains);
      repair(launch_, front_, chains, open_);
      require_no_overflow();
    });
    has_paths_ = true;
    return;
  }
  // Until integration starts, tau holds the transparency.
  run_stage(space(), statistics_, "transparency", [&] {
    auto const width = static_cast<Real>(box_.widest());
    if (for_each_block<Real>(launch_, "moda::grid::set_transparency", AllCells{launch_.size.x},
                             SetTransparency<Real>{interior_, chains.kappa, chains.tau, width}) !=
        0) {
      require_valid_opacity(space(), box_, kappa);
    }
  });
  run_stage(space(), statistics_, "shell_bounds", [&] {
    bound_shells(launch_, interior_, chains.tau, shells_, options_.f_dec, bounds_);
  });
  run_stage(space(), statistics_, "shell_search", [&] {
    SearchRule<Real> const rule{static_cast<Real>(options_.f_dec),
                                static_cast<Real>(options_.cos_limit), order_.cell(box_.mirror)};
    search_shells(launch_, interior_,
                  Search<Real>{launch_.size, rule, shells_, bounds_, chains.tau,
                               successor_selection(box_, chains)});
  });
  integrate_stage(chains);
  run_stage(space(), statistics_, "repair", [&] {
    statistics_.blocked_cells = count_cells(space(), open_);
    if (statistics_.blocked_cells != 0) {
      repair(launch_, front_, chains, open_);
      require_no_overflow();
    }
  });
  has_paths_ = true;
}

template <class Real>
void GridStages<Real>::find_paths(Strided<Real const> const& kappa)
{
  if (scratch_.size() == 0) {
    scratch_ = allocate<Real>(space(), "moda::grid::scratch", box_.cells());
  }
  AxisOrder const order = kappa.order();
  Cell const size = order.cell(box_.extents);
  solve(kappa, {scratch_.data(), box_.extents, order.per_axis(packed(size, size.x))});
}

template <class Real>
void GridStages<Real>::integrate(Strided<Real const> const& kappa, Strided<Real> const& tau)
{
  require(has_paths_, "there are no paths to integrate along; call solve or find_paths first");
  box_.require_fields(kappa, tau);
  statistics_.stages.clear();
  Chains<Real> const chains = bind(kappa, tau);
  check_stage(chains, kappa);
  integrate_stage(chains);
  require_no_overflow();
}

template <class Real>
void GridStages<Real>::check_stage(Chains<Real> const& chains, Strided<Real const> const& kappa)
{
  run_stage(space(), statistics_, "opacity_check", [&] {
    if (for_each_block<Real>(launch_, "moda::grid::check_opacity", AllCells{launch_.size.x},
                             CheckOpacity<Real>{chains.kappa}) != 0) {
      require_valid_opacity(space(), box_, kappa);
    }
  });
}

template <class Real>
void GridStages<Real>::open_interior(Chains<Real> const& chains)
{
  // Adding zero clears the sign of -0, which would mark a cell as not yet done.
  Real const boundary = static_cast<Real>(options_.tau_boundary) + Real{0};
  for_each_block<Real>(launch_, "moda::grid::set_boundary", AllBut{interior_, launch_.size.x},
                       Fill<Real>{chains.tau, boundary});
  Kokkos::deep_copy(space(), open_.words, interior_.words);
}

template <class Real>
Strided<std::uint8_t const> GridStages<Real>::successors() const
{
  require(has_paths_, "there are no paths yet; call solve or find_paths first");
  return {successors_.data, successors_.extents, successors_.strides};
}

template <class Real>
void GridStages<Real>::integrate_stage(Chains<Real> const& chains)
{
  run_stage(space(), statistics_, "chain_integration", [&] {
    open_interior(chains);
    integrate_chains(launch_, front_, chains, open_);
  });
}

template <class Real>
Chains<Real> GridStages<Real>::bind(Strided<Real const> const& kappa, Strided<Real> const& tau)
{
  Chains<Real> chains{launch_.size,
                      steps_,
                      kappa.field(order_),
                      tau.field(order_),
                      {successor_bytes_, order_.strides(successors_.strides)}};
  launch_.vectorised = wants_lanes(options_) && chains.kappa.at.x == 1 && chains.tau.at.x == 1;
  return chains;
}

template <class Real>
void GridStages<Real>::lay_out(AxisOrder order)
{
  if (order == order_ && successors_.data != nullptr) {
    return;
  }
  successors_.data = nullptr; // in case an allocation fails
  if (!(order == order_)) {
    interior_ = reorder(space(), box_, interior_, order_, order);
    order_ = order;
  }
  Cell const size = launch_.size = order.cell(box_.extents);
  open_ = CellSet(space(), "moda::grid::open_cells", size);
  shells_ = make_shell_table<Real>(space(), shell_points_, order);
  steps_ =
      make_step_table(space(), make_steps<Real>(box_.extents, box_.spacing, order, options_.paper));
  front_ = Front(launch_);
  bounds_ = ShellBounds(launch_);

  // Whole blocks, so that the last of a row needs no care.
  constexpr int block = search_blocks * lane_width<Real>;
  Index const row = Index{divide_up(size.x, block)} * block;
  successor_bytes_ =
      allocate<std::uint8_t>(space(), "moda::grid::successors", row * size.y * size.z);
  Kokkos::deep_copy(space(), successor_bytes_, std::uint8_t{no_step});
  successors_ = {successor_bytes_.data(), box_.extents, order.per_axis(packed(size, row))};
}

template <class Real>
void GridStages<Real>::require_no_overflow() const
{
  Index const count = count_cells(space(), open_);
  require(count == 0, "the optical depth overflows ", sizeof(Real) == 4 ? "single" : "double",
          " precision in ", count, " cells; check the units of the opacity and the spacing");
}

template class GridStages<float>;
template class GridStages<double>;

} // namespace moda::detail
