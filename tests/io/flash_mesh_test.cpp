// The meshes of FLASH, from files with the layout of its plot and checkpoint files.
#include "io/meshes.hpp"

namespace testing_support {
namespace {

/// Its arrays are in the order z, y, x.
struct FlashRun {
  Triple roots{1, 2, 3};
  Triple cells{2, 4, 6};
  int levels = 2;
  int guards = 0;
  bool has_parents = true;
  Place low{-0.3, 0.1, -1.1}, high{0.7, 1.3, 2.2};
  /// The boxes hold y in this unit.
  double unit_of_y = 1;

  void write(std::string const& file) const
  {
    std::vector<double> marks;
    std::vector<double> boxes;
    std::vector<double> block_levels;
    std::vector<double> types;
    FaceLists faces;
    for (TreeNode const& node : octree(roots, levels)) {
      if (!node.is_leaf && !has_parents) {
        continue;
      }
      for (int axis = 2; axis >= 0; --axis) {
        if (roots[axis] == 0) {
          boxes.insert(boxes.end(), {0, 0});
          continue;
        }
        double const width =
            (high[axis] - low[axis]) / static_cast<double>(roots[axis] << node.level);
        double const start = low[axis] + width * static_cast<double>(node.location[axis]);
        double const unit = axis == 1 ? unit_of_y : 1;
        boxes.insert(boxes.end(), {start / unit, (start + width) / unit});
        int const extra = axis == 2 ? guards : 0;
        double const margin = extra * width / static_cast<double>(cells[axis]);
        faces[axis] = spaced(start - margin, start + width + margin,
                             static_cast<int>(cells[axis]) + 2 * extra);
      }
      add_marks(faces, marks);
      block_levels.push_back(node.level + 1);
      types.push_back(node.is_leaf ? 1 : 2);
    }
    Hdf5Writer const out(file);
    std::vector<hsize_t> shape{types.size()};
    for (Index const extent : cells_between(faces)) {
      shape.push_back(extent);
    }
    out.dataset("dens", shape, marks, H5T_NATIVE_FLOAT);
    out.dataset("ye  ", shape, std::vector(marks.size(), 0.25), H5T_NATIVE_FLOAT);
    out.dataset("bounding box", {types.size(), 3, 2}, boxes, H5T_NATIVE_FLOAT);
    out.list("refine level", block_levels, H5T_NATIVE_INT);
    out.list("node type", types, H5T_NATIVE_INT);
    out.table("integer scalars", "nxb", static_cast<int>(cells[2]));
  }
};

class FlashMeshes : public MeshFiles {
protected:
  FlashRun run;

