#include "cases/mesh/metric_names.hpp"

#include <moda/support/vec.hpp>

namespace miniapp {
namespace {

/// The two axes of the geometry that a component joins.
using AxisPair = std::pair<int, int>;

/// The diagonal of these axes, or their upper triangle row by row.
std::vector<AxisPair> pairs_in_order(std::vector<int> const& axes, bool is_diagonal)
{
  std::vector<AxisPair> pairs;
  for (std::size_t row = 0; row < axes.size(); ++row) {
    for (std::size_t column = row; column < (is_diagonal ? row + 1 : axes.size()); ++column) {
      pairs.emplace_back(std::minmax(axes[row], axes[column]));
    }
  }
  return pairs;
}

/// The axes that the last two letters of a name spell, as those of "gxy" do. A letter that is no
/// Cartesian axis of the mesh gives -1.
AxisPair pair_spelt_by(std::string const& name, moda::MeshGeometry const& geometry)
{
  auto const axis_of = [&](std::size_t from_end) {
    for (int axis = 0; axis < 3 && name.size() >= from_end; ++axis) {
      std::string const letter = support::name_of(geometry.coordinates[axis]);
      if (letter == name.substr(name.size() - from_end, 1)) {
        return axis;
      }
    }
    return -1;
  };
  return std::minmax({axis_of(2), axis_of(1)});
}

/// Whether a name ends in the same index twice, as "g11" and "g_phiphi" do.
bool is_named_as_diagonal(std::string const& name)
{
  for (std::size_t length = 1; 2 * length <= name.size(); ++length) {
    if (name.substr(name.size() - length) == name.substr(name.size() - 2 * length, length)) {
      return true;
    }
  }
  return false;
}

} // namespace

std::vector<std::string> metric_variables(std::vector<std::string> const& names,
                                          MeshLayout const& layout, bool knows_axes,
                                          Warnings& warnings)
{
  if (names.size() <= 1) {
    return names;
  }
  std::vector<int> axes = layout.axes;
  axes.erase(std::remove(axes.begin(), axes.end(), -1), axes.end());
  std::size_t const count = axes.size();
  bool const is_diagonal = names.size() == count;
  require(is_diagonal || names.size() == count * (count + 1) / 2, "--metric names ", names.size(),
          " datasets, but a mesh of ", count, " axes takes 1 factor, the ", count,
          " of the diagonal, or all ", count * (count + 1) / 2, " components");

  std::vector<AxisPair> pairs = pairs_in_order(axes, is_diagonal);
  std::vector<AxisPair> spelt;
  spelt.reserve(names.size());
  for (std::string const& name : names) {
    spelt.push_back(pair_spelt_by(name, layout.geometry));
  }
  // Codes list x first, although it is the last axis of their datasets.
  if (spelt != pairs && std::is_permutation(spelt.begin(), spelt.end(), pairs.begin())) {
    if (knows_axes) {
      pairs = spelt;
    } else {
      warnings.add("--metric follows the order of the dataset's axes, so " + names.front() +
                   " is taken for the first; give --coordinates to go by the names");
    }
  }

  std::vector<std::string> variables(is_diagonal ? 3 : 6);
  for (std::size_t n = 0; n < names.size(); ++n) {
    auto const [row, column] = pairs[n];
    require(count != 2 || row == column || !is_named_as_diagonal(names[n]),
            "on a mesh of two axes, three names of --metric are the components 00, 01 and 11, but ",
            names[n], " seems to be on the diagonal; name only the two of the mesh's own axes");
    variables[is_diagonal ? row : support::symmetric_place(row, column)] = names[n];
  }
  return variables;
}

} // namespace miniapp
