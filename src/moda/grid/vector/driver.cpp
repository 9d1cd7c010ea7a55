// The order of the vector path's stages. It differs from that of the plain stages in two ways: the
// shells are pruned before the search, and the search selects the successors too.
#include <moda/grid/vector/driver.hpp>

#include <moda/core/methods.hpp>
#include <moda/grid/vector/eikonal.hpp>
#include <moda/grid/vector/repair.hpp>
#include <moda/grid/vector/stages.hpp>
#include <moda/support/run_stage.hpp>

namespace moda::detail::vector {
namespace {

template <class Real>
Grid<Real> make_grid(Domain const& domain, Options const& options)
{
  Cell padded = domain.size();
  padded.k = divide_up(padded.k, search_run<Real>) * search_run<Real>;
  auto const successors =
      allocate_field<std::uint8_t>(domain.space, "moda::grid::successors", padded);
  support::fill(domain.space, successors, no_step);
  return {domain,
          upload(domain.space, "moda::vector::step_by_code",
                 make_steps<Real>(domain.box, domain.order, options)),
          successors,
          CellSet(domain.space, "moda::vector::open_cells", domain.size()),
          CellSet(domain.space, "moda::vector::pending_cells", domain.size()),
          InwardPencils(domain),
          Wavefront(domain)};
}

template <class Real>
class VectorDriver final : public Driver<Real> {
public:
  VectorDriver(Domain const& its_domain, Options const& its_options, Statistics& its_statistics)
      : Driver<Real>(its_domain, its_options, its_statistics),
        grid_(make_grid<Real>(domain, options))
  {
    if (info(options.method).has(MethodInfo::shell_search)) {
      shells_ = make_shell_table<Real>(domain, options);
      bounds_ = ShellBounds<Real>(domain);
    }
    if (options.method == Method::eikonal) {
      stretch_ = allocate_field<Real>(domain.space, "moda::vector::stretch", domain.size());
      upwind_scratch_.emplace(domain.space, [this] { return UpwindScratch<Real>(grid_); });
    } else {
      repair_scratch_.emplace(domain.space, [this] { return RepairScratch<Real>(grid_); });
    }
  }

  void solve_moda(Bin<Real> const& bin) override
  {
    Index blocked = 0;
    stage("transparency",
          [&] { domain.require_none_invalid(compute_mean_free_path(grid_, bin), bin.kappa); });
    stage("shell_bounds", [&] {
      bound_shells(grid_.launch(bin), domain.interior, grid_.fields(bin).tau, shells_,
                   options.f_dec, bounds_);
    });
    stage("shell_search", [&] { search_and_select(grid_, bin, shells_, bounds_, options); });
    stage("chain_integration", [&] {
      open_cells(bin);
      blocked = domain.ranks->sum(integrate_open_cells(bin));
    });
    stage("repair", [&] {
      if (blocked > 0) {
        repair(bin);
      }
    });
    statistics.blocked_cells = max(statistics.blocked_cells, blocked);
  }

  void solve_least_cost(Bin<Real> const& bin) override
  {
    check_and_open(bin);
    stage("relaxation", [&] { take_cheapest_steps(grid_, bin, *repair_scratch_); });
    stage("chain_integration", [&] {
      forget_labels(bin);
      require_no_overflow(integrate_open_cells(bin));
    });
  }

  void solve_eikonal(Bin<Real> const& bin) override
  {
    check_and_open(bin);
    stage("eikonal", [&] {
      vector::solve_eikonal(grid_, bin, tau_boundary, stretch_, *upwind_scratch_);
      require_no_overflow(count_open_cells());
    });
  }

  void integrate(std::vector<Bin<Real>> const& bins) override
  {
    for (Bin<Real> const& bin : bins) {
      check_and_open(bin);
      stage("chain_integration", [&] { require_no_overflow(integrate_open_cells(bin)); });
    }
  }

  Strided<std::uint8_t const> successors() const override
  {
    auto without_padding = in_callers_order(grid_.successors, domain.order);
    without_padding.extents = domain.box.extents;
    return without_padding;
  }

private:
  using Driver<Real>::domain;
  using Driver<Real>::options;
  using Driver<Real>::statistics;
  using Driver<Real>::tau_boundary;
  using Driver<Real>::stage;
  using Driver<Real>::require_no_overflow;

  void repair(Bin<Real> const& bin)
  {
    if (options.paper) {
      take_next_best_steps(grid_, bin, *repair_scratch_);
      open_cells(bin);
    } else {
      take_cheapest_steps(grid_, bin, *repair_scratch_);
      forget_labels(bin);
    }
    require_no_overflow(integrate_open_cells(bin));
  }

  /// Returns the number of cells that stay open.
  Index integrate_open_cells(Bin<Real> const& bin)
  {
    integrate_chains(grid_, bin);
    return count_open_cells();
  }

  void check_and_open(Bin<Real> const& bin)
  {
    stage("opacity_check",
          [&] { domain.require_none_invalid(open_cells(bin, /*check=*/true), bin.kappa); });
  }

  /// Gives the escape cells their depth, and opens all other cells that this process solves.
  /// With `check` it returns the number of invalid opacities.
  Index open_cells(Bin<Real> const& bin, bool check = false)
  {
    copy_cells(domain.space, domain.own_interior, grid_.open);
    return start_depths(grid_, bin, tau_boundary, check);
  }

  /// Makes the open cells pending again, once their labels have served.
  void forget_labels(Bin<Real> const& bin)
  {
    fill(grid_.launch(bin), "moda::vector::forget_labels", grid_.open, grid_.fields(bin).tau,
         pending<Real>);
  }

  Index count_open_cells() const
  {
    Array<Word> const open = grid_.open.words;
    return sum_over_chunks(domain.space, "moda::vector::count_open_cells", open.size(),
                           tuning().words_per_item,
                           [=](Index word) { return count_bits(open(word)); });
  }

  Grid<Real> grid_;
  ShellTable<Real> shells_;
  ShellBounds<Real> bounds_;
  PackedField<Real> stretch_;
  std::optional<PerThread<RepairScratch<Real>>> repair_scratch_;
  std::optional<PerThread<UpwindScratch<Real>>> upwind_scratch_;
};

} // namespace
} // namespace moda::detail::vector

namespace moda::detail {

template <class Real>
std::unique_ptr<Driver<Real>> make_vector_driver(Domain const& domain, Options const& options,
                                                 Statistics& statistics)
{
  return std::make_unique<vector::VectorDriver<Real>>(domain, options, statistics);
}

template std::unique_ptr<Driver<float>> make_vector_driver(Domain const&, Options const&,
                                                           Statistics&);
template std::unique_ptr<Driver<double>> make_vector_driver(Domain const&, Options const&,
                                                            Statistics&);

} // namespace moda::detail
