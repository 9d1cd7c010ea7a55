// The order of the plain stages. `solve_moda` is the whole algorithm.
//
// `stage(name, work)` runs the work as a profiling region and a row of the report, where the mean
// free path goes by the name `transparency`. `domain.order` transposes the caller's Views, without
// a copy, so that k is their contiguous axis.
#include <moda/grid/stages/driver.hpp>

#include <moda/core/methods.hpp>
#include <moda/grid/stages/chain_integration.hpp>
#include <moda/grid/stages/eikonal.hpp>
#include <moda/grid/stages/mean_free_path.hpp>
#include <moda/grid/stages/repair.hpp>
#include <moda/grid/stages/sample_counts.hpp>
#include <moda/grid/stages/setup.hpp>
#include <moda/grid/stages/shell_search.hpp>
#include <moda/grid/stages/successor_selection.hpp>

namespace moda::detail {
namespace plain {

template <class Real>
class PlainDriver final : public Driver<Real> {
public:
  void solve_moda(Bin<Real> const& bin) override
  {
    ExecutionSpace const& space = domain.space;
    Field<Real const> const kappa = bin.kappa.field(domain.order);
    Field<Real> const tau = bin.tau.field(domain.order);
    // The search borrows the memory of two fields that nothing needs before the integration.
    MeanFreePath<Real> const free_path{tau, grid_.size, Faces::of(domain.box, domain.order)};
    PackedField<int> const first_hit = grid_.incoming_steps;
    auto const cell_width = static_cast<Real>(domain.box.widest_spacing());
    auto const f_dec = static_cast<Real>(options.f_dec);
    auto const rule = selection_rule<Real>(domain.box, options);
    Index blocked = 0;

    stage("transparency", [&] {
      Index const invalid =
          compute_mean_free_path(space, grid_, kappa, cell_width, free_path.values);
      domain.require_none_invalid(invalid, bin.kappa);
    });
    stage("shell_search", [&] {
      search_shells(space, grid_, shells_, free_path, f_dec, first_hit);
      count_searched_samples(space, grid_, shells_, first_hit);
    });
    stage("successor_selection", [&] {
      select_successors(space, grid_, shells_, free_path, first_hit, rule);
      count_selected_samples(space, grid_, shells_, first_hit);
    });
    stage("chain_integration", [&] {
      open_cells(space, grid_, tau_boundary, tau);
      blocked = domain.ranks->sum(integrate_chains(space, grid_, front_, kappa, tau));
    });
    stage("repair", [&] {
      if (blocked == 0) {
        return;
      }
      if (options.paper) {
        take_next_best_steps(space, grid_, front_, tau);
        open_cells(space, grid_, tau_boundary, tau); // That rule has overwritten every depth.
      } else {
        take_cheapest_steps(space, grid_, front_, DepthCost<Real>{kappa}, tau);
      }
      require_no_overflow(integrate_chains(space, grid_, front_, kappa, tau));
    });
    statistics.blocked_cells = max(statistics.blocked_cells, blocked);
  }

  /// The methods `shortest`, `relax26` and `relax6` are a repair of every cell.
  void solve_least_cost(Bin<Real> const& bin) override
  {
    check_and_open(bin);
    stage("relaxation", [&] {
      DepthCost<Real> const cost{bin.kappa.field(domain.order)};
      take_cheapest_steps(domain.space, grid_, front_, cost, bin.tau.field(domain.order));
    });
    integrate_open_cells(bin);
  }

  void solve_eikonal(Bin<Real> const& bin) override
  {
    check_and_open(bin);
    stage("eikonal", [&] {
      require_no_overflow(plain::solve_eikonal(
          domain.space, grid_, front_, bin.kappa.field(domain.order), bin.tau.field(domain.order),
          Faces::of(domain.box, domain.order), stretch_));
    });
  }

  void integrate(std::vector<Bin<Real>> const& bins) override
  {
    for (Bin<Real> const& bin : bins) {
      check_and_open(bin);
      integrate_open_cells(bin);
    }
  }

  Strided<std::uint8_t const> successors() const override
  {
    return in_callers_order(grid_.successor, domain.order);
  }

  PlainDriver(Domain const& its_domain, Options const& its_options, Statistics& its_statistics)
      : Driver<Real>(its_domain, its_options, its_statistics),
        grid_(make_grid<Real>(domain, options)), front_(domain)
  {
    if (info(options.method).has(MethodInfo::shell_search)) {
      shells_ = upload_shells<Real>(domain, options);
    }
    if (options.method == Method::eikonal) {
      stretch_ = allocate_field<Real>(domain.space, "moda::grid::stretch", grid_.size);
    }
  }

private:
  using Driver<Real>::domain;
  using Driver<Real>::options;
  using Driver<Real>::statistics;
  using Driver<Real>::tau_boundary;
  using Driver<Real>::stage;
  using Driver<Real>::require_no_overflow;

  void check_and_open(Bin<Real> const& bin)
  {
    stage("opacity_check", [&] {
      domain.require_valid_opacity(bin.kappa);
      open_cells(domain.space, grid_, tau_boundary, bin.tau.field(domain.order));
    });
  }

  void integrate_open_cells(Bin<Real> const& bin)
  {
    stage("chain_integration", [&] {
      require_no_overflow(integrate_chains(
          domain.space, grid_, front_, bin.kappa.field(domain.order), bin.tau.field(domain.order)));
    });
  }

  Grid<Real> grid_;
  CellFront front_;
  Shells<Real> shells_;
  PackedField<Real> stretch_;
};

} // namespace plain

template <class Real>
std::unique_ptr<Driver<Real>> make_plain_driver(Domain const& domain, Options const& options,
                                                Statistics& statistics)
{
  return std::make_unique<plain::PlainDriver<Real>>(domain, options, statistics);
}

template std::unique_ptr<Driver<float>> make_plain_driver(Domain const&, Options const&,
                                                          Statistics&);
template std::unique_ptr<Driver<double>> make_plain_driver(Domain const&, Options const&,
                                                           Statistics&);

} // namespace moda::detail
