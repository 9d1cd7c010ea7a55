// Joins a mesh's fields, its transport and its solver into a Case. Each rank reads and writes one
// span of the flat fields, and a solver rank gathers them whole.
#include "cases/mesh/mesh_case.hpp"

#include "cases/common/blocks.hpp"
#include "cases/common/error_tally.hpp"
#include "cases/common/read_field.hpp"
#include "cases/common/transport.hpp"
#include "cases/mesh/leaf_boxes.hpp"
#include "cases/mesh/memory.hpp"
#include "cases/mesh/sample_paths.hpp"
#include "cases/mesh/summary.hpp"

#include <moda/verify/mesh.hpp>

namespace miniapp {
namespace {

template <class To, class From>
void convert_values(Array<To> const& to, From const* from)
{
  Kokkos::parallel_for(
      "moda::app::convert_values", support::Range(0, to.size()),
      KOKKOS_LAMBDA(Index n) { to(n) = static_cast<To>(from[n]); });
  moda::ExecutionSpace().fence();
}

template <class Real>
void tally_leaves(Array<std::uint8_t> const& roles, Array<Real> const& tau,
                  Array<Real> const& reference, ErrorTally const& tally)
{
  Kokkos::parallel_for(
      "moda::app::tally_leaves", support::Range(0, roles.size()), KOKKOS_LAMBDA(Index n) {
        if (is_leaf(roles(n))) {
          tally.add(tau(n), reference(n));
        }
      });
}

void describe(MeshInput const& input, Description& description)
{
  MeshLayout const& layout = input.layout;
  moda::MeshGeometry const& geometry = layout.geometry;
  auto const flags = [](std::array<bool, 3> const& of_axes) {
    return std::vector<Index>(of_axes.begin(), of_axes.end());
  };
  description.shape =
      layout.is_in_boxes() ? std::vector{layout.size()} : layout.pieces.front().shape;
  description.has_long_cells = layout.is_mostly_long_cells();
  description.mesh = std::make_shared<MeshLayout const>(layout);
  description.geometry = {
      {"coordinates", support::coordinates_text(geometry.coordinates)},
      {"root_shape", std::vector{layout.root_cells(0), layout.root_cells(1), layout.root_cells(2)}},
      {"blocks", static_cast<Index>(geometry.blocks.size())},
      {"levels", Index{layout.levels()}},
      {"vertex_centred", static_cast<Index>(geometry.vertex_centred)},
      {"metric_components", static_cast<Index>(input.metric.size())},
      {"escape_layer", std::vector(geometry.escape_layer.begin(), geometry.escape_layer.end())},
      {"mirror", flags(geometry.mirror)},
      {"mirror_high", flags(geometry.mirror_high)},
      {"periodic", flags(geometry.periodic)}};
}

template <class Real>
class MeshCase : public Case {
public:
  MeshCase(Request const& request, Description const& described, MeshInput input)
      : Case(described), request_(request), input_(std::move(input)), geometry_(layout().geometry)
  {
    World const world = World::all();
    own_.span = layout().span_of(world.rank(), ranks_with_blocks(request, described));
    world.together([&] {
      own_.kappa = make_bins<FlatBins<Real>>("moda::app::kappa", described.bins, own_.span.count);
      own_.tau = make_bins<FlatBins<Real>>("moda::app::tau", described.bins, own_.span.count);
    });
    transport_ = make_transport<Real, 1>(request, described, {layout().size()},
                                         {{own_.span.first}, {own_.span.count}});
    collect_mask();
    collect_metric();
    world.together([&] {
      if (transport_->bin_count() != 0) {
        solver_.emplace(make_solver(described.options));
      }
    });
    set_cells(world.most(solver_ ? solver_->statistics().leaves : 0));
    share_roles();
    world.together([&] {
      if (input_.model) {
        sample_model(request, input_, own_);
      } else {
        read_opacity(request, described, input_, own_);
      }
    });
  }

  Index pass_over_memory() override
  {
    if (!solver_) {
      return 0;
    }
    one_pass(solved_.kappa.data(), solved_.tau.data(), solved_.span.count);
    return solved_.span.count;
  }

  Work solve() override
  {
    Work work;
    work.first_bin = transport_->first_bin();
    work.traffic = transport_->round_trip(own_.kappa, own_.tau, [&](Bins /*kappa*/, Bins /*tau*/) {
      solver_->solve_bins(kappa_blocks_, tau_blocks_,
                          paths_for(transport_->bin_count(), request_, description()));
      work.statistics = solver_->statistics();
    });
    return work;
  }

