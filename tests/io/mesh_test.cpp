// Meshes of one block in plain datasets, and the line between a grid and a mesh.
#include "io/meshes.hpp"

#include <fstream>

namespace testing_support {
namespace {

class PlainMeshes : public MeshFiles {
protected:
  FaceLists faces{spaced(-1, 1, 3, 1.5), spaced(0.2, 1.4, 4), spaced(0.5, 3, 5, 1.2)};

  /// Writes the marks as /kappa, and the faces under these names.
  void write(std::vector<hsize_t> const& shape, std::array<std::string, 3> const& names) const
  {
    Hdf5Writer const out(file);
    std::vector<double> marks;
    add_marks(faces, marks);
    out.dataset("kappa", shape, marks);
    for (int axis = 0; axis < 3; ++axis) {
      if (!faces[axis].empty()) {
        out.list(names[axis], faces[axis], H5T_NATIVE_FLOAT);
      }
    }
  }
};

TEST_F(PlainMeshes, EdgesMakeAMesh)
{
  write({3, 4, 5}, {"a", "b", "c"});
  EXPECT_FALSE(holds());
  request.edges = {"a", "b", "c"};
  EXPECT_TRUE(holds());
  StoredMesh const mesh = find();
  EXPECT_EQ(mesh.format, "HDF5");
  EXPECT_EQ(mesh.pieces.at(0).name, "");
  EXPECT_TRUE(has_marks_in_place(mesh));
  EXPECT_TRUE(are_exactly_even(mesh.geometry.faces[1]));
  EXPECT_THAT(mesh.warnings, IsEmpty());

  request.edges = {"a", "c", "b"};
  EXPECT_THAT(refused(), HasSubstr("4 cells has 5 edges"));
  request.edges = {"a", "b"};
  EXPECT_THAT(refused(), HasSubstr("takes 1 or 3"));
  request.spacing = {1};
  EXPECT_THAT(refused(), HasSubstr("give one of them"));
}

TEST_F(PlainMeshes, OneListOfEdgesServesAllLongAxes)
{
  faces = {faces[0], absent, faces[0]};
  write({1, 3, 1, 1, 3}, {"e", "", "e"});
  Hdf5Writer(file).dataset("mask", {3, 3}, spaced(0, 8, 8));
  request.edges = {"e"};
  request.companions = {"mask"};
  StoredMesh const mesh = find();
  EXPECT_THAT(mesh.axes, ElementsAre(-1, 0, -1, 1, 2));
  EXPECT_TRUE(has_marks_in_place(mesh));
  EXPECT_EQ(values_of(mesh, "mask"), spaced(0, 8, 8));
  EXPECT_THAT(refusal([&] { mesh.open("e", 0); }), HasSubstr("has shape (4)"));
}

TEST_F(PlainMeshes, AbsentAxesTakeTheRestOfTheSystem)
{
  using C = Coordinate;
  faces[0].clear();
  write({4, 5}, {"", "b", "c"});
  request.edges = {"b", "c"};
  auto const with = [&](std::vector<C> const& coordinates) {
    request.coordinates = coordinates;
    return find().geometry;
  };
  EXPECT_THAT(with({C::theta, C::radius}).faces[0], ElementsAre(0, 2 * half_turn));
  EXPECT_EQ(with({C::z, C::cylindrical_radius}).coordinates[0], C::phi);
  EXPECT_EQ(with({C::phi, C::cylindrical_radius}).coordinates[0], C::z);
  EXPECT_EQ(with({C::x, C::z}).coordinates[0], C::y);
  std::vector<double> const band = with({C::phi, C::radius}).faces[0];
  EXPECT_DOUBLE_EQ(band.at(0) + band.at(1), half_turn);

  for (std::vector<C> const& bad : std::vector<std::vector<C>>{
           {C::theta, C::phi}, {C::z, C::radius}, {C::x, C::x}, {C::radius}, {C::x, C::y, C::z}}) {
    EXPECT_THAT(refusal([&] { with(bad); }), HasSubstr("--coordinates"));
  }
}

TEST_F(PlainMeshes, RadiiAloneAreSphericallySymmetric)
{
  faces = {absent, absent, spaced(1e-9, 10, 40, 2)};
  write({40}, {"", "", "r"});
  request.edges = {"r"};
  request.coordinates = {Coordinate::radius};
  StoredMesh const mesh = find();
  EXPECT_THAT(mesh.geometry.coordinates,
              ElementsAre(Coordinate::phi, Coordinate::theta, Coordinate::radius));
  EXPECT_TRUE(all_near(mesh.geometry.faces[2], faces[2], 1e-7));
}

TEST_F(PlainMeshes, ASpacingServesAsItDoesForAGrid)
{
  faces = {spaced(1, 4, 3), spaced(2, 4, 4), spaced(-1, 0.25, 5)};
  write({3, 4, 5}, {"a", "b", "c"});
  EXPECT_THAT(find().warnings, ElementsAre(HasSubstr("no cell width")));
  Hdf5Writer(file).numbers("kappa", "spacing", {1, 0.5, 0.25});
  Hdf5Writer(file).numbers("/", "corner", {1, 2, -1});
  EXPECT_TRUE(has_marks_in_place(find()));

  request.coordinates = {Coordinate::x, Coordinate::y, Coordinate::z};
  EXPECT_FALSE(holds());
  request.coordinates = {Coordinate::phi, Coordinate::theta, Coordinate::radius};
  request.spacing = {2.094395, 0.785398, 2};
  request.mirror_axes = {1};
  EXPECT_TRUE(holds());
  moda::MeshGeometry const geometry = find().geometry;
  EXPECT_EQ(geometry.faces[0].back(), 2 * half_turn);
  EXPECT_EQ(geometry.faces[1].back(), half_turn);
  EXPECT_EQ(geometry.faces[2], spaced(0, 10, 5));
  EXPECT_THAT(geometry.mirror, ElementsAre(false, true, false));

  request.mirror_axes = {3};
  EXPECT_THAT(refused(), HasSubstr("axes 0 to 2"));
  request.spacing = {1, -1, 1};
  EXPECT_THAT(refused(), HasSubstr("not positive"));
}

TEST_F(PlainMeshes, NumPyArraysMayHaveBins)
{
  std::string header = "{'descr': '|u1', 'fortran_order': False, 'shape': (2, 2, 3), }";
  header.resize(117, ' ');
  std::ofstream(file, std::ios::binary) << std::string("\x93NUMPY\1\0\x76\0", 10) << header << '\n'
                                        << "abcdefghijkl";
  request.has_bins = true;
  request.spacing = {0.5};
  request.coordinates = {Coordinate::z, Coordinate::cylindrical_radius};
  StoredMesh const mesh = find();
  EXPECT_EQ(mesh.format, "NumPy");
  EXPECT_EQ(mesh.bins, 2);
  EXPECT_THAT(mesh.pieces.at(0).shape, ElementsAre(2, 3));
  EXPECT_THAT(values_of(mesh, mesh.variable, 1), ElementsAre('g', 'h', 'i', 'j', 'k', 'l'));
}

TEST_F(PlainMeshes, UnevenListsAreAMeshUnlessASpacingIsGiven)
{
  using Names = std::array<std::string, 3>;
  for (Names const& names : {Names{"z", "y", "x"}, Names{"x", "y", "z"}}) {
    write({3, 4, 5}, names);
    EXPECT_TRUE(holds());
    EXPECT_TRUE(has_marks_in_place(find()));
    EXPECT_THAT(find().warnings, IsEmpty());
  }
  request.spacing = {1};
  EXPECT_FALSE(holds());
  EXPECT_THAT(find().warnings, ElementsAre(HasSubstr("not evenly spaced")));

  request.spacing.clear();
  Hdf5Writer(file).texts("/", "geometry", {"spherical"});
  EXPECT_FALSE(holds());
  EXPECT_THAT(refused(), HasSubstr("spherical"));
}

TEST_F(PlainMeshes, ListsOfOneLengthNeedTheirOrder)
{
  faces[1] = spaced(0, 1, 5);
  write({3, 5, 5}, {"z", "x", "y"});
  EXPECT_THAT(refused(), HasSubstr("--coordinates"));
  request.coordinates = {Coordinate::z, Coordinate::x, Coordinate::y};
  EXPECT_TRUE(holds());
  EXPECT_TRUE(has_marks_in_place(find()));
}

TEST_F(PlainMeshes, DimensionScalesMayBeCentresInAnyUnitAndSense)
{
  request.dataset = "kappa";
  {
    Hdf5Writer const out(file);
    out.dataset("kappa", {3, 4}, spaced(1, 12, 11));
    out.list("height", {7000, 3000, 1000});
    out.list("east", {1, 2, 4, 8});
    out.texts("height", "units", {"m"});
    out.texts("east", "units", {"km"});
    out.scales("kappa", {"height", "east"});
  }
  EXPECT_TRUE(holds());
  StoredMesh const mesh = find();
  EXPECT_EQ(mesh.length_unit.in_cgs, 100);
  EXPECT_THAT(mesh.geometry.faces[1], ElementsAre(-1000, 3000, 6000, 8000));
  EXPECT_TRUE(all_near(mesh.geometry.faces[2], {500, 1500, 3000, 6000, 10000}, 1e-12));
  EXPECT_THAT(mesh.warnings, ElementsAre(HasSubstr("mirror image")));

  Hdf5Writer(file).list("height", {30, 90, 150});
  Hdf5Writer(file).texts("height", "units", {"degrees"});
  Hdf5Writer(file).scales("kappa", {"height", "east"});
  EXPECT_FALSE(holds());
  EXPECT_THAT(refused(), HasSubstr("is an angle"));
  request.coordinates = {Coordinate::theta, Coordinate::radius};
  EXPECT_TRUE(all_near(find().geometry.faces[1], spaced(0, half_turn, 3), 1e-12));
}

TEST_F(PlainMeshes, TheMarginOfEnzoEIsGhostZones)
{
  faces = {absent, spaced(-0.4, 1, 7), spaced(-0.2, 0.6, 8)};
  std::vector<double> marks;
  add_marks(faces, marks);
  {
    Hdf5Writer const out(file);
    out.dataset("B__/field_density", {7, 8}, marks);
    out.numbers("B__", "enzo_CellWidth", {0.1, 0.2});
    out.numbers("B__", "enzo_GridStartIndex", {2, 2});
  }
  StoredMesh const mesh = find();
  EXPECT_EQ(mesh.format, "Enzo-E");
  EXPECT_THAT(mesh.geometry.blocks.at(0).extents, ElementsAre(1, 3, 4));
  EXPECT_TRUE(has_marks_in_place(mesh));
}

TEST_F(PlainMeshes, WhatIsNotReadPointsToYt)
{
  write({3, 4, 5}, {"a", "b", "c"});
  Hdf5Writer(file).list("Chombo_global/unused", {0});
  EXPECT_FALSE(holds());
  EXPECT_THAT(refused(), HasSubstr("yt's covering_grid"));
}

TEST_F(PlainMeshes, AWildShapeIsRefusedBeforeItsFacesAreMade)
{
  Hdf5Writer(file).dataset("kappa", {2, 1ULL << 40}, {});
  EXPECT_THAT(refused(), HasSubstr("each axis of a mesh needs"));
}

} // namespace
} // namespace testing_support
