#include "support/mesh_scene.hpp"

#include "support/views.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace testing_support {
namespace {

using moda::Coordinate;
using moda::MeshBlock;

template <class Visit>
void for_each_index(Triple extents, Visit const& visit)
{
  for (Index n = 0; n < extents[0] * extents[1] * extents[2]; ++n) {
    visit(Triple{n / extents[2] / extents[1], n / extents[2] % extents[1], n % extents[2]});
  }
}

Triple root_extents(moda::MeshGeometry const& geometry)
{
  auto const cells = [&](int axis) { return static_cast<Index>(geometry.faces[axis].size()) - 1; };
  return {cells(0), cells(1), cells(2)};
}

std::vector<MeshBlock> blocks_of(moda::MeshGeometry const& geometry)
{
  if (geometry.blocks.empty()) {
    return {{0, {}, root_extents(geometry)}};
  }
  return geometry.blocks;
}

double centre_of(moda::MeshGeometry const& geometry, MeshBlock const& block, int axis, Index n)
{
  if (std::vector<double> const& own = block.faces[axis]; !own.empty()) {
    return (own[n] + own[n + 1]) / 2;
  }
  std::vector<double> const& faces = geometry.faces[axis];
  double const parts = faces.size() > 2 ? 1 << block.level : 1;
  auto const index = double(block.first[axis] + n);
  double const place = geometry.vertex_centred ? 0.5 + index / parts : (index + 0.5) / parts;
  auto const root = std::min(static_cast<std::size_t>(place), faces.size() - 2);
  return faces[root] + (place - double(root)) * (faces[root + 1] - faces[root]);
}

class Dice {
public:
  explicit Dice(unsigned seed) : random_(seed) {}
  int below(Index limit) { return static_cast<int>(random_() % limit); }
  double unit() { return static_cast<double>(random_()) / 0x1p32; }

private:
  std::mt19937 random_;
};

void draw_axis(Dice& dice, moda::MeshGeometry& geometry, int axis, Index cells, bool is_stretched)
{
  Coordinate const coordinate = geometry.coordinates[axis];
  bool const is_whole = dice.below(3) != 0;
  double low = 0;
  double length = 1 + dice.unit();
  if (coordinate == Coordinate::phi) {
    length = is_whole ? 2 * M_PI : 1.5;
  } else if (coordinate == Coordinate::theta) {
    low = is_whole ? 0 : M_PI / 2 - 0.6;
    length = is_whole ? M_PI : 1.2;
  } else if (!is_whole) {
    low = 2;
  }
  double const bend = is_stretched ? 0.6 * dice.unit() : 0;
  geometry.faces[axis] =
      faces_of(cells, [&](double u) { return low + length * u * (1 - bend + bend * u); });

  bool const is_angle = coordinate == Coordinate::phi || coordinate == Coordinate::theta;
  bool const is_radius =
      coordinate == Coordinate::radius || coordinate == Coordinate::cylindrical_radius;
  if (!(is_angle && is_whole)) {
    geometry.periodic[axis] = !is_radius && coordinate != Coordinate::theta && dice.below(3) == 0;
    geometry.mirror[axis] = !geometry.periodic[axis] && dice.below(4) == 0;
    geometry.mirror_high[axis] = !geometry.periodic[axis] && dice.below(4) == 0;
  }
}

/// Each level has one box, which need not be aligned with the cells below it, and is cut in two.
void draw_nested_boxes(Dice& dice, moda::MeshGeometry& geometry)
{
  Triple const root = root_extents(geometry);
  MeshBlock box{0, {}, root, {}, {}, MeshBlock::Cover::any};
  for (int level = 0; level < 3; ++level) {
    MeshBlock low = box;
    MeshBlock high = box;
    int const cut_axis = static_cast<int>(std::max_element(box.extents.begin(), box.extents.end()) -
                                          box.extents.begin());
    low.extents[cut_axis] = 1 + dice.below(box.extents[cut_axis] - 1);
    high.first[cut_axis] += low.extents[cut_axis];
    high.extents[cut_axis] -= low.extents[cut_axis];
    geometry.blocks.insert(geometry.blocks.end(), {low, high});

    ++box.level;
    for (int axis = 0; axis < 3; ++axis) {
      if (root[axis] > 1) {
        Index const room = 2 * box.extents[axis] - (geometry.vertex_centred ? 1 : 0);
        box.extents[axis] = std::min<Index>(room, 5 + dice.below(6));
        box.first[axis] = 2 * box.first[axis] + dice.below(room - box.extents[axis] + 1);
      }
    }
  }
}

} // namespace

