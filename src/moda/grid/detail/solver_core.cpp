#include <moda/grid/detail/solver_core.hpp>

#include <moda/bins/shared_paths.hpp>
#include <moda/grid/detail/periodic_driver.hpp>
#include <moda/grid/vector/driver.hpp>

#include <numeric>

namespace moda::detail {
namespace {

template <class Real>
Options validated(Options const& options, Box const& box, Ranks& ranks)
{
  ranks.together([&] {
    box.require_precision<Real>(options);
    info(options.method); // This throws for a value that is no method.
  });
  return options;
}

/// The opacities that `choose_representatives` compares. Each rank adds those in its own block.
template <class Real>
std::vector<double> sample_bins(Domain const& domain, Strided<Real const> const& kappa)
{
  Box const& box = domain.box;
  AxisOrder const order{};
  Cell const whole = order.cell(box.whole);
  std::vector<Index> places(bin_samples, -1);
  for (int sample = 0; sample < bin_samples; ++sample) {
    Cell const cell =
        unflatten(whole, sampled_place(sample, volume(whole))) - order.cell(box.origin);
    if (contains(order.cell(box.own), cell - order.cell(box.own_first))) {
      places[sample] = order.strides(kappa.strides)(cell);
    }
  }
  std::vector<double> samples;
  domain.ranks->together([&] {
    samples = read_samples(domain.space, kappa.data, places, kappa.bins, kappa.bin_stride);
  });
  domain.ranks->sum(samples);
  return samples;
}

} // namespace

template <class Real>
SolverCore<Real>::SolverCore(ExecutionSpace const& space, Box const& box,
                             Strided<std::uint8_t const> const& escape_mask, Options const& options,
                             std::shared_ptr<Ranks> const& ranks)
    : options_(validated<Real>(options, box, *ranks)), domain_(space, box, escape_mask, ranks)
{
  statistics_.escape_cells = domain_.escape_cells;
}

template <class Real>
void SolverCore<Real>::solve(Opacity const& kappa, Depth const& tau, int paths)
{
  has_paths_ = false;
  domain_.ranks->together([&] {
    domain_.box.require_fields(kappa, tau);
    require_bins(kappa.bins, tau.bins, paths);
    require(method_has(MethodInfo::paths) || paths == 0 || paths >= kappa.bins, "the ",
            info(options_.method).name, " method has no paths for bins to share");
    prepare_driver(tau.order());
  });
  forget_stages(statistics_);
  statistics_.blocked_cells = 0;
  statistics_.path_bins = choose_path_bins(kappa, paths);
  for (int bin = 0; bin < kappa.bins; ++bin) {
    if (statistics_.path_bins[bin] == bin) {
      solve_bin({kappa.bin(bin), tau.bin(bin)});
      integrate_bins(kappa, tau, followers_of(bin, statistics_.path_bins));
    }
  }
  has_paths_ = method_has(MethodInfo::paths);
}

template <class Real>
void SolverCore<Real>::find_paths(Opacity const& kappa)
{
  require(method_has(MethodInfo::paths), "the ", info(options_.method).name,
          " method finds no paths");
  AxisOrder const order = kappa.order();
  Cell const size = order.cell(domain_.box.extents);
  if (scratch_.size() == 0) {
    scratch_ = allocate<Real>(domain_.space, "moda::grid::scratch", volume(size));
  }
  solve(kappa, {scratch_.data(), domain_.box.extents, order.per_axis(packed_strides(size))});
}

template <class Real>
void SolverCore<Real>::integrate(Opacity const& kappa, Depth const& tau)
{
  domain_.ranks->together([&] {
    require(has_paths_, "there are no paths to integrate along; call solve or find_paths first, "
                        "with any method but eikonal");
    domain_.box.require_fields(kappa, tau);
    require_bins(kappa.bins, tau.bins, 0);
  });
  forget_stages(statistics_);
  std::vector<int> all(kappa.bins);
  std::iota(all.begin(), all.end(), 0);
  integrate_bins(kappa, tau, all);
}

template <class Real>
Strided<std::uint8_t const> SolverCore<Real>::successors() const
{
  require(has_paths_, "there are no paths yet; call solve or find_paths first");
  return driver_->successors();
}

template <class Real>
void SolverCore<Real>::prepare_driver(AxisOrder order)
{
  if (driver_ != nullptr && order == domain_.order) {
    return;
  }
  driver_.reset(); // Its memory is needed for the new one.
  domain_.transpose(order);
  auto const make_driver = [this](Domain const& domain) {
    if constexpr (!on_device) {
      if (kernel_in_use(options_) == Kernel::lanes) {
        return make_vector_driver<Real>(domain, options_, statistics_);
      }
    }
    return make_plain_driver<Real>(domain, options_, statistics_);
  };
  // A rank's block comes with a halo on its periodic axes, and a whole grid needs one.
  Box const& box = domain_.box;
  if (box.periodic != PerAxis<bool>{} && box.own == box.extents) {
    driver_ = make_periodic_driver<Real>(domain_, options_, statistics_, make_driver);
  } else {
    driver_ = make_driver(domain_);
  }
}

template <class Real>
std::vector<int> SolverCore<Real>::choose_path_bins(Opacity const& kappa, int paths)
{
  return share_paths(kappa.bins, paths, [&] {
    std::vector<double> samples;
    run_stage(domain_.space, statistics_, "bin_choice",
              [&] { samples = sample_bins(domain_, kappa); });
    return samples;
  });
}

template <class Real>
void SolverCore<Real>::solve_bin(Bin<Real> const& bin)
{
  switch (options_.method) {
  case Method::moda:
    driver_->solve_moda(bin);
    break;
  case Method::shortest:
  case Method::relax6:
  case Method::relax26:
    driver_->solve_least_cost(bin);
    break;
  case Method::eikonal:
    driver_->solve_eikonal(bin);
    break;
  }
}

template <class Real>
void SolverCore<Real>::integrate_bins(Opacity const& kappa, Depth const& tau,
                                      std::vector<int> const& numbers)
{
  std::vector<Bin<Real>> bins;
  bins.reserve(numbers.size());
  for (int const number : numbers) {
    bins.push_back({kappa.bin(number), tau.bin(number)});
  }
  driver_->integrate(bins);
}

template class SolverCore<float>;
template class SolverCore<double>;

} // namespace moda::detail
