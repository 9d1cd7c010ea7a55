#include <moda/grid/stages/mesh_driver.hpp>

#include <moda/bins/shared_paths.hpp>
#include <moda/grid/stages/mesh_bounds.hpp>
#include <moda/grid/stages/mesh_metric.hpp>
#include <moda/grid/stages/mesh_setup.hpp>
#include <moda/grid/stages/mesh_stencil.hpp>
#include <moda/grid/stages/stages.hpp>

namespace moda::detail {
namespace plain {

/// The successors by the caller's numbers of the cells. They borrow the memory of the solver's own
/// depths and of its lists of predecessors, which every call fills anew.
template <class Real>
Array<int> number_successors(Mesh<Real> const& mesh, Transfer const& transfer,
                             Array<Real> const& tau)
{
  Array<int> const number_of = mesh.predecessors;
  static_assert(sizeof(int) <= sizeof(Real));
  Array<int> successors(reinterpret_cast<int*>(tau.data()), transfer.given_cells());
  transfer.for_each_given(
      "moda::mesh::number_cells", KOKKOS_LAMBDA(int cell, BlockView const& block, Cell in_block) {
        number_of(cell) = block.number_of(in_block);
      });
  transfer.for_each_given(
      "moda::mesh::number_successors",
      KOKKOS_LAMBDA(int cell, BlockView const& /*block*/, Cell /*in_block*/) {
        int successor = none;
        if (mesh.shapes.presence(cell) == Presence::leaf) {
          successor = number_of(mesh.escapes(cell) ? cell : mesh.successor_cell(cell));
        }
        successors(number_of(cell)) = successor;
      });
  return successors;
}

/// The transfer must be bound to the field of the roles.
template <class Real>
void write_roles(Mesh<Real> const& mesh, Transfer const& transfer)
{
  transfer.for_each_given(
      "moda::mesh::write_roles", KOKKOS_LAMBDA(int cell, BlockView const& block, Cell in_block) {
        CellRole role = CellRole::other;
        if (mesh.shapes.presence(cell) == Presence::leaf) {
          role = mesh.escapes(cell) ? CellRole::escape : CellRole::interior;
        }
        block.at<std::uint8_t>(in_block) = static_cast<std::uint8_t>(role);
      });
}

template <class Real>
class PagedDriver final : public MeshDriver<Real>, StageRunner<Real> {
public:
  using typename MeshDriver<Real>::Opacity;
  using typename MeshDriver<Real>::Depth;

  PagedDriver(StageRunner<Real> const& runner, MeshGeometry const& geometry, Outline outline,
              PageTable table)
      : StageRunner<Real>(runner), outline_(std::move(outline)),
        fills_ghost_zones_(geometry.fill_ghost_zones),
        mesh_(make_mesh<Real>(space, outline_, table, options)),
        transfer_(space, outline_, table, mesh_.shapes), stages_(runner, mesh_),
        kappa_(allocate_scratch<Real>("moda::mesh::kappa", space, mesh_)),
        tau_(allocate_scratch<Real>("moda::mesh::tau", space, mesh_))
  {
    statistics.leaves = std::count(table.presence.begin(), table.presence.end(), Presence::leaf);
    statistics.escape_cells =
        set_cell_states(space, mesh_, outline_, geometry.escape_mask, transfer_);
    require_way_out(statistics.escape_cells);
    if (options.method == Method::eikonal && mesh_.is_refined) {
      earlier_ = allocate_scratch<Real>("moda::mesh::earlier_tau", space, mesh_);
      touches_other_level_ = find_level_borders(space, mesh_);
    }
    make_shells();
    counted::fence(space); // The caller may now drop the mask.
  }

  void set_metric(std::vector<Opacity> const& components) override
  {
    auto const count = static_cast<int>(components.size());
    require(count == 0 || count == 1 || count == 3 || count == 6,
            "a metric has 1, 3 or 6 components, not ", count);
    require(count != 6 || options.method != Method::eikonal,
            "the eikonal method takes only a diagonal metric; use the method shortest");
    bool const had_lattice_shells = mesh_.has_lattice_shells();
    if (count != mesh_.metric.components) {
      mesh_.metric = {allocate<Real>(space, "moda::mesh::metric", count * mesh_.shapes.size()),
                      count};
    }
    has_bad_metric_ = true;
    if (mesh_.has_lattice_shells() != had_lattice_shells) {
      make_shells();
    }
    read_metric(space, mesh_, outline_, transfer_, components, mesh_.metric);
    has_bad_metric_ = false;
  }

