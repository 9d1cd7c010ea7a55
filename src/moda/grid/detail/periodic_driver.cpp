// A periodic grid is its own neighbour. So it gets a halo, as a rank's block does, and exchanges
// that halo with itself. The stages then need no arithmetic for a step across the face, and a grid
// without periodic axes pays nothing for them.
#include <moda/grid/detail/periodic_driver.hpp>

#include <moda/mesh/steps.hpp>

namespace moda::detail {
namespace {

/// The box with a halo as wide as a step on each periodic axis.
Box with_halo(Box box)
{
  for (int axis = 0; axis < 3; ++axis) {
    if (box.periodic[axis]) {
      box.extents[axis] += 2 * step_reach;
      box.origin[axis] = -step_reach;
      box.own_first[axis] = step_reach;
    }
  }
  return box;
}

/// Gives each cell of the halo the value of the grid's cell that it stands for, and records the
/// changes if asked to.
template <class T>
void fill_halo(ExecutionSpace const& space, Box const& box, Field<T> const& field, AxisOrder order,
               HaloChanges const* changes)
{
  Cell const own_first = order.cell(box.own_first);
  Cell const own_size = order.cell(box.own);
  bool const records = changes != nullptr;
  // With Kokkos 5, GCC 12 fails to link an empty View that is made in a constant's initialiser.
  HaloChanges changed;
  if (records) {
    changed = *changes;
  }
  for (int side = 0; side < 2 * 3; ++side) {
    int const axis = side / 2;
    if (!box.periodic[axis]) {
      continue;
    }
    PerAxis<Index> slab_first{};
    PerAxis<Index> slab_extents = box.extents;
    slab_first[axis] = side % 2 == 0 ? 0 : box.extents[axis] - step_reach;
    slab_extents[axis] = step_reach;
    Cell const first = order.cell(slab_first);
    Cell const size = order.cell(slab_extents);
    counted::parallel_for(
        "moda::grid::fill_periodic_halo", Range(space, 0, volume(size)), KOKKOS_LAMBDA(Index n) {
          Cell const cell = first + unflatten(size, n);
          T const value = at(field, own_first + modulo(cell - own_first, own_size));
          if (records && !have_same_bits(value, at(field, cell))) {
            changed.add(cell);
          }
          at(field, cell) = value;
        });
  }
}

/// The only rank, whose neighbour across each periodic face is itself.
class OwnNeighbour final : public Ranks {
public:
  OwnNeighbour(ExecutionSpace const& space, Box const& box) : space_(space), box_(box) {}

  void exchange(Field<float> const& field, AxisOrder order, HaloChanges const* changes) override
  {
    fill_halo(space_, box_, field, order, changes);
  }

  void exchange(Field<double> const& field, AxisOrder order, HaloChanges const* changes) override
  {
    fill_halo(space_, box_, field, order, changes);
  }

private:
  ExecutionSpace space_;
  Box box_;
};

/// The same cells escape as in `whole`, and so do their images in the halo.
Domain domain_with_halo(Domain const& whole)
{
  Box const box = with_halo(whole.box);
  Cell const size = whole.order.cell(box.extents);
  Cell const own_first = whole.order.cell(box.own_first);
  Cell const own_size = whole.size();
  CellSet const interior = whole.interior;
  auto const mask = allocate_field<std::uint8_t>(whole.space, "moda::grid::periodic_mask", size);
  counted::parallel_for(
      "moda::grid::periodic_mask", all_cells(whole.space, size),
      KOKKOS_LAMBDA(int i, int j, int k) {
        Cell const source = modulo(Cell{i, j, k} - own_first, own_size);
        mask(i, j, k) = static_cast<std::uint8_t>(!interior.has(source));
      });
  Domain domain(whole.space, box, in_callers_order(mask, whole.order),
                std::make_shared<OwnNeighbour>(whole.space, box));
  domain.transpose(whole.order);
  return domain;
}

template <class Real>
void copy_cells(ExecutionSpace const& space, Cell size, Field<Real const> const& from,
                Field<Real> const& to)
{
  counted::parallel_for(
      "moda::grid::copy_periodic_grid", all_cells(space, size),
      KOKKOS_LAMBDA(int i, int j, int k) { to(i, j, k) = from(i, j, k); });
}

template <class Real>
class PeriodicDriver final : public Driver<Real> {
public:
  PeriodicDriver(Domain const& its_domain, Options const& its_options, Statistics& its_statistics,
                 MakeDriver<Real> const& make_inner)
      : Driver<Real>(its_domain, its_options, its_statistics), held_(domain_with_halo(domain)),
        kappa_(allocate_field<Real>(domain.space, "moda::grid::periodic_kappa", held_.size())),
        tau_(allocate_field<Real>(domain.space, "moda::grid::periodic_tau", held_.size())),
        inner_(make_inner(held_))
  {
  }

  void solve_moda(Bin<Real> const& bin) override
  {
    on_copy(bin, [&](Bin<Real> const& copy) { inner_->solve_moda(copy); });
  }

  void solve_least_cost(Bin<Real> const& bin) override
  {
    on_copy(bin, [&](Bin<Real> const& copy) { inner_->solve_least_cost(copy); });
  }

  void solve_eikonal(Bin<Real> const& bin) override
  {
    on_copy(bin, [&](Bin<Real> const& copy) { inner_->solve_eikonal(copy); });
  }

  void integrate(std::vector<Bin<Real>> const& bins) override
  {
    for (Bin<Real> const& bin : bins) {
      on_copy(bin, [&](Bin<Real> const& copy) { inner_->integrate({copy}); });
    }
  }

  Strided<std::uint8_t const> successors() const override
  {
    return without_halo(inner_->successors());
  }

private:
  using Driver<Real>::domain;
  using Driver<Real>::stage;

  template <class T>
  Strided<T> without_halo(Strided<T> field) const
  {
    for (int axis = 0; axis < 3; ++axis) {
      field.data += held_.box.own_first[axis] * field.strides[axis];
    }
    field.extents = held_.box.own;
    return field;
  }

  template <class Solve>
  void on_copy(Bin<Real> const& bin, Solve const& solve)
  {
    AxisOrder const order = domain.order;
    Strided<Real> const kappa = in_callers_order(kappa_, order);
    Strided<Real> const tau = in_callers_order(tau_, order);
    stage("copy", [&] {
      copy_cells<Real>(domain.space, domain.size(), bin.kappa.field(order),
                       without_halo(kappa).field(order));
      held_.ranks->exchange(kappa.field(order), order, nullptr);
    });
    solve(Bin<Real>{kappa, tau});
    stage("copy", [&] {
      copy_cells<Real>(domain.space, domain.size(), without_halo(tau).field(order),
                       bin.tau.field(order));
    });
  }

  Domain held_;
  PackedField<Real> kappa_, tau_;
  std::unique_ptr<Driver<Real>> inner_;
};

} // namespace

template <class Real>
std::unique_ptr<Driver<Real>> make_periodic_driver(Domain const& domain, Options const& options,
                                                   Statistics& statistics,
                                                   MakeDriver<Real> const& make_inner)
{
  return std::make_unique<PeriodicDriver<Real>>(domain, options, statistics, make_inner);
}

template std::unique_ptr<Driver<float>> make_periodic_driver(Domain const&, Options const&,
                                                             Statistics&, MakeDriver<float> const&);
template std::unique_ptr<Driver<double>>
make_periodic_driver(Domain const&, Options const&, Statistics&, MakeDriver<double> const&);

} // namespace moda::detail
