// Joins a grid's fields, its transport and its solver into a Case.
//
//   Decomposition   Transport   Solver
//   one process     in place    the whole grid
//   halo            in place    each rank's block, with halos
//   gather          gather      the whole grid, on each solver rank
#include "cases/grid/grid_case.hpp"

#include "cases/common/error_tally.hpp"
#include "cases/common/transport.hpp"
#include "cases/grid/accuracy.hpp"
#include "cases/grid/ghost_images.hpp"
#include "cases/grid/memory.hpp"
#include "cases/grid/sample_paths.hpp"
#include "cases/grid/solvers.hpp"
#include "cases/grid/summary.hpp"
#include "system/mpi/placement.hpp"

#include <moda/verify/grid.hpp>

namespace miniapp {
namespace {

template <class To, class From>
void convert_mask(Cell size, To const& to, From const& from)
{
  support::for_each_in(
      "moda::app::convert_mask", Region{{0, 0, 0}, size}, KOKKOS_LAMBDA(Cell cell) {
        at(to, cell) = static_cast<typename To::value_type>(at(from, cell));
      });
}

template <class Real>
void tally_cells(Region region, Field<Real> const& tau, Field<Real> const& reference,
                 ErrorTally const& tally)
{
  support::for_each_in(
      "moda::app::tally_added_errors", region,
      KOKKOS_LAMBDA(Cell cell) { tally.add(at(tau, cell), at(reference, cell)); });
}

/// Tells the library's checks which cells this rank has, and lets them sum over the others.
moda::verify::Partition<3> partition_of(GridBlock const& block)
{
  return {block.own, block.held, [](Index count) { return World::all().sum(count); }, {}};
}

template <class Real>
class GridCase : public Case {
public:
  GridCase(Request const& request, Description const& described, GridInput input)
      : Case(described), request_(request),
        input_(std::move(input)), own_{GridBlock(input_.layout.geometry()), {}, {}}, solved_(own_)
  {
    World::all().together([&] { fill_own_block(); });
    transport_ =
        make_transport<Real, 3>(request, described, own_.block.geometry.extents, own_.block.own);
    if (is_gathered()) {
      collect_mask();
    } else {
      solved_.block = own_.block;
    }
    make_solver();
    find_solved_fields();
  }

  Index pass_over_memory() override
  {
    if (transport_->bin_count() == 0) {
      return 0;
    }
    Index const cells = volume(solved_.block.held_size());
    one_pass(solved_.kappa.data(), solved_.tau.data(), cells);
    return cells;
  }

  Work solve() override
  {
    Work work;
    work.first_bin = transport_->first_bin();
    int const paths = paths_for(transport_->bin_count(), request_, description());
    work.traffic = transport_->round_trip(own_.kappa, own_.tau, [&](Bins kappa, Bins tau) {
      work.statistics = solver_->solve(kappa, tau, paths);
    });
    if (has_halos()) {
      work.traffic = solver_->traffic();
    }
    return work;
  }

  Faults check_result() const override
  {
    GridBlock const& block = own_.block;
    Checker const checker({}, block.geometry, description().options, partition_of(block));
    Faults faults;
    for (int bin = 0; bin < description().bins && faults.empty(); ++bin) {
      faults = checker.check_depths(bin_of(own_.tau, bin));
    }
    // The bins are checked on the solver ranks, which says nothing of their way back.
    if (is_gathered()) {
      World const world = World::all();
      std::uint64_t const sent = world.sum(checksum_of(solved_, transport_->first_bin()));
      if (sent != world.sum(checksum_of(own_, 0))) {
        faults.emplace_back("the blocks did not get the depths that the solver ranks found");
      }
    }
    return faults;
  }

  Summary summarise() const override { return summarise_grid(request_, input_, own_); }

  void solve_alone(int bin) override
  {
    if (spare_.extent(0) == 0) {
      World const solvers = has_halos() ? World::all() : World::alone();
      solvers.together(
          [&] { spare_ = solved_.block.template make_bins<Real>("moda::app::spare_tau", 1); });
    }
    FieldBins<Real> const kappa(bin_of(solved_.kappa, bin).data(), spare_.layout());
    solver_->solve(kappa, spare_, 0);
  }

