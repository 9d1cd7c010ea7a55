// The meshes of Athena++, from files with the layout of its athena_hdf5.cpp.
#include "io/meshes.hpp"

namespace testing_support {
namespace {

/// Its arrays are in the order x3, x2, x1.
struct AthenaRun {
  std::string coordinates = "cartesian";
  Triple roots{2, 1, 3};
  Triple cells{2, 4, 6};
  int levels = 2;
  int ghosts = 0;
  Place low{-0.3, 0.1, -1.1}, high{0.7, 1.3, 2.2};
  /// The faces along x1 are this power of an even spacing, as a user's own function might make
  /// them.
  double power = 1;
  /// Whether x3 is cut near its high end, or summed.
  bool is_sliced = false, is_summed = false;

  std::vector<double> faces(TreeNode const& node, int axis) const
  {
    if (roots[axis] == 0) {
      return {low[axis], high[axis]};
    }
    std::vector<double> all;
    for (Index i = -ghosts; i <= cells[axis] + ghosts; ++i) {
      double share = static_cast<double>(node.location[axis] * cells[axis] + i) /
                     static_cast<double>((roots[axis] * cells[axis]) << node.level);
      if (axis == 2) {
        share = std::copysign(std::pow(std::abs(share), power), share);
      }
      all.push_back(low[axis] + (high[axis] - low[axis]) * share);
    }
    if (axis == 0 && (is_sliced || is_summed)) {
      return {is_summed ? all.front() : all[all.size() - 2], all.back()};
    }
    return all;
  }

  void write(std::string const& file) const
  {
    std::vector<double> marks;
    std::vector<double> block_levels;
    std::vector<double> locations;
    FaceLists all_faces;
    for (TreeNode const& node : octree(roots, levels)) {
      if (!node.is_leaf || (is_sliced && node.location[0] + 1 != roots[0] << node.level)) {
        continue;
      }
      FaceLists const own{faces(node, 0), faces(node, 1), faces(node, 2)};
      add_marks(own, marks);
      block_levels.push_back(node.level);
      for (int axis = 2; axis >= 0; --axis) {
        locations.push_back(static_cast<double>(node.location[axis]));
        all_faces[axis].insert(all_faces[axis].end(), own[axis].begin(), own[axis].end());
      }
    }
    Hdf5Writer const out(file);
    hsize_t const blocks = block_levels.size();
    std::vector<hsize_t> shape{2, blocks};
    std::vector<double> root_size;
    for (int axis = 0; axis < 3; ++axis) {
      std::string const number = std::to_string(3 - axis);
      shape.push_back(all_faces[axis].size() / blocks - 1);
      root_size.insert(root_size.begin(),
                       std::max(static_cast<double>(roots[axis] * cells[axis]), 1.0));
      out.dataset("x" + number + "f", {blocks, shape.back() + 1}, all_faces[axis], H5T_IEEE_F32BE);
      out.numbers("/", ("RootGridX" + number).c_str(), {low[axis], high[axis], 1}, H5T_IEEE_F32BE);
    }
    std::vector<double> values(marks.size(), 3);
    values.insert(values.end(), marks.begin(), marks.end());
    out.dataset("prim", shape, values, H5T_IEEE_F32BE);
    std::rotate(values.begin(), values.end() - static_cast<Index>(marks.size()), values.end());
    out.dataset("B", shape, values, H5T_IEEE_F32BE);
    out.list("Levels", block_levels, H5T_STD_I32BE);
    out.dataset("LogicalLocations", {blocks, 3}, locations, H5T_STD_I64BE);
    out.texts("/", "Coordinates", {coordinates});
    out.texts("/", "DatasetNames", {"prim", "B"});
    out.texts("/", "VariableNames", {"press", "rho", "Bcc1", "Bcc2"});
    out.numbers("/", "NumVariables", {2, 2});
    out.numbers("/", "NumMeshBlocks", {static_cast<double>(blocks)});
    out.numbers("/", "MeshBlockSize", {shape.rbegin(), shape.rend() - 2});
    out.numbers("/", "RootGridSize", root_size);
  }
};

class AthenaMeshes : public MeshFiles {
protected:
  AthenaRun run;