  void solve(Opacity const& kappa, Depth const& tau) override
  {
    read(kappa);
    if (options.method == Method::moda) {
      stages_.solve_moda(kappa_, tau_, shells_, opacity_check());
    } else if (options.method == Method::eikonal) {
      stages_.check_and_open(kappa_, tau_, opacity_check());
      stages_.solve_eikonal({mesh_, kappa_, tau_, earlier_, touches_other_level_});
    } else {
      stages_.check_and_open(kappa_, tau_, opacity_check());
      stages_.solve_least_cost(kappa_, tau_);
    }
    write(tau);
  }

  void integrate(Opacity const& kappa, Depth const& tau) override
  {
    read(kappa);
    stages_.check_and_open(kappa_, tau_, opacity_check());
    stages_.integrate(kappa_, tau_);
    write(tau);
  }

  GridView<int const, 1> successors() override
  {
    Array<int> const numbers = number_successors(mesh_, transfer_, tau_);
    counted::fence(space);
    return numbers;
  }

  void find_roles(MeshField<std::uint8_t> const& roles) override
  {
    transfer_.bind(roles, "the roles");
    write_roles(mesh_, transfer_);
    counted::fence(space);
  }

  std::vector<double> sample(Opacity const& kappa) override
  {
    read(kappa);
    std::vector<Index> places(bin_samples);
    for (int n = 0; n < bin_samples; ++n) {
      places[n] = sampled_place(n, mesh_.shapes.size());
    }
    return read_samples<Real>(space, kappa_.data(), places, 1, 0);
  }

private:
  using StageRunner<Real>::space;
  using StageRunner<Real>::options;
  using StageRunner<Real>::statistics;
  using StageRunner<Real>::stage;

  void make_shells()
  {
    if (options.method == Method::moda) {
      shells_ = make_mesh_shells(space, mesh_, outline_, options);
    }
  }

  void read(Opacity const& kappa)
  {
    require(!has_bad_metric_, "the last metric was refused; set another first");
    stage("copy", [&] {
      transfer_.read(kappa, "kappa", kappa_);
      transfer_.derive_other_cells(kappa_);
    });
  }

  void write(Depth const& tau)
  {
    stage("copy", [&] {
      if (fills_ghost_zones_ || transfer_.writes_other_cells()) {
        transfer_.derive_other_cells(tau_);
      }
      transfer_.write(tau_, tau, "tau", fills_ghost_zones_);
    });
  }

  RequireNoneInvalid opacity_check() const
  {
    return [this](Index count) {
      if (count != 0) {
        refuse_invalid_opacity(space, mesh_.shapes, transfer_, kappa_);
      }
    };
  }

  Outline outline_;
  bool fills_ghost_zones_;
  bool has_bad_metric_ = false;
  Mesh<Real> mesh_;
  Transfer transfer_;
  Stages<Mesh<Real>> stages_;
  Shells<Real> shells_;
  Array<Real> kappa_, tau_, earlier_;
  Array<std::uint8_t> touches_other_level_;
};

} // namespace plain

template <class Real>
std::unique_ptr<MeshDriver<Real>> make_mesh_driver(ExecutionSpace const& space,
                                                   MeshGeometry const& geometry,
                                                   Options const& options, Statistics& statistics)
{
  static Ranks alone; // It has no state.
  Outline outline(geometry);
  outline.require_precision<Real>(options);
  PageTable table(outline);
  return std::make_unique<plain::PagedDriver<Real>>(
      StageRunner<Real>{space, alone, options, statistics}, geometry, std::move(outline),
      std::move(table));
}

template std::unique_ptr<MeshDriver<float>>
make_mesh_driver(ExecutionSpace const&, MeshGeometry const&, Options const&, Statistics&);
template std::unique_ptr<MeshDriver<double>>
make_mesh_driver(ExecutionSpace const&, MeshGeometry const&, Options const&, Statistics&);

} // namespace moda::detail