  Faults check_result() const override
  {
    // The bins are checked on the solver ranks, which says nothing of their way back.
    World const world = World::all();
    std::uint64_t const sent =
        world.sum(checksum_of(solved_, layout().size(), transport_->first_bin()));
    if (sent != world.sum(checksum_of(own_, layout().size(), 0))) {
      return {"the blocks did not get the depths that the solver ranks found"};
    }
    return {};
  }

  Summary summarise() const override { return summarise_mesh(request_, input_, own_); }

  void solve_alone(int bin) override
  {
    if (spare_.size() == 0) {
      spare_ = make_view<Array<Real>>("moda::app::spare_tau", layout().size());
    }
    solver_->solve(kappa_blocks_[bin], as_blocks(layout(), spare_));
  }

  Faults check_bin(int bin, bool took_own_paths) const override
  {
    MethodInfo const& method = request_.method;
    moda::verify::MeshChecker<Real> const checker({}, geometry_, description().options, metric_);
    Blocks const& kappa = kappa_blocks_[bin];
    Blocks const tau = tau_blocks_[bin];
    if (Faults faults = checker.check_depths(tau); !faults.empty()) {
      return faults;
    }
    if (!method.has(MethodInfo::paths)) {
      return checker.check_slopes(kappa, tau);
    }
    return check_paths(checker, method, took_own_paths, kappa, tau, solver_->successors());
  }

  void tally_against_spare(int bin, ErrorTally const& tally) const override
  {
    tally_leaves(solved_.roles, flat_bin(solved_.tau, bin), spare_, tally);
  }

  double bytes_to_compare(Coverage /*coverage*/) const override
  {
    MeshSize const size = mesh_size(input_);
    double const bytes =
        mesh_solver_bytes(moda::Method::shortest, description(), size) + size.values * sizeof(Real);
    return solver_ ? bytes : 0;
  }

  void tally_against_shortest(std::vector<int> const& bins, Coverage /*coverage*/,
                              ErrorTally const& tally) const override
  {
    if (bins.empty()) {
      return;
    }
    moda::MeshSolver<Real> reference = make_solver(options_of_reference(description()));
    auto const least = make_view<Array<Real>>("moda::app::reference_tau", layout().size());
    for (int const bin : bins) {
      reference.solve(kappa_blocks_[bin], as_blocks(layout(), least));
      tally_leaves(solved_.roles, flat_bin(solved_.tau, bin), least, tally);
    }
  }

  bool is_in_blocks() const override { return World::all().size() > 1; }

  void for_each_field(World ranks,
                      std::function<void(OutputField const&)> const& visit) const override
  {
    bool const has_bin_axis = description().has_bin_axis;
    visit_pieces("tau", own_.tau, has_bin_axis, ranks, visit);
    visit_pieces("kappa", own_.kappa, has_bin_axis, ranks, visit);
    visit_pieces("role", FlatBins<std::uint8_t>(own_.roles.data(), 1, own_.span.count), false,
                 ranks, visit);
  }

  std::vector<Path> sample_paths() const override
  {
    if (World::all().launched() || description().bins > 1 ||
        !request_.method.has(MethodInfo::paths)) {
      return {};
    }
    return sample_mesh_paths(layout(), flat_bin(own_.tau, 0), solver_->successors());
  }

  std::vector<LeafBox> leaf_boxes() const override
  {
    return find_leaf_boxes(layout(), solved_.roles);
  }

private:
  using Bins = typename Transport<Real, 1>::Bins;
  using Blocks = moda::MeshField<Real const>;

  MeshLayout const& layout() const { return input_.layout; }

  /// Has each rank fill its span of a field, and returns the whole field on the solver ranks.
  template <class Fill>
  moda::GridView<Real, 1> collected(std::string const& label, Fill const& fill)
  {
    Array<Real> own;
    World::all().together([&] {
      own = make_view<Array<Real>>(label, own_.span.count);
      fill(own);
    });
    return transport_->collect(own);
  }

  /// A transport moves only real numbers.
  void collect_mask()
  {
    if (!input_.has_mask) {
      return;
    }
    auto const whole = collected("moda::app::escape", [&](Array<Real> const& mask) {
      if (input_.model) {
        mark_model_escape(input_, own_.span, mask);
      } else {
        read_mask(request_, input_, own_.span, mask);
      }
    });
    mask_ = make_view<Array<std::uint8_t>>("moda::app::escape", whole.size());
    convert_values(mask_, whole.data());
    geometry_.escape_mask = as_blocks(layout(), mask_);
  }

  void collect_metric()
  {
    for (std::string const& variable : input_.metric) {
      moda::GridView<Real, 1>& whole = metric_values_.emplace_back();
      if (!variable.empty()) {
        whole = collected("moda::app::metric", [&](Array<Real> const& values) {
          read_unchecked(input_, variable, own_.span, values);
        });
      }
      metric_.emplace_back(as_blocks(layout(), Array<Real>(whole.data(), whole.size())));
    }
  }

