// The geometry of a uniform grid in three axes, and the checks that a call fits it.
#pragma once

#include <moda/core/options.hpp>
#include <moda/mesh/strided.hpp>
#include <moda/support/require.hpp>

#include <vector>

namespace moda::detail {

/// Pads the front of a shorter array with `padding`.
template <class T, std::size_t Dim>
PerAxis<T> three_axes(std::array<T, Dim> const& values, T padding)
{
  PerAxis<T> padded{padding, padding, padding};
  std::copy(values.begin(), values.end(), padded.end() - Dim);
  return padded;
}

/// A whole grid, or one rank's block of it with a halo. Every array is in the caller's axis order.
struct Box {
  int dim;
  /// The extents of the cells that this process holds.
  PerAxis<Index> extents;
  PerAxis<double> spacing;
  /// The mirrors at the low faces and at the high ones.
  PerAxis<bool> mirror, mirror_high;
  PerAxis<bool> periodic;
  PerAxis<bool> vertex_centred;
  PerAxis<Index> escape_layer;
  /// The extents of the whole grid, and the place in it of the first cell that is held. On a
  /// periodic axis the halo may reach beyond the grid, so that place may be negative.
  PerAxis<Index> whole = extents, origin{};
  /// The extents of the cells that this process solves, and the first of them among those held.
  PerAxis<Index> own = extents, own_first{};

  /// Takes a GridGeometry of two or three axes, and throws InputError if it is not valid.
  template <class Geometry>
  explicit Box(Geometry const& geometry)
      : dim(static_cast<int>(geometry.extents.size())),
        extents(three_axes(geometry.extents, Index{1})),
        spacing(three_axes(geometry.spacing, geometry.spacing[0])),
        mirror(three_axes(geometry.mirror, false)),
        mirror_high(three_axes(geometry.mirror_high, false)),
        periodic(three_axes(geometry.periodic, false)),
        vertex_centred(three_axes(geometry.vertex_centred, false)),
        escape_layer(three_axes(geometry.escape_layer, Index{0}))
  {
    validate();
    for (int axis = 0; axis < 3; ++axis) {
      if (extents[axis] == 1) { // The axis is absent, so nothing lies beyond it.
        mirror_high[axis] = false;
        periodic[axis] = false;
      }
    }
  }

  bool is_open_below(int axis) const { return !mirror[axis] && !periodic[axis]; }
  bool is_open_above(int axis) const { return !mirror_high[axis] && !periodic[axis]; }

  /// The largest spacing among the axes that have more than one cell.
  double widest_spacing() const;

  /// Formats a shape or an index as the caller would write it.
  template <class T>
  std::string text(PerAxis<T> const& values) const
  {
    return tuple_text(std::vector<T>(values.end() - dim, values.end()));
  }

  template <class T>
  void require_shape(Strided<T> const& view, char const* name) const
  {
    if (view.extents != extents) {
      throw InputError(
          concat(name, " has shape ", text(view.extents), ", but the grid has ", text(extents)));
    }
  }

  template <class Real>
  void require_fields(Strided<Real const> const& kappa, Strided<Real> const& tau) const
  {
    require_shape(kappa, "kappa");
    require_shape(tau, "tau");
    require(kappa.data != tau.data, "kappa and tau must be different arrays");
  }

  /// Throws unless the options are valid, and they and every step's length fit the type Real.
  template <class Real>
  void require_precision(Options const& options) const
  {
    using Limits = std::numeric_limits<Real>;
    moda::validate(options);
    require(options.tau_boundary <= double{Limits::max()}, "tau_boundary ", options.tau_boundary,
            " overflows single precision");
    for (double const width : spacing) {
      require(width >= 4 * double{Limits::min()} && width <= double{Limits::max()} / 4,
              "the spacing ", text(spacing), " does not fit the precision; use other units");
    }
  }

private:
  void validate() const;
};

} // namespace moda::detail
