// Sets the plain stages up for a uniform grid. `domain.order` transposes the caller's Views,
// without a copy, so that k is their contiguous axis.
#include <moda/grid/stages/driver.hpp>

#include <moda/core/methods.hpp>
#include <moda/grid/stages/stages.hpp>

namespace moda::detail {
namespace plain {

template <class Real>
UniformGrid<Real> make_grid(Domain const& domain, Options const& options)
{
  ExecutionSpace const& space = domain.space;
  Cell const size = domain.size();
  bool const has_paths = info(options.method).has(MethodInfo::paths);
  UniformGrid<Real> grid{
      {allocate_field<CellState>(space, "moda::grid::cell_states", size)},
      make_step_table<Real>(space, domain.box, domain.order, options),
      size,
      domain.order,
      Faces::of(domain.box, domain.order),
      allocate_field<std::uint8_t>(space, "moda::grid::successors", size),
      allocate_field<int>(space, "moda::grid::predecessors", has_paths ? size : Cell{})};
  CellSet const interior = domain.interior;
  CellSet const own_interior = domain.own_interior;
  for_each_cell(
      "moda::grid::set_cell_states", space, grid, KOKKOS_LAMBDA(Cell cell) {
        if (own_interior.has(cell)) {
          at(grid.state, cell) = CellState::open;
        } else if (interior.has(cell)) {
          at(grid.state, cell) = CellState::halo;
        } else {
          at(grid.state, cell) = CellState::escape;
        }
        grid.set_successor(cell, {});
      });
  return grid;
}

template <class Real>
class PlainDriver final : public Driver<Real> {
public:
  PlainDriver(Domain const& its_domain, Options const& its_options, Statistics& its_statistics)
      : Driver<Real>(its_domain, its_options, its_statistics),
        grid_(make_grid<Real>(domain, options)), stages_(*this, grid_)
  {
    if (info(options.method).has(MethodInfo::shell_search)) {
      shells_ = upload_shells(domain.space, make_shells<Real>(domain.box, domain.order, options),
                              options);
    }
  }

  void solve_moda(Bin<Real> const& bin) override
  {
    stages_.solve_moda(kappa_of(bin), tau_of(bin), shells_, check_of(bin));
  }

  void solve_least_cost(Bin<Real> const& bin) override
  {
    stages_.check_and_open(kappa_of(bin), tau_of(bin), check_of(bin));
    stages_.solve_least_cost(kappa_of(bin), tau_of(bin));
  }

  void solve_eikonal(Bin<Real> const& bin) override
  {
    stages_.check_and_open(kappa_of(bin), tau_of(bin), check_of(bin));
    stages_.solve_eikonal({grid_, kappa_of(bin), tau_of(bin)});
  }

  void integrate(std::vector<Bin<Real>> const& bins) override
  {
    for (Bin<Real> const& bin : bins) {
      stages_.check_and_open(kappa_of(bin), tau_of(bin), check_of(bin));
      stages_.integrate(kappa_of(bin), tau_of(bin));
    }
  }

  Strided<std::uint8_t const> successors() const override
  {
    return in_callers_order(grid_.successor, domain.order);
  }

private:
  using Driver<Real>::domain;
  using Driver<Real>::options;

  Field<Real const> kappa_of(Bin<Real> const& bin) const { return bin.kappa.field(domain.order); }
  Field<Real> tau_of(Bin<Real> const& bin) const { return bin.tau.field(domain.order); }

  RequireNoneInvalid check_of(Bin<Real> const& bin) const
  {
    return [this, &bin](Index count) { domain.require_none_invalid(count, bin.kappa); };
  }

  UniformGrid<Real> grid_;
  Stages<UniformGrid<Real>> stages_;
  Shells<Real> shells_;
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