  moda::MeshSolver<Real> make_solver(moda::Options const& options) const
  {
    try {
      moda::MeshSolver<Real> solver({}, geometry_, options);
      solver.set_metric(metric_);
      return solver;
    } catch (InputError const& error) {
      std::string input = request_.name();
      // The solver's messages count three axes, which a dataset need not have.
      if (layout().axes != std::vector{0, 1, 2}) {
        input += " as a mesh with the axes " + support::coordinates_text(geometry_.coordinates);
      }
      throw InputError(concat("in ", input, ", ", error.what()));
    }
  }

  /// Only the solver ranks know which cells are leaves. They send that in place of the depths, on a
  /// round trip that also shows them the fields which the transport uses in every one.
  void share_roles()
  {
    transport_->round_trip(own_.kappa, own_.tau, [&](Bins kappa, Bins tau) {
      Index const size = layout().size();
      solved_ = {{0, size},
                 FlatBins<Real>(kappa.data(), kappa.extent(0), size),
                 FlatBins<Real>(tau.data(), tau.extent(0), size),
                 make_view<Array<std::uint8_t>>("moda::app::roles", size)};
      for (int bin = 0; bin < kappa.extent_int(0); ++bin) {
        kappa_blocks_.emplace_back(as_blocks(layout(), flat_bin(solved_.kappa, bin)));
        tau_blocks_.push_back(as_blocks(layout(), flat_bin(solved_.tau, bin)));
      }
      solver_->find_roles(as_blocks(layout(), solved_.roles));
      convert_values(flat_bin(solved_.tau, 0), solved_.roles.data());
    });
    own_.roles = solved_.roles;
    if (description().is_shared_by(Decomposition::gather)) {
      World::all().together([&] {
        own_.roles = make_view<Array<std::uint8_t>>("moda::app::roles", own_.span.count);
      });
      convert_values(own_.roles, own_.tau.data());
    }
  }

  /// Visits a field's datasets, which are one for each piece.
  template <class T>
  void visit_pieces(std::string const& name, FlatBins<T> const& field, bool has_bin_axis,
                    World ranks, std::function<void(OutputField const&)> const& visit) const
  {
    decltype(on_host(field)) values;
    ranks.together([&] { values = on_host(field); });
    Index const bins = field.extent_int(0);
    layout().for_each_piece(own_.span, [&](std::size_t number, Span slabs, Index start) {
      moda::io::MeshPiece const& piece = layout().pieces[number];
      moda::io::Part all{std::vector<Index>(piece.shape.size()), piece.shape};
      moda::io::Part own = all;
      own.first[0] = slabs.first;
      own.extents[0] = slabs.count;
      // The bins of one piece among several do not follow one another in the field.
      auto const count = static_cast<Index>(count_of(own.extents));
      std::vector<T> joined;
      for (Index bin = 0; bin < bins && count != own_.span.count; ++bin) {
        T const* const first = values.data() + bin * own_.span.count + start;
        joined.insert(joined.end(), first, first + count);
      }
      if (has_bin_axis) {
        all = with_bins(all, 0, bins);
        own = with_bins(own, 0, bins);
      }
      T const* const data = joined.empty() ? values.data() : joined.data();
      visit({dataset_of(name, piece), all.extents, own, own, data});
    });
  }

  Request const& request_;
  MeshInput input_;
  /// This is the layout's, with the mask.
  moda::MeshGeometry geometry_;
  MeshFields<Real> own_;
  std::unique_ptr<Transport<Real, 1>> transport_;

  // The rest is empty on a rank that solves no bin.

  /// Without a gather, these are the own fields.
  MeshFields<Real> solved_;
  std::vector<Blocks> kappa_blocks_, metric_;
  std::vector<moda::MeshField<Real>> tau_blocks_;
  Array<std::uint8_t> mask_;
  std::vector<moda::GridView<Real, 1>> metric_values_;
  Array<Real> spare_;
  /// To tell its paths, the solver must write to its scratch.
  mutable std::optional<moda::MeshSolver<Real>> solver_;
};

} // namespace

std::unique_ptr<Case> load_mesh(Request const& request, Warnings& warnings)
{
  Description description(request, Discretisation::mesh);
  MeshInput input;
  World::all().together([&] {
    require_options_for(Discretisation::mesh, request);
    if (request.origin() == Origin::file) {
      input = open_mesh_file(request, description, warnings);
    } else {
      input = open_mesh_model(request, description, warnings);
    }
  });
  describe(input, description);

  if (description.precision == Precision::single) {
    return std::make_unique<MeshCase<float>>(request, description, std::move(input));
  }
  return std::make_unique<MeshCase<double>>(request, description, std::move(input));
}

} // namespace miniapp
