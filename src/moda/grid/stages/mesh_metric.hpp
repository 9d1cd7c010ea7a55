// Takes the caller's components of a metric into the frames of a mesh's cells.
#pragma once

#include <moda/grid/stages/mesh.hpp>
#include <moda/grid/stages/mesh_refusals.hpp>

namespace moda::detail::plain {

/// The two components of a vector that each number of a Metric joins.
inline constexpr int metric_pairs[6][2] = {{0, 0}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}};

/// The place of a component among the three or the six that the caller gives.
inline int callers_component(int first_axis, int second_axis, int components)
{
  return components == 3 ? first_axis : symmetric_place(first_axis, second_axis);
}

/// Divides one number of each leaf's metric by the scale factors of its two components.
template <class Real>
void to_orthonormal(ExecutionSpace const& space, Mesh<Real> const& mesh,
                    MetricField<Real> const& metric, int number, bool is_present)
{
  MeshSpace const shapes = mesh.shapes;
  int const first = metric_pairs[number][0];
  int const second = metric_pairs[number][1];
  for_each_cell(
      "moda::mesh::to_orthonormal", space, mesh, KOKKOS_LAMBDA(int cell) {
        if (!is_present || shapes.presence(cell) != Presence::leaf) {
          metric(cell, number) = is_present && first == second ? 1 : 0;
          return;
        }
        Vector const scale = shapes.scale_factors(shapes.site_of(cell));
        metric(cell, number) =
            static_cast<Real>(metric(cell, number) / (scale[first] * scale[second]));
      });
}

/// A chord on a curved surface has a small part along the absent axis. That is measured by the
/// largest of the other diagonal components, so that it stays small whatever their unit.
template <class Real>
void complete_diagonal(ExecutionSpace const& space, Mesh<Real> const& mesh,
                       MetricField<Real> const& metric, int absent)
{
  for_each_cell(
      "moda::mesh::complete_diagonal", space, mesh, KOKKOS_LAMBDA(int cell) {
        metric(cell, absent) = max(metric(cell, (absent + 1) % 3), metric(cell, (absent + 2) % 3));
      });
}

/// Fills `metric`, which has room for as many components as are given. It throws InputError unless
/// every leaf's is positive definite.
template <class Real>
void read_metric(ExecutionSpace const& space, Mesh<Real> const& mesh, Outline const& outline,
                 Transfer& transfer, std::vector<MeshField<Real const>> const& given,
                 MetricField<Real> const& metric)
{
  if (metric.components == 1) {
    transfer.read(given.front(), "the metric", metric.values);
  }
  PerAxis<int> const callers_axes{outline.order.i, outline.order.j, outline.order.k};
  for (int number = 0; number < metric.components && metric.components > 1; ++number) {
    int const first = outline.axis_of_component[metric_pairs[number][0]];
    int const second = outline.axis_of_component[metric_pairs[number][1]];
    bool const is_present = outline.has_axis(first) && outline.has_axis(second);
    if (is_present) {
      int const place =
          callers_component(callers_axes[first], callers_axes[second], metric.components);
      transfer.read(given[place], "the metric", metric.values, metric.components, number);
    }
    to_orthonormal(space, mesh, metric, number, is_present);
  }
  for (int component = 0; component < 3 && metric.components > 1; ++component) {
    if (!outline.has_axis(outline.axis_of_component[component])) {
      complete_diagonal(space, mesh, metric, component);
    }
  }
  refuse_leaves(
      space, mesh.shapes, transfer, "the metric is not finite and positive definite",
      KOKKOS_LAMBDA(int cell) { return !ProperFrame(metric.of(cell)).exists(); });
}

} // namespace moda::detail::plain