  Faults check_bin(int bin, bool took_own_paths) const override
  {
    MethodInfo const& method = request_.method;
    Checker const checker = checker_of_solved_bins();
    Field<Real> const kappa = bin_of(solved_.kappa, bin);
    Field<Real> const tau = bin_of(solved_.tau, bin);
    if (method.has(MethodInfo::paths)) {
      return check_paths(checker, method, took_own_paths, kappa, tau, solver_->successors());
    }
    if (method.method == moda::Method::eikonal) {
      return checker.check_slopes(kappa, tau);
    }
    if (method.rays == moda::Rays::global) {
      return {}; // They interpolate, so no rule holds for a single cell.
    }
    if (method.rays) {
      return checker.check_rays(kappa, tau);
    }
    throw std::logic_error(concat("the method ", method.name, " has no check"));
  }

  void tally_against_spare(int bin, ErrorTally const& tally) const override
  {
    tally_cells(solved_.block.own_cells(), bin_of(solved_.tau, bin), bin_of(spare_, 0), tally);
  }

  bool suits_a_sample() const override
  {
    return miniapp::suits_a_sample(request_, description(), solved_.block.geometry.extents);
  }

  double bytes_to_compare(Coverage coverage) const override
  {
    int const solvers = has_halos() ? ranks_sharing_memory() : 1;
    return solver_ ? solvers * bytes_for_reference(request_, description(), solved_.block, coverage)
                   : 0;
  }

  void tally_against_shortest(std::vector<int> const& bins, Coverage coverage,
                              ErrorTally const& tally) const override
  {
    if (solver_) {
      miniapp::tally_against_shortest(request_, description(), solved_, bins, coverage, tally);
    }
  }

  /// Even a lone rank has a halo along a periodic axis.
  bool is_in_blocks() const override
  {
    return World::all().size() > 1 || own_.block.held.extents != own_.block.own.extents;
  }

  void for_each_field(World ranks,
                      std::function<void(OutputField const&)> const& visit) const override
  {
    auto const visit_view = [&](char const* name, auto const& view, bool has_bin_axis) {
      auto const part = [&](Block const& block) {
        moda::io::Part cells = part_of(input_.layout.shape, block);
        if (has_bin_axis) {
          cells = with_bins(cells, 0, description().bins);
        }
        return cells;
      };
      GridBlock const& block = own_.block;
      GridLayout const& layout = input_.layout;
      std::vector<Index> const shape =
          part(with_ghosts(layout, {{}, block.geometry.extents})).extents;
      decltype(on_host(view)) values;
      ranks.together([&] { values = on_host(view); });
      if (layout.ghosts_of_solver() == std::array<Index, 3>{}) {
        visit({name, shape, part(block.own), part(block.held), values.data()});
        return;
      }
      moda::io::Part const written = part(with_ghosts(layout, block.own));
      Index const bins = has_bin_axis ? description().bins : 1;
      decltype(values_with_ghosts(layout, block, values.data(), bins)) all;
      ranks.together([&] { all = values_with_ghosts(layout, block, values.data(), bins); });
      visit({name, shape, written, written, all.data()});
    };
    visit_view("tau", own_.tau, description().has_bin_axis);
    visit_view("kappa", own_.kappa, description().has_bin_axis);
    if (input_.has_mask) {
      visit_view("escape", own_.block.mask, false);
    }
  }

  std::vector<Path> sample_paths() const override
  {
    if (World::all().launched() || description().bins > 1 ||
        !request_.method.has(MethodInfo::paths)) {
      return {};
    }
    return sample_grid_paths(input_.layout, bin_of(own_.tau, 0), *solver_);
  }

private:
  using Bins = typename Transport<Real, 3>::Bins;
  using Checker = moda::verify::GridChecker<Real, 3>;

  bool has_halos() const { return description().is_shared_by(Decomposition::halo); }
  bool is_gathered() const { return description().is_shared_by(Decomposition::gather); }