  StoredMesh written(std::string const& geometry = "cartesian") const
  {
    run.write(file);
    Hdf5Writer(file).table("string scalars", "geometry", geometry);
    return find();
  }
};

TEST_F(FlashMeshes, ParentsAreCoveredAndLeavesFillTheBox)
{
  for (bool const has_parents : {true, false}) {
    run.has_parents = has_parents;
    StoredMesh const mesh = written();
    EXPECT_TRUE(holds());
    EXPECT_EQ(mesh.variable, "/dens");
    EXPECT_EQ(mesh.geometry.blocks[5].cover == MeshBlock::Cover::whole, has_parents);
    EXPECT_TRUE(has_marks_in_place(mesh));
    EXPECT_NEAR(space_in(mesh), 1 * 1.2 * 3.3, 1e-6);
    EXPECT_TRUE(are_exactly_even(mesh.geometry.faces[2]));
    EXPECT_THAT(values_of(mesh, "ye"), testing::Each(0.25));
    EXPECT_THAT(mesh.warnings, IsEmpty());
  }
}

TEST_F(FlashMeshes, TheCoarsestLevelThatIsPresentIsTheRoot)
{
  run.roots = {1, 1, 1};
  run.has_parents = false;
  StoredMesh const mesh = written();
  EXPECT_EQ(mesh.geometry.blocks.front().level, 0);
  EXPECT_EQ(cells_between(mesh.geometry.faces), (Triple{4, 8, 12}));
  EXPECT_TRUE(has_marks_in_place(mesh));
}

TEST_F(FlashMeshes, DeepLevelsSurviveSinglePrecision)
{
  run.roots = {0, 0, 3};
  run.levels = 18;
  StoredMesh const mesh = written();
  EXPECT_EQ(mesh.geometry.blocks.back().first[2], ((3 << 18) - 1) * 6);
  EXPECT_TRUE(has_marks_in_place(mesh));
}

TEST_F(FlashMeshes, EachGeometryHasItsOwnOrderOfAxes)
{
  run.roots = {0, 2, 3};
  run.low = {0, 0, 0};
  run.high[1] = half_turn;
  EXPECT_THAT(written("cylindrical").geometry.coordinates,
              ElementsAre(Coordinate::phi, Coordinate::z, Coordinate::cylindrical_radius));
  EXPECT_THAT(written("polar").geometry.coordinates,
              ElementsAre(Coordinate::z, Coordinate::phi, Coordinate::cylindrical_radius));
  for (double const unit : {1.0, half_turn / 180}) {
    run.unit_of_y = unit;
    StoredMesh const mesh = written("Spherical");
    EXPECT_EQ(mesh.geometry.coordinates[1], Coordinate::theta);
    EXPECT_EQ(mesh.geometry.faces[1].back(), half_turn);
    EXPECT_THAT(mesh.geometry.faces[0], ElementsAre(0, 2 * half_turn));
    EXPECT_TRUE(has_marks_in_place(mesh));
    EXPECT_EQ(mesh.warnings.empty(), unit == 1);
  }
  EXPECT_THAT(refusal([&] { written("toroidal"); }), HasSubstr("toroidal"));
}

TEST_F(FlashMeshes, GuardCellsAreGhostZones)
{
  run.guards = 4;
  StoredMesh const mesh = written();
  EXPECT_THAT(mesh.geometry.blocks.front().ghosts_below, ElementsAre(0, 0, 4));
  EXPECT_TRUE(has_marks_in_place(mesh));
}

TEST_F(FlashMeshes, ADatasetThatAUserAddedMayHaveBins)
{
  run.roots = {0, 0, 2};
  run.cells = {1, 1, 2};
  run.levels = 0;
  run.write(file);
  Hdf5Writer(file).dataset("kappa", {3, 2, 1, 1, 2}, spaced(1, 12, 11));
  request.dataset = "kappa";
  request.has_bins = true;
  EXPECT_EQ(find().bins, 3);
  EXPECT_THAT(values_of(find(), "kappa", 2),
              testing::Pointwise(testing::DoubleEq(), {9, 10, 11, 12}));
}

TEST_F(FlashMeshes, OneCartesianBlockStaysAGrid)
{
  run.roots = {1, 1, 1};
  run.levels = 0;
  request.dataset = "dens";
  EXPECT_TRUE(has_marks_in_place(written()));
  EXPECT_FALSE(holds());
  request.spacing = {2};
  EXPECT_EQ(find().geometry.faces[2].back(), 12);
}

TEST_F(FlashMeshes, DamageIsNamed)
{
  run.roots = {0, 0, 3};
  run.levels = 0;
  auto const with_list = [&](char const* name, std::vector<double> const& values) {
    run.write(file);
    Hdf5Writer(file).list(name, values);
    return refused();
  };
  EXPECT_THAT(with_list("refine level", {1, 0, 1}), HasSubstr("block 1 in " + file));
  EXPECT_THAT(with_list("refine level", {1, 1, 2e9}), HasSubstr("block 2 in " + file));
  EXPECT_THAT(with_list("refine level", {1, 1, 2}), HasSubstr("block 2 in " + file));
  EXPECT_THAT(with_list("node type", {1, 9, 1}), HasSubstr("block 1 in " + file));
  EXPECT_THAT(with_list("node type", {1, 1}), HasSubstr("has shape (2)"));

  for (double const start : {2.3, 1e5, 1e15, double{NAN}, double{INFINITY}}) {
    run.write(file);
    Hdf5Writer(file).dataset("bounding box", {3, 1, 2}, {0, 1, 1, 2, start, start + 1});
    EXPECT_THAT(refused(), testing::AllOf(HasSubstr("block 2"), HasSubstr(file)));
  }
  request.dataset = "bounding box";
  EXPECT_THAT(refused(), HasSubstr("describes the mesh"));
  Hdf5Writer(file).table("integer scalars", "globalnumblocks", 6);
  EXPECT_THAT(refused(), HasSubstr("3 of the 6 blocks"));
}

TEST_F(RealMeshes, TheBlocksOfFlashLieInTheirBoundingBoxes)
{
  use("flash-blocks/FLASHtest.hdf5");
  StoredMesh const mesh = find();
  EXPECT_EQ(cells_of(mesh, "dens").size(), 72 * 512);
  EXPECT_NEAR(space_in(mesh), 2, 1e-9);
  std::vector<double> boxes;
  for (MeshBlock const& block : mesh.geometry.blocks) {
    for (int axis = 2; axis >= 0; --axis) {
      boxes.push_back(face_of(mesh.geometry, block, axis, 0));
      boxes.push_back(face_of(mesh.geometry, block, axis, 8));
    }
  }
  EXPECT_EQ(boxes, stored("bounding box"));
}

} // namespace
} // namespace testing_support
