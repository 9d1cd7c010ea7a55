#include <moda/tree/stages/driver.hpp>

#include <moda/bins/shared_paths.hpp>
#include <moda/core/methods.hpp>
#include <moda/support/periodic_axes.hpp>
#include <moda/support/run_stage.hpp>
#include <moda/tree/build/checks.hpp>
#include <moda/tree/build/density.hpp>
#include <moda/tree/build/leaf_means.hpp>
#include <moda/tree/stages/chain_integration.hpp>
#include <moda/tree/stages/particle_steps.hpp>
#include <moda/tree/stages/repair.hpp>

namespace moda::detail {
namespace {

template <class View>
void require_length(View const& view, char const* name, Index particles)
{
  require(static_cast<Index>(view.extent(0)) == particles, name, " has ", view.extent(0),
          " values, but there are ", particles, " particles");
}

template <class Real>
void require_valid(ExecutionSpace const& space, ParticleView<Real const> const& values,
                   char const* fault)
{
  require_all(
      space, values.extent(0), fault,
      KOKKOS_LAMBDA(Index i) { return values(i) >= 0 && values(i) < infinity<Real>; });
}

template <class Real>
void require_valid(ExecutionSpace const& space, Particles<Real> const& particles)
{
  auto const count = static_cast<Index>(particles.positions.extent(0));
  auto const axes = particles.positions.extent(1);
  require(count > 0, "there are no particles");
  require(count <= most_particles, "a tree can have at most 2^30 particles, not ", count);
  require(axes == 2 || axes == 3, "positions need 2 or 3 axes, not ", axes);
  require_periodic_axes(particles.periodic, axes);
  if (particles.escape_mask.size() != 0) {
    require_length(particles.escape_mask, "the escape mask", count);
  }
  if (particles.smoothing_lengths.size() != 0) {
    require_length(particles.smoothing_lengths, "the smoothing length", count);
    require_valid(space, particles.smoothing_lengths,
                  "the smoothing length is NaN, infinite or negative");
  }
}

/// Brings the caller's values into the tree's order. An empty View gives zeros. The loads are
/// scattered, and overlap far better in a kernel of their own than in one that has other work.
template <class Real, class T>
void gather(ExecutionSpace const& space, Tree<Real> const& tree,
            ParticleView<T const> const& values, Array<T> const& gathered)
{
  counted::parallel_for(
      "moda::tree::gather", tree.all_particles(space), KOKKOS_LAMBDA(Index place) {
        gathered(place) = values.size() != 0 ? values(tree.order(place)) : 0;
      });
}

/// Brings the leaves' mean smoothing lengths into the tree's units. If all particles coincide,
/// nothing else gives them a size.
template <class Real>
void scale_smoothing(ExecutionSpace const& space, Tree<Real> const& tree,
                     Array<Real> const& smoothing)
{
  counted::parallel_for(
      "moda::tree::scale_smoothing", Range(space, 0, tree.leaf_count), KOKKOS_LAMBDA(Index leaf) {
        smoothing(leaf) /= static_cast<Real>(tree.frame.unit);
        if (tree.frame.dimensions() == 0) {
          tree.leaves(leaf).width = max(tree.leaves(leaf).width, smoothing(leaf));
        }
      });
}

/// Finds a particle in the tree's order.
template <class Real>
int place_of(ExecutionSpace const& space, Tree<Real> const& tree, Index particle)
{
  int found = 0;
  counted::parallel_reduce(
      "moda::tree::find_particle", tree.all_particles(space),
      KOKKOS_LAMBDA(Index place, int& sum) { sum += tree.order(place) == particle ? place : 0; },
      found);
  return found;
}

} // namespace

template <class Real>
TreeDriver<Real>::TreeDriver(ExecutionSpace const& space, Options const& options)
    : space_(space), options_(options)
{
  validate(options);
  require(options.tau_boundary <= double{std::numeric_limits<Real>::max()}, "tau_boundary ",
          options.tau_boundary, " overflows single precision");
  require(info(options.method).has(MethodInfo::particles),
          "particles take only the methods moda and shortest");
  // Adding zero turns -0 into 0, whose sign bit is clear like that of every other depth.
  chains_.tau_boundary = static_cast<Real>(options.tau_boundary) + Real{0};
  chains_.paper = options.paper;
  if (options.method == Method::shortest) {
    shortest_.emplace(space, chains_.tau_boundary, options.paper);
    options_.leaf_size = Options::leaf_size_of_shortest;
  }
}

template <class Real>
void TreeDriver<Real>::build(Particles<Real> const& particles)
{
  has_tree_ = has_paths_ = false;
  Tree<Real>& tree = chains_.tree;
  auto const build_stage = [&](char const* name, auto const& work) {
    run_stage(space_, statistics, name, [&] { tree.loops.measure(space_, work); });
  };
  build_stage("tree_build", [&] {
    require_valid(space_, particles);
    bisect(space_, particles, options_.leaf_size, bisection_, tree);
    make_room();
    set_mean_weights(space_, tree, mean_weights_);
  });
  build_stage("leaf_graph", [&] {
    chains_.graph = connect_leaves(space_, tree, graph_storage_);
    if (particles.smoothing_lengths.size() != 0) {
      average(space_, tree, mean_weights_, particles.smoothing_lengths, search_.smoothing);
      scale_smoothing(space_, tree, search_.smoothing);
    } else {
      fill(space_, search_.smoothing, Real{0});
    }
  });
  build_stage("surface", [&] {
    gather(space_, tree, particles.escape_mask, escapes_);
    statistics.escape_cells =
        find_surface(space_, tree, chains_.graph, escapes_, open_sides_, chains_.exits);
    has_way_out_ = statistics.escape_cells != 0;
    if (shortest_) {
      shortest_->build(tree, chains_.graph, escapes_, open_sides_, kappa_);
      // The particles at a void must pass a test of their own, and they may all fail it.
      if (tree.is_closed()) {
        has_way_out_ = shortest_->has_way_out();
      }
    }
  });
  statistics.leaves = shortest_ ? tree.particle_count : tree.leaf_count;
  has_tree_ = true;
}

template <class Real>
void TreeDriver<Real>::solve(Values const& kappa, ParticleView<Real> const& tau)
{
  require_fields(kappa, "kappa", tau);
  // The build does not refuse such a box, since its density can still be estimated.
  require(has_way_out_,
          "there is no way out: every axis is periodic, no particle is marked to "
          "escape, and the particles leave no void; give an escape mask, or leave an axis open");
  has_paths_ = false;
  take_opacity(kappa);
  statistics.blocked_cells = 0;
  statistics.path_bins.assign(1, 0);
  if (shortest_) {
    run_stage(space_, statistics, "relaxation", [&] {
      shortest_->find_paths();
      shortest_->integrate();
    });
  } else {
    solve_moda();
  }
  run_stage(space_, statistics, "particle_steps", [&] { store_depths(tau); });
  has_paths_ = true;
}

template <class Real>
void TreeDriver<Real>::solve_moda()
{
  run_stage(space_, statistics, "shell_search",
            [&] { search_leaves(space_, chains_, bisection_.levels, search_, options_); });
  run_stage(space_, statistics, "chain_integration",
            [&] { statistics.blocked_cells = integrate_leaves(space_, chains_, front_); });
  run_stage(space_, statistics, "repair", [&] {
    if (statistics.blocked_cells == 0) {
      return;
    }
    if (options_.paper) {
      take_next_best_steps(space_, chains_, front_);
      front_.open_all(space_);
    } else {
      take_cheapest_steps(space_, chains_, front_);
    }
    integrate_leaves(space_, chains_, front_);
  });
  run_stage(space_, statistics, "particle_steps",
            [&] { choose_particle_steps(space_, chains_, escapes_, kappa_, particle_steps_); });
}

template <class Real>
void TreeDriver<Real>::integrate(Values const& kappa, ParticleView<Real> const& tau)
{
  require(has_paths_, "there are no paths to integrate along; call solve first");
  require_fields(kappa, "kappa", tau);
  take_opacity(kappa);
  run_stage(space_, statistics, "chain_integration", [&] {
    if (shortest_) {
      shortest_->integrate();
    } else {
      integrate_leaves(space_, chains_, front_);
    }
  });
  run_stage(space_, statistics, "particle_steps", [&] { store_depths(tau); });
}

template <class Real>
void TreeDriver<Real>::solve_bins(GridView<Real const, 2> const& kappa,
                                  GridView<Real, 2> const& tau, int paths)
{
  auto const bin_of = [](auto const& bins, int bin) {
    return Kokkos::subview(bins, bin, Kokkos::ALL);
  };
  require_bins(kappa.extent(0), tau.extent(0), paths);
  require_fields(bin_of(kappa, 0), "kappa", bin_of(tau, 0));
  auto const representatives = share_paths(kappa.extent(0), paths, [&] {
    std::vector<Index> places(bin_samples);
    for (int sample = 0; sample < bin_samples; ++sample) {
      places[sample] = sampled_place(sample, kappa.extent(1)) * kappa.stride(1);
    }
    return read_samples(space_, kappa.data(), places, kappa.extent(0), kappa.stride(0));
  });
  Index blocked = 0;
  for (int bin = 0; bin < kappa.extent_int(0); ++bin) {
    if (representatives[bin] == bin) {
      solve(bin_of(kappa, bin), bin_of(tau, bin));
      blocked = max(blocked, statistics.blocked_cells);
      for (int const other : followers_of(bin, representatives)) {
        integrate(bin_of(kappa, other), bin_of(tau, other));
      }
    }
  }
  statistics.blocked_cells = blocked;
  statistics.path_bins = representatives;
}

template <class Real>
void TreeDriver<Real>::estimate_density(Values const& masses, ParticleView<Real> const& density)
{
  require_fields(masses, "the mass", density);
  require(chains_.tree.frame.dimensions() > 0,
          "all particles lie at one point, so no density can be estimated");
  run_stage(space_, statistics, "density", [&] {
    require_valid(space_, masses, "the mass is NaN, infinite or negative");
    average(space_, chains_.tree, mean_weights_, masses, chains_.kappa);
    sum_density(space_, chains_.tree, masses, chains_.kappa, density);
    require_valid(space_, Values(density), "the density overflows the precision");
  });
}

template <class Real>
std::vector<std::array<double, 3>> TreeDriver<Real>::path(Index particle) const
{
  auto const kept = paths();
  Tree<Real> const& tree = chains_.tree;
  require(particle >= 0 && particle < tree.particle_count, "there is no particle ", particle,
          " among ", tree.particle_count);
  // A path is short and serial, so its values come to the host one by one.
  auto const fetch = [&](auto const& array, int index) {
    typename std::decay_t<decltype(array)>::non_const_value_type value{};
    Kokkos::deep_copy(space_, value, Kokkos::subview(array, index));
    space_.fence();
    return value;
  };
  std::vector<std::array<double, 3>> points;
  int const place = place_of(space_, tree, particle);
  Vec<Real> last = fetch(tree.members, place).position;
  // The path goes on beyond a periodic face, so its points move by the periods that it has crossed.
  Vec<double> crossed{};
  auto const add = [&](Vec<Real> own) {
    crossed = crossed + (tree.faces.offset(last, own) - (own - last)).template as<double>();
    last = own;
    Vec<double> const point =
        tree.frame.origin + tree.frame.unit * (own.template as<double>() + crossed);
    points.push_back({point.x, point.y, point.z});
  };
  add(last);
  for (int leaf = fetch(kept.particle_steps, place).leaf; leaf != TreeStep<Real>::out;
       leaf = fetch(kept.leaf_steps, leaf).leaf) {
    add(shortest_ ? fetch(tree.members, leaf).position : fetch(tree.leaves, leaf).centre);
  }
  return points;
}

template <class Real>
TreePaths<Real> TreeDriver<Real>::paths() const
{
  require(has_paths_, "there are no paths yet; call solve first");
  if (shortest_) {
    return shortest_->paths();
  }
  Tree<Real> const& tree = chains_.tree;
  return {head(tree.order, tree.particle_count), head(tree.starts, tree.leaf_count + 1),
          head(chains_.steps, tree.leaf_count), head(particle_steps_, tree.particle_count)};
}

template <class Real>
void TreeDriver<Real>::make_room()
{
  Tree<Real> const& tree = chains_.tree;
  reserve(space_, mean_weights_, "moda::tree::mean_weights", tree.particle_count);
  reserve(space_, kappa_, "moda::tree::particle_opacity", tree.particle_count);
  reserve(space_, escapes_, "moda::tree::escapes", tree.particle_count);
  reserve(space_, open_sides_, "moda::tree::open_sides", tree.leaf_count);
  reserve(space_, chains_.exits, "moda::tree::exits", tree.leaf_count);
  reserve(space_, chains_.kappa, "moda::tree::leaf_opacity", tree.leaf_count);
  reserve(space_, search_.smoothing, "moda::tree::smoothing", tree.leaf_count);
  if (shortest_) {
    return;
  }
  reserve(space_, particle_steps_, "moda::tree::particle_steps", tree.particle_count);
  reserve(space_, chains_.tau, "moda::tree::leaf_depth", tree.leaf_count);
  reserve(space_, chains_.steps, "moda::tree::leaf_steps", tree.leaf_count);
  reserve(space_, chains_.directions, "moda::tree::directions", tree.leaf_count);
  reserve(space_, search_.clearest, "moda::tree::clearest_leaves", tree.node_count);
  front_.make_room(space_, tree.leaf_count);
}

template <class Real>
void TreeDriver<Real>::require_fields(Values const& values, char const* name,
                                      ParticleView<Real> const& result) const
{
  require(has_tree_, "there is no tree yet; call build first");
  require_length(values, name, chains_.tree.particle_count);
  require_length(result, "the result", chains_.tree.particle_count);
  require(values.data() != result.data(), name, " and the result must be different arrays");
}

template <class Real>
void TreeDriver<Real>::take_opacity(Values const& kappa)
{
  run_stage(space_, statistics, "leaf_opacity", [&] {
    require_valid(space_, kappa, "the opacity is NaN, infinite or negative");
    gather(space_, chains_.tree, kappa, kappa_);
    if (!shortest_) {
      average(space_, chains_.tree, mean_weights_, kappa, chains_.kappa);
      front_.open_all(space_);
    }
  });
}

template <class Real>
void TreeDriver<Real>::store_depths(ParticleView<Real> const& tau)
{
  Index const count = shortest_
                          ? shortest_->store_depths(tau)
                          : take_particle_steps(space_, chains_, particle_steps_, kappa_, tau);
  require(count == 0, "the optical depth overflows ", sizeof(Real) == 4 ? "single" : "double",
          " precision for ", count, " particles; check the units of the opacity and the positions");
}

template class TreeDriver<float>;
template class TreeDriver<double>;

} // namespace moda::detail
