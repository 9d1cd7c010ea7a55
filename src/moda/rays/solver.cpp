#include <moda/rays/solver.hpp>

#include <moda/rays/detail/global_rays.hpp>
#include <moda/rays/detail/local_rays.hpp>
#include <moda/support/run_stage.hpp>

#include <optional>

namespace moda {

template <class Real, int Dim>
struct RaySolver<Real, Dim>::State {
  detail::Domain domain;
  Statistics statistics;
  std::optional<detail::LocalRays<Real>> local;
  std::optional<detail::GlobalRays<Real>> global;
};

template <class Real, int Dim>
RaySolver<Real, Dim>::RaySolver(ExecutionSpace const& space, GridGeometry<Dim> const& geometry,
                                Rays rays, Options const& options)
{
  using namespace detail;
  Box const box(geometry);
  box.require_precision<Real>(options);
  require(options.method == Method::moda,
          "the rays are a method of their own; leave Options::method");
  for (int axis = 0; axis < 3; ++axis) {
    require(box.is_open_below(axis) && box.is_open_above(axis),
            "the ray methods take no mirror face and no periodic axis; use MODA");
  }

  state_ =
      std::make_unique<State>(State{Domain(space, box, strided(geometry.escape_mask)), {}, {}, {}});
  Domain& domain = state_->domain;
  // The order ignores the layout, so that no result depends on it. It only puts absent axes first.
  domain.transpose(AxisOrder::of(box.extents, {3, 2, 1}));
  state_->statistics.escape_cells = domain.escape_cells;
  if (rays == Rays::global) {
    state_->global.emplace(domain, options);
  } else {
    state_->local.emplace(domain, options, rays == Rays::local_shared);
  }
}

template <class Real, int Dim>
RaySolver<Real, Dim>::RaySolver(RaySolver&&) noexcept = default;

template <class Real, int Dim>
RaySolver<Real, Dim>& RaySolver<Real, Dim>::operator=(RaySolver&&) noexcept = default;

template <class Real, int Dim>
RaySolver<Real, Dim>::~RaySolver() = default;

template <class Real, int Dim>
void RaySolver<Real, Dim>::solve(GridView<Real const, Dim> const& kappa,
                                 GridView<Real, Dim> const& tau)
{
  using namespace detail;
  Domain const& domain = state_->domain;
  Statistics& statistics = state_->statistics;
  domain.box.require_fields(strided(kappa), strided(tau));
  Field<Real const> const opacity = strided(kappa).field(domain.order);
  Field<Real> const depth = strided(tau).field(domain.order);

  forget_stages(statistics);
  run_stage(domain.space, statistics, "opacity_check",
            [&] { domain.require_valid_opacity(strided(kappa)); });
  Index const infinite = state_->global ? state_->global->solve(domain, opacity, depth, statistics)
                                        : state_->local->solve(domain, opacity, depth, statistics);
  require(infinite == 0, "in ", infinite,
          " cells no straight ray meets an escape cell, or the optical depth overflows; add an "
          "escape layer, or check the units");
}

template <class Real, int Dim>
Statistics const& RaySolver<Real, Dim>::statistics() const
{
  return state_->statistics;
}

template class RaySolver<float, 2>;
template class RaySolver<float, 3>;
template class RaySolver<double, 2>;
template class RaySolver<double, 3>;

} // namespace moda
