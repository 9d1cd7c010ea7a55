// What a request came to once its input was opened: the size and precision of the case, and the
// value of each option that the input or the ranks had a say in.
#pragma once

#include "cases/common/mesh_layout.hpp"
#include "options/request.hpp"
#include "system/terminal.hpp"

#include <moda/io/output_file.hpp>

#include <functional>

namespace miniapp {

/// Values by name, which become keys of the JSON and attributes of the HDF5 result.
using NamedValues = std::vector<std::pair<std::string, moda::io::Attribute>>;

/// The code of the library that does the work.
enum class Implementation { vector_path, plain_stages, rays, tree };

inline constexpr Choice<Implementation> implementation_names[] = {
    {"vector", Implementation::vector_path},
    {"plain", Implementation::plain_stages},
    {"rays", Implementation::rays},
    {"tree", Implementation::tree}};

/// A uniform grid of two or three axes, slowest first, as a picture shows it.
struct PictureGrid {
  std::vector<Index> extents;
  /// The low corner of the first cell.
  std::vector<double> corner;
  std::vector<double> spacing;
};

struct Description {
  /// Settles all that the request and the ranks can tell. The reader of the input adds the rest.
  Description(Request const& request, Discretisation kind);

  Discretisation discretisation;
  /// The shape of one bin of the result. For particles it counts all those in the file, and for
  /// a mesh of boxes the values of all.
  std::vector<Index> shape;
  /// The cells, the leaves of a mesh, or the particles that take part.
  Index cells = 0;
  int bins = 1;
  /// Whether the result has a leading axis of bins, which may be of length 1.
  bool has_bin_axis = false;
  Precision precision = Precision::single;
  /// The keys that the report lists under `geometry`.
  NamedValues geometry;
  /// Whether most cells are long, so that even the best of their steps lead astray.
  bool has_long_cells = false;
  /// This is set for a grid.
  PictureGrid picture;
  /// This is set for a mesh.
  std::shared_ptr<MeshLayout const> mesh;
  /// This is set for particles. It is the number of coordinates that each has.
  Index particle_axes = 0;
  /// What the input lacked, and was estimated from the neighbouring particles.
  std::vector<std::string> estimated;
  /// The format of an input file, and all the files that its values came from.
  std::string format;
  std::vector<std::string> sources;
  /// Says that a grid is one piece of a larger box, or is empty.
  std::string piece;

  Implementation implementation = Implementation::tree;
  /// Whether any kernel of the solver takes a SIMD register of values at once.
  bool uses_registers = false;
  /// This is set under a launcher, or if the request names one.
  std::optional<Decomposition> decomposition;

  // These start as in the request.
  moda::Options options;
  Quantity quantity;
  /// The factor on the input's values, with that of the units in it.
  double scale;
  std::string dataset;
  std::map<std::string, std::string> columns;
  /// The half-width of a profile's box.
  double radius = 0;
  /// This is set if the request or the input gave the units of a density.
  std::optional<Units> units;
  /// Whether neither of the two was only assumed to be cgs.
  bool knows_both_units = false;

  /// Whether ranks really share the run in this way. Without a launcher there are none to share it.
  bool is_shared_by(Decomposition way) const;

  int bytes_per_value() const;

  bool has_estimated_density() const;

  /// Takes the precision that was asked for, or else that of the input.
  void choose_precision(Request const& request, bool input_is_single);

  /// Gives the case the bins of a dataset's first axis.
  void set_bins(Request const& request, Index count);

  /// Notes that the input has only a density. This warns, unless the request expected a density.
  void take_density_as_opacity(Request const& request, Warnings& warnings);
};

/// Runs work that each rank does on the bins that it has solved. With halos the work makes
/// collective calls of its own. Otherwise each rank works alone, and all throw if any does.
void on_solving_ranks(Description const& description, std::function<void()> const& work);

} // namespace miniapp