std::vector<double> faces_of(Index cells, std::function<double(double)> const& map)
{
  std::vector<double> faces;
  for (Index n = 0; n <= cells; ++n) {
    faces.push_back(map(double(n) / double(cells)));
  }
  return faces;
}

std::vector<double> even_faces(Index cells, double low, double high)
{
  return faces_of(cells, [&](double u) { return low + u * (high - low); });
}

Point position_of(std::array<Coordinate, 3> const& coordinates, Point centre)
{
  auto const has = [&](Coordinate wanted) {
    return std::count(coordinates.begin(), coordinates.end(), wanted) != 0;
  };
  auto const value = [&](Coordinate wanted) {
    return centre[std::find(coordinates.begin(), coordinates.end(), wanted) - coordinates.begin()];
  };
  if (!has(Coordinate::phi)) {
    return {value(Coordinate::x), value(Coordinate::y), value(Coordinate::z)};
  }
  double const phi = value(Coordinate::phi);
  if (has(Coordinate::z)) {
    double const radius = value(Coordinate::cylindrical_radius);
    return {radius * std::cos(phi), radius * std::sin(phi), value(Coordinate::z)};
  }
  double const r = value(Coordinate::radius);
  double const theta = value(Coordinate::theta);
  return {r * std::sin(theta) * std::cos(phi), r * std::sin(theta) * std::sin(phi),
          r * std::cos(theta)};
}

std::vector<MeshCell> MeshScene::cells() const
{
  std::vector<MeshCell> all;
  for (MeshBlock const& block : blocks_of(geometry)) {
    for_each_index(block.extents, [&](Triple n) {
      Point const centre{centre_of(geometry, block, 0, n[0]), centre_of(geometry, block, 1, n[1]),
                         centre_of(geometry, block, 2, n[2])};
      all.push_back(
          {block.level, plus(block.first, n), centre, position_of(geometry.coordinates, centre)});
    });
  }
  return all;
}

std::vector<double> MeshScene::sampled(std::function<double(MeshCell const&)> const& function) const
{
  std::vector<double> values;
  for (MeshCell const& cell : cells()) {
    values.push_back(function(cell));
  }
  return values;
}

void MeshScene::refine(Triple block_extents, std::function<bool(int, Point)> const& is_refined)
{
  Triple const root = root_extents(geometry);
  std::vector<MeshBlock> waiting;
  auto const add_blocks = [&](int level, Triple first, Triple counts) {
    for_each_index(counts, [&](Triple n) {
      Triple const offset{n[0] * block_extents[0], n[1] * block_extents[1],
                          n[2] * block_extents[2]};
      waiting.push_back({level, plus(first, offset), block_extents});
    });
  };
  add_blocks(0, {},
             {root[0] / block_extents[0], root[1] / block_extents[1], root[2] / block_extents[2]});
  geometry.blocks.clear();
  while (!waiting.empty()) {
    MeshBlock const block = waiting.back();
    waiting.pop_back();
    Point middle{0.5, 0.5, 0.5};
    Triple halves{1, 1, 1};
    for (int axis = 0; axis < 3; ++axis) {
      if (root[axis] > 1) {
        middle[axis] = double(2 * block.first[axis] + block.extents[axis]) /
                       double(2 * root[axis] << block.level);
        halves[axis] = 2;
      }
    }
    if (is_refined(block.level, middle)) {
      add_blocks(block.level + 1, plus(block.first, block.first), halves);
    } else {
      geometry.blocks.push_back(block);
    }
  }
}

