// A case is an opacity in memory, with a solver for it. Grids, meshes and particles implement this
// interface, through which one pipeline times, checks and writes them.
#pragma once

#include "cases/common/description.hpp"
#include "cases/common/errors.hpp"
#include "cases/common/leaf_box.hpp"
#include "system/mpi/world.hpp"

#include <moda/core/statistics.hpp>
#include <moda/io/input_file.hpp>
#include <moda/verify/faults.hpp>

#include <array>

namespace miniapp {

class ErrorTally;
using moda::verify::Faults;

/// What one solve did on this rank.
struct Work {
  /// Its `path_bins` count from `first_bin`, and are empty on a rank that solved nothing.
  moda::Statistics statistics;
  moda::mpi::Traffic traffic;
  int first_bin = 0;
};

/// What the depths of all ranks and bins come to.
struct Summary {
  /// It depends on every bit of every depth and on its place, but not on threads or ranks.
  std::uint64_t checksum = 0;
  double deepest = 0;
  /// Whether any opacity is above zero.
  bool has_matter = false;
  /// The radius of each bin's neutrinosphere, if the case has any.
  std::vector<double> neutrinospheres;
  /// The errors against the exact depth. No cell counts if that is unknown.
  Errors errors;
  /// The depth that the matter beyond the box may add. It is 0 if that is too little to matter.
  double missed_depth = 0;
  /// The particles whose first step is far longer than their smoothing length.
  Index stray_particles = 0;
  /// The particles that the escape mask marks.
  Index masked_particles = 0;

  /// A file may cut through matter. `edges` is the depth that this could add, which counts if it is
  /// 1, or a tenth of the bin's largest depth.
  void note_depth_of_edges(double edges, double deepest_in_bin, double tau_boundary)
  {
    if (edges > std::max(tau_boundary, std::min(1.0, 0.1 * deepest_in_bin))) {
      missed_depth = std::max(missed_depth, edges);
    }
  }
};

/// The cells whose depths are compared with those of `shortest`.
enum class Coverage { all_cells, sample };

/// These are for `shortest`, which takes the default cost of a step, whatever rules the run had.
inline moda::Options options_of_reference(Description const& description)
{
  moda::Options options = description.options;
  options.method = moda::Method::shortest;
  options.paper = false;
  return options;
}

/// Checks one bin of a method with paths, by the checker of a grid or of a mesh.
template <class Checker, class Field, class Successors>
Faults check_paths(Checker const& checker, MethodInfo const& method, bool took_own_paths,
                   Field const& kappa, Field const& tau, Successors const& successors)
{
  Faults faults = checker.check_chains(kappa, tau, successors);
  if (faults.empty() && method.has(MethodInfo::shell_search) && took_own_paths) {
    faults = checker.check_search(kappa, tau, successors);
  }
  if (faults.empty() && method.has(MethodInfo::least_cost) && took_own_paths) {
    faults = checker.check_least_cost(kappa, tau);
  }
  return faults;
}

/// One dataset of the result, with this rank's values of it in host memory.
struct OutputField {
  std::string name;
  std::vector<Index> shape;
  /// The values cover the box `held` in C order, and those in `own` are this rank's to write.
  moda::io::Part own, held;
  std::variant<float const*, double const*, std::uint8_t const*> values;
};

/// The points of one path, as x, y and z.
using Path = std::vector<std::array<double, 3>>;

/// A result keeps this many paths for pictures.
inline constexpr std::size_t sample_path_count = 8;

class Case {
public:
  explicit Case(Description description) : description_(std::move(description)) {}
  Case(Case const&) = delete;
  Case& operator=(Case const&) = delete;
  virtual ~Case() = default;

  Description const& description() const { return description_; }

  // All ranks call these together. Their work is complete when they return.

  /// Reads one bin of the opacity and writes one of the depth, which no solver could do faster. It
  /// takes the fields that this rank's solver takes, halos too, and returns their number of cells.
  virtual Index pass_over_memory() = 0;
  /// Computes the depths of all bins. This is what the figure of merit times.
  virtual Work solve() = 0;
  /// Does what the depths still need after the last solve, outside the timing.
  virtual void finish_solving() {}
  /// Checks what must hold for the result as a whole, whichever rank solved it.
  virtual Faults check_result() const { return {}; }
  virtual Summary summarise() const = 0;

  // These take one of the bins that this rank solved, counted from its first. With halos, all ranks
  // call them together.

  /// Solves the bin along paths of its own into a spare field. The solver then keeps those paths.
  virtual void solve_alone(int bin) = 0;
  /// Checks the bin by the rules of its method, and against the paths that the solver keeps.
  virtual Faults check_bin(int bin, bool took_own_paths) const = 0;
  /// Tallies the bin's depths against those in the spare field.
  virtual void tally_against_spare(int bin, ErrorTally const& tally) const = 0;

  // These measure the accuracy of the result.

  /// Whether the case is too large to compare all its cells quickly, and allows a sample.
  virtual bool suits_a_sample() const { return false; }
  /// The further memory that a comparison needs, on the ranks that share this one's.
  virtual double bytes_to_compare(Coverage coverage) const = 0;
  /// Tallies the depths of some of this rank's bins against those of `shortest`. With halos, all
  /// ranks call this together.
  virtual void tally_against_shortest(std::vector<int> const& bins, Coverage coverage,
                                      ErrorTally const& tally) const = 0;

  // These give the result to its file.

  /// Whether each rank holds only a block of the fields. If not, the first rank holds all.
  virtual bool is_in_blocks() const = 0;
  /// The values are valid only during the visit, so that a device's fields are copied one by one.
  /// The `ranks` call this together, and all throw if a copy fails on any.
  virtual void for_each_field(World ranks,
                              std::function<void(OutputField const&)> const& visit) const = 0;
  /// There are none if the solver cannot tell them, or if there are several bins.
  virtual std::vector<Path> sample_paths() const = 0;
  /// Only a mesh has any. All ranks call this together, and the first gets them.
  virtual std::vector<LeafBox> leaf_boxes() const { return {}; }

protected:
  /// Only its solver can count the leaves of a mesh.
  void set_cells(Index cells) { description_.cells = cells; }

private:
  Description description_;
};

} // namespace miniapp