  /// Every transport hands over its fields in C order, though as Views of any strides.
  static FieldBins<Real> in_c_order(moda::GridView<Real, 4> const& bins)
  {
    return FieldBins<Real>(bins.data(), bins.extent(0), bins.extent(1), bins.extent(2),
                           bins.extent(3));
  }

  void fill_own_block()
  {
    GridBlock& block = own_.block;
    block.own = own_block(block.geometry.extents, request_, description());
    block.held = block.own;
    if (!request_.output.empty()) {
      require_images_in_block(input_.layout, block.own);
    }
    if (has_halos()) {
      block.held = block_with_halo(block.geometry, block.own, description().options);
    }
    own_.kappa = block.make_bins<Real>("moda::app::kappa", description().bins);
    if (input_.model) {
      sample_model(request_, input_, own_);
    } else {
      read_grid_file(request_, description(), input_, own_);
    }
    own_.tau = block.make_bins<Real>("moda::app::tau", description().bins);
  }

  /// Gives each solver rank the mask of the whole grid. A transport moves only real numbers.
  void collect_mask()
  {
    if (!input_.has_mask) {
      return;
    }
    GridBlock const& block = own_.block;
    Field<Real> const own_mask = block.make_field<Real>("moda::app::escape");
    convert_mask(block.held_size(), own_mask, block.mask);
    auto const whole_mask = transport_->collect(own_mask);
    if (whole_mask.size() != 0) {
      solved_.block.make_mask();
      convert_mask(solved_.block.held_size(), solved_.block.mask, whole_mask);
    }
  }

  void make_solver()
  {
    GridBlock const& block = solved_.block;
    moda::Options const& options = description().options;
    if (has_halos()) {
      solver_ = make_halo_solver<Real>(block.geometry, block.own, options, request_.buffers);
      return;
    }
    World::all().together([&] {
      if (transport_->bin_count() != 0) {
        solver_ = make_whole_grid_solver<Real>(block.geometry, request_.method, options);
      }
    });
  }

  /// A transport shows its fields only during a round trip, but they are the same in every one.
  void find_solved_fields()
  {
    transport_->round_trip(own_.kappa, own_.tau, [&](Bins kappa, Bins tau) {
      solved_.kappa = in_c_order(kappa);
      solved_.tau = in_c_order(tau);
    });
  }

  Checker checker_of_solved_bins() const
  {
    GridBlock const& block = solved_.block;
    if (!has_halos()) {
      return Checker({}, block.geometry, description().options);
    }
    moda::verify::Partition<3> partition = partition_of(block);
    partition.fill_halo = [this](auto const& flags) { solver_->fill_halo(flags); };
    return Checker({}, block.geometry, description().options, partition);
  }

  Request const& request_;
  GridInput input_;
  /// This rank's block of all bins.
  GridFields<Real> own_;
  /// What the solver is given. Without a gather, these are the same fields.
  GridFields<Real> solved_;
  FieldBins<Real> spare_;
  std::unique_ptr<Transport<Real, 3>> transport_;
  /// This is null on a rank that solves no bin.
  std::unique_ptr<AnyGridSolver<Real>> solver_;
};

} // namespace

std::unique_ptr<Case> load_grid(Request const& request, Warnings& warnings)
{
  World const world = World::all();
  double const share_of_ranks = static_cast<double>(ranks_sharing_memory()) / world.size();
  Description description(request, Discretisation::grid);
  GridInput input;
  world.together([&] {
    require_options_for(Discretisation::grid, request);
    if (request.origin() == Origin::file) {
      input = open_grid_file(request, description, warnings);
    } else {
      input = open_grid_model(request, description, warnings);
    }
    require_room_for_grid(request, description, input, share_of_ranks);
  });
  input.layout.describe(description);

  if (description.precision == Precision::single) {
    return std::make_unique<GridCase<float>>(request, description, std::move(input));
  }
  return std::make_unique<GridCase<double>>(request, description, std::move(input));
}

} // namespace miniapp