MeshScene random_mesh(unsigned seed)
{
  using C = Coordinate;
  constexpr std::array<C, 3> systems[] = {{C::z, C::y, C::x},
                                          {C::phi, C::theta, C::radius},
                                          {C::z, C::phi, C::cylindrical_radius},
                                          {C::x, C::y, C::z},
                                          {C::radius, C::phi, C::theta}};
  Dice dice(seed);
  MeshScene scene;
  moda::MeshGeometry& geometry = scene.geometry;
  geometry.coordinates = systems[seed % 5];
  bool const is_cartesian = seed % 5 == 0 || seed % 5 == 3;
  bool const is_nested = dice.below(3) == 0;
  geometry.vertex_centred = is_nested && is_cartesian && dice.below(3) != 0;
  bool const is_stretched = !geometry.vertex_centred && dice.below(2) == 0;
  int const absent_axis = dice.below(8);
  Triple block_extents{};
  for (int axis = 0; axis < 3; ++axis) {
    block_extents[axis] = axis == absent_axis ? 1 : 2 + dice.below(4);
    draw_axis(dice, geometry, axis, axis == absent_axis ? 1 : 3 * block_extents[axis],
              is_stretched);
  }
  if (is_nested) {
    draw_nested_boxes(dice, geometry);
  } else {
    // Nothing balances the octree, so its levels may jump by more than one.
    scene.refine(block_extents,
                 [&](int level, Point /*middle*/) { return level < 3 && dice.below(9) == 0; });
  }
  for (MeshBlock& block : geometry.blocks) {
    block.ghosts_below = {dice.below(2), 0, dice.below(3)};
    block.ghosts_above = {0, dice.below(2), dice.below(3)};
  }

  bool const has_vacuum = dice.below(4) == 0;
  scene.kappa = scene.sampled([&](MeshCell const& cell) {
    Point const& p = cell.position;
    double const smooth = std::sin(4 * p[0] + 1) + std::sin(3 * p[1] + 2) + std::sin(5 * p[2] + 3);
    return double{
        static_cast<float>(has_vacuum ? std::max(smooth, 0.0) : std::exp(smooth + dice.unit()))};
  });
  // Every face may be closed, so some cells are always a way out.
  scene.mask = scene.sampled(
      [&](MeshCell const& cell) { return cell.index == Triple{} || dice.below(500) == 0; });
  constexpr int components[] = {0, 0, 1, 3, 6};
  int const count = components[dice.below(5)];
  for (int n = 0; n < count; ++n) {
    bool const is_diagonal = count != 6 || n == 0 || n == 3 || n == 5;
    scene.metric.push_back(scene.sampled([&](MeshCell const& /*cell*/) {
      return double{static_cast<float>(is_diagonal ? 1 + dice.unit() : 0.6 * dice.unit() - 0.3)};
    }));
  }
  return scene;
}

template <class T>
std::vector<Kokkos::View<T***, Kokkos::LayoutRight>>
blocks_on_device(moda::MeshGeometry const& geometry, std::vector<double> const& values,
                 double ghost_value)
{
  std::vector<Kokkos::View<T***, Kokkos::LayoutRight>> views;
  auto value = values.begin();
  for (MeshBlock const& block : blocks_of(geometry)) {
    Scene all(block.shape(), [&](Triple /*cell*/) { return ghost_value; });
    for_each_index(block.extents,
                   [&](Triple n) { all.kappa[all.place(plus(n, block.ghosts_below))] = *value++; });
    views.push_back(to_device<T>(all, all.kappa));
  }
  return views;
}

template <class T>
std::vector<double> own_values(moda::MeshGeometry const& geometry, moda::MeshField<T> const& field)
{
  std::vector<double> values;
  auto view = field.blocks().begin();
  for (MeshBlock const& block : blocks_of(geometry)) {
    std::vector<double> const all = to_host(*view++);
    Triple const shape = block.shape();
    for_each_index(block.extents, [&](Triple n) {
      n = plus(n, block.ghosts_below);
      values.push_back(all[(n[0] * shape[1] + n[1]) * shape[2] + n[2]]);
    });
  }
  return values;
}

template <class Real>
MeshSolution solve(MeshScene const& scene)
{
  moda::MeshGeometry geometry = scene.geometry;
  if (!scene.mask.empty()) {
    geometry.escape_mask = blocks_on_device<std::uint8_t>(geometry, scene.mask, 1);
  }
  moda::MeshSolver<Real> solver({}, geometry, scene.options);
  std::vector<moda::MeshField<Real const>> metric;
  for (std::vector<double> const& component : scene.metric) {
    metric.emplace_back(blocks_on_device<Real>(geometry, component, NAN));
  }
  solver.set_metric(metric);
  moda::MeshField<Real> const tau = blocks_on_device<Real>(geometry, scene.kappa, NAN);
  solver.solve(blocks_on_device<Real>(geometry, scene.kappa, NAN), tau);

  MeshSolution solution{own_values(geometry, tau), {}, solver.statistics()};
  if (scene.options.method != moda::Method::eikonal) {
    solution.successors = to_host(solver.successors());
  }
  return solution;
}

template std::vector<Kokkos::View<float***, Kokkos::LayoutRight>>
blocks_on_device(moda::MeshGeometry const&, std::vector<double> const&, double);
template std::vector<Kokkos::View<double***, Kokkos::LayoutRight>>
blocks_on_device(moda::MeshGeometry const&, std::vector<double> const&, double);
template std::vector<Kokkos::View<std::uint8_t***, Kokkos::LayoutRight>>
blocks_on_device(moda::MeshGeometry const&, std::vector<double> const&, double);
template std::vector<double> own_values(moda::MeshGeometry const&, moda::MeshField<float> const&);
template std::vector<double> own_values(moda::MeshGeometry const&, moda::MeshField<double> const&);
template MeshSolution solve<float>(MeshScene const&);
template MeshSolution solve<double>(MeshScene const&);

} // namespace testing_support