  StoredMesh written() const
  {
    run.write(file);
    return find();
  }
};

TEST_F(AthenaMeshes, EvenBlocksComeOutExactlyEven)
{
  StoredMesh const mesh = written();
  EXPECT_TRUE(holds());
  EXPECT_EQ(mesh.format, "Athena++");
  EXPECT_EQ(mesh.variable, "rho");
  EXPECT_TRUE(mesh.single_precision);
  EXPECT_THAT(mesh.pieces.at(0).shape, ElementsAre(20, 2, 4, 6));
  EXPECT_THAT(mesh.sources, ElementsAre(file));
  EXPECT_THAT(mesh.warnings, IsEmpty());
  EXPECT_TRUE(has_marks_in_place(mesh));
  EXPECT_NEAR(space_in(mesh), 1 * 1.2 * 3.3, 1e-6);
  for (int axis = 0; axis < 3; ++axis) {
    EXPECT_TRUE(are_exactly_even(mesh.geometry.faces[axis]));
    EXPECT_THAT(mesh.geometry.blocks.back().faces[axis], IsEmpty());
  }
  EXPECT_THAT(refusal([&] { find_grid(moda::io::InputFile(file)); }), HasSubstr("find_mesh"));
}

TEST_F(AthenaMeshes, OneAndTwoAxesKeepTheAbsentOnes)
{
  run.coordinates = "spherical_polar";
  run.low = {0, 0, 0.5};
  run.high = {1, 3.14159, 2};
  run.roots = {0, 2, 3};
  StoredMesh const plane = written();
  EXPECT_TRUE(has_marks_in_place(plane));
  EXPECT_THAT(plane.axes, ElementsAre(0, 1, 2));
  EXPECT_THAT(plane.geometry.faces[0], ElementsAre(0, 2 * half_turn));
  EXPECT_EQ(plane.geometry.faces[1].back(), half_turn);

  run.roots = {0, 0, 3};
  StoredMesh const line = written();
  EXPECT_TRUE(has_marks_in_place(line));
  EXPECT_THAT(line.geometry.faces[1], testing::Each(testing::DoubleNear(half_turn / 2, 0.01)));
}

TEST_F(AthenaMeshes, UnevenBlocksHaveTheirOwnFaces)
{
  run.coordinates = "cylindrical";
  run.low = {-1, 0, 0.25};
  run.high = {1, 2 * half_turn, 3};
  run.power = 1.7;
  StoredMesh const mesh = written();
  EXPECT_THAT(mesh.geometry.coordinates,
              ElementsAre(Coordinate::z, Coordinate::phi, Coordinate::cylindrical_radius));
  EXPECT_TRUE(has_marks_in_place(mesh));
  EXPECT_EQ(mesh.geometry.faces[1].back(), 2 * half_turn);
  EXPECT_THAT(mesh.geometry.blocks.back().faces[1], IsEmpty());
  for (int i = 0; i <= 18; ++i) {
    EXPECT_NEAR(mesh.geometry.faces[2].at(i), 0.25 + 2.75 * std::pow(i / 18.0, 1.7), 1e-6);
  }
}

TEST_F(AthenaMeshes, AFullyRefinedRootIsStillTheRoot)
{
  run.roots = {1, 1, 1};
  run.power = 2;
  StoredMesh const mesh = written();
  EXPECT_EQ(mesh.geometry.blocks.front().level, 1);
  EXPECT_EQ(mesh.geometry.faces[2].size(), 7);
  EXPECT_TRUE(has_marks_in_place(mesh));
}

TEST_F(AthenaMeshes, GhostZonesAreFoundFromTheFaces)
{
  run.power = 1.5;
  for (int const ghosts : {2, 3}) {
    run.ghosts = ghosts;
    StoredMesh const mesh = written();
    EXPECT_EQ(mesh.geometry.blocks.front().extents, run.cells);
    EXPECT_THAT(mesh.geometry.blocks.front().ghosts_above, testing::Each(ghosts));
    EXPECT_TRUE(has_marks_in_place(mesh));
    EXPECT_NEAR(space_in(mesh), 1 * 1.2 * 3.3, 1e-6);
  }
}

TEST_F(AthenaMeshes, ASliceIsAPlaneAndASumIsRefused)
{
  run.is_sliced = true;
  StoredMesh const mesh = written();
  EXPECT_TRUE(has_marks_in_place(mesh));
  EXPECT_NEAR(space_in(mesh), 1.2 * 3.3, 1e-6);
  EXPECT_THAT(mesh.warnings, ElementsAre(HasSubstr("slice across x3")));

  run.is_sliced = false;
  run.is_summed = true;
  run.levels = 0;
  for (Index const roots : {1, 2}) {
    run.roots[0] = roots;
    run.write(file);
    EXPECT_THAT(refused(), HasSubstr("sum along x3"));
  }
}

TEST_F(AthenaMeshes, VariablesAreFoundInAnyDataset)
{
  request.dataset = "Bcc1";
  request.companions = {"press"};
  StoredMesh const mesh = written();
  EXPECT_TRUE(has_marks_in_place(mesh));
  EXPECT_TRUE(has_marks_in_place(mesh, "rho"));
  EXPECT_THAT(values_of(mesh, "press"), testing::Each(3));
  EXPECT_THAT(refusal([&] { mesh.open("press", 1); }), HasSubstr("no bin 1"));
  EXPECT_THAT(refusal([&] { mesh.open("rho", 0)(0, 15, 6, nullptr); }), HasSubstr("20 slabs"));

  request.dataset = "prim";
  EXPECT_THAT(refused(), HasSubstr("it has: press, rho, Bcc1, Bcc2"));
  request.has_bins = true;
  EXPECT_EQ(find().bins, 2);
  EXPECT_EQ(values_of(find(), "prim", 1), values_of(mesh, "rho"));
}

TEST_F(AthenaMeshes, TheCoordinatesOfAMetricGetAWarningOrNeedNames)
{
  run.coordinates = "minkowski";
  EXPECT_THAT(written().warnings, IsEmpty());
  run.coordinates = "kerr-schild";
  EXPECT_THAT(written().warnings, ElementsAre(HasSubstr("metric")));
  EXPECT_EQ(find().geometry.coordinates[2], Coordinate::radius);
  run.coordinates = "gr_user";
  run.write(file);
  EXPECT_THAT(refused(), HasSubstr("--coordinates"));
  request.coordinates = {Coordinate::phi, Coordinate::theta, Coordinate::radius};
  EXPECT_EQ(find().geometry.coordinates[1], Coordinate::theta);
  request.spacing = {1};
  EXPECT_THAT(refused(), HasSubstr("neither --edges nor --spacing"));
}

TEST_F(AthenaMeshes, DamageIsNamed)
{
  run.roots = {0, 0, 3};
  run.levels = 0;
  auto const with = [&](char const* name, std::vector<hsize_t> const& shape,
                        std::vector<double> const& values) {
    run.write(file);
    Hdf5Writer(file).dataset(name, shape, values);
    return refused();
  };
  EXPECT_THAT(with("Levels", {3}, {0, 1000, 0}), HasSubstr("block 1 in " + file));
  EXPECT_THAT(with("Levels", {3}, {0, 0, -1}), HasSubstr("block 2 in " + file));
  EXPECT_THAT(with("Levels", {2}, {0, 0}), HasSubstr("has shape (2)"));
  EXPECT_THAT(with("Levels", {3}, {}), HasSubstr("never written"));
  EXPECT_THAT(with("LogicalLocations", {3, 3}, {0, 0, 0, 1, 0, 0, 1e18, 0, 0}),
              HasSubstr("block 2 in"));
  EXPECT_THAT(with("LogicalLocations", {3, 3}, {0, 0, 0, 2, 0, 0, 1, 0, 0}),
              HasSubstr("share a face"));
  EXPECT_THAT(with("x2f", {3, 2}, {0, 1, 0, NAN, 0, 1}), HasSubstr("block 1 has a face"));
  EXPECT_THAT(with("prim", {2, 1ULL << 40, 1, 1, 6}, {}), HasSubstr("has shape"));

  for (double const size : {0.0, 20.0, 6e6, 2e9}) {
    run.write(file);
    Hdf5Writer(file).numbers("/", "RootGridSize", {size, 1, 1});
    EXPECT_THAT(refused(), HasSubstr("RootGridSize"));
  }
  Hdf5Writer(file).numbers("/", "RootGridSize", {24, 1, 1});
  EXPECT_THAT(refused(), HasSubstr("leave a hole"));
  Hdf5Writer(file).numbers("/", "NumVariables", {2, 7});
  EXPECT_THAT(refused(), HasSubstr("NumVariables"));
  Hdf5Writer(file).remove("x1f");
  EXPECT_THAT(refused(), HasSubstr("mesh_data"));
}

TEST_F(AthenaMeshes, ManyBlocksAreReadInOneCall)
{
  run.roots = {0, 250, 400};
  run.cells = {1, 2, 2};
  run.levels = 0;
  StoredMesh const mesh = written();
  int calls = 0;
  mesh.open("rho", 0)(0, 0, 100000, [&](Index /*first*/, double const* /*values*/, Index count) {
    ++calls;
    EXPECT_EQ(count, 400000);
  });
  EXPECT_EQ(calls, 1);
  EXPECT_THAT(mesh.geometry.blocks.back().first, ElementsAre(0, 498, 798));
}

TEST_F(RealMeshes, TheBlastOfAthenaHasItsCellsAtTheStoredCentres)
{
  use("athena-blast/Blast.out1.00001.athdf");
  StoredMesh const mesh = find();
  EXPECT_EQ(mesh.geometry.blocks.size(), 176);
  EXPECT_NEAR(space_in(mesh), 8, 1e-9);
  std::vector<MeshCell> const cells = cells_of(mesh, "rho");
  FaceLists const centres{stored("x3v"), stored("x2v"), stored("x1v")};
  std::vector<Triple> const in_block = indices_in({8, 8, 8});
  for (std::size_t n = 0; n < cells.size(); ++n) {
    for (int axis = 0; axis < 3; ++axis) {
      ASSERT_NEAR(cells[n].centre[axis], centres[axis][n / 512 * 8 + in_block[n % 512][axis]],
                  1e-6);
    }
  }
}

TEST_F(RealMeshes, TheDiscOfAthenaHasGeometricRadiiAndAFullTurn)
{
  use("athena-disc/disk.out1.00001.athdf");
  StoredMesh const mesh = find();
  EXPECT_THAT(mesh.geometry.coordinates,
              ElementsAre(Coordinate::phi, Coordinate::theta, Coordinate::radius));
  EXPECT_TRUE(all_near(mesh.geometry.faces[2], spaced(0.5, 2, 32, std::pow(4, 1.0 / 32)), 1e-6));
  EXPECT_TRUE(are_exactly_even(mesh.geometry.faces[1]));
  EXPECT_EQ(mesh.geometry.faces[0].back(), 2 * half_turn);
  EXPECT_NEAR(space_in(mesh), 1.5 * 1.2 * 2 * half_turn, 1e-5);
}

} // namespace
} // namespace testing_support
