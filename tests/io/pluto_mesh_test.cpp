// The meshes of PLUTO, from files with the nodes that its hdf5_io.c would write.
#include "io/meshes.hpp"

#include <fstream>

namespace testing_support {
namespace {

class PlutoMeshes : public MeshFiles {
protected:
  /// They are along x3, x2 and x1.
  FaceLists faces;

  Place node_at(std::string const& geometry, Place const& x) const
  {
    auto const [x3, x2, x1] = x;
    if (geometry == "POLAR") {
      return {x1 * std::cos(x2), x1 * std::sin(x2), x3};
    }
    if (geometry != "SPHERICAL") {
      return {x1, x2, x3};
    }
    if (faces[0].empty()) {
      return {x1 * std::sin(x2), x1 * std::cos(x2), 0};
    }
    return {x1 * std::sin(x2) * std::cos(x3), x1 * std::sin(x2) * std::sin(x3), x1 * std::cos(x2)};
  }

  void write(std::string const& geometry) const
  {
    std::vector<hsize_t> cells;
    std::vector<hsize_t> corners;
    FaceLists padded = faces;
    for (std::vector<double>& list : padded) {
      if (!list.empty()) {
        cells.push_back(list.size() - 1);
        corners.push_back(list.size());
      }
      list.resize(std::max<std::size_t>(list.size(), 1));
    }
    FaceLists nodes;
    for (double const x3 : padded[0]) {
      for (double const x2 : padded[1]) {
        for (double const x1 : padded[2]) {
          for (int i = 0; i < 3; ++i) {
            nodes[i].push_back(node_at(geometry, {x3, x2, x1})[i]);
          }
        }
      }
    }
    Hdf5Writer const out(file);
    for (int i = 0; i < 3; ++i) {
      out.dataset(std::string("node_coords/") + "XYZ"[i], corners, nodes[i], H5T_NATIVE_FLOAT);
    }
    std::vector<double> marks;
    add_marks(faces, marks);
    out.dataset("Timestep_4/vars/rho", cells, marks);
    out.dataset("Timestep_4/vars/prs", cells, std::vector(marks.size(), 2.0));
    out.dataset("Timestep_4/stag_vars/Bx1s", corners, nodes[0]);
  }

  /// Its lines end as they do on Windows.
  void write_grid_file(std::string const& geometry) const
  {
    std::ofstream out(path("grid.out"));
    out.precision(13);
    out << "# ***\r\n# GEOMETRY:   " << geometry << "\r\n# ***\r\n";
    for (int axis = 2; axis >= 0 && !faces[axis].empty(); --axis) {
      out << faces[axis].size() - 1 << " \r\n";
      for (std::size_t i = 1; i < faces[axis].size(); ++i) {
        out << ' ' << i << "   " << faces[axis][i - 1] << "   " << faces[axis][i] << "\r\n";
      }
    }
  }
};

TEST_F(PlutoMeshes, AnEvenBoxIsAGridAndAStretchedOneAMesh)
{
  faces = {spaced(-1, 0.3, 4), spaced(0.1, 1, 5), spaced(0, 2, 6)};
  write("CARTESIAN");
  for (char const* const name : {"", "rho", "/Timestep_4/vars/rho"}) {
    request.dataset = name;
    EXPECT_FALSE(holds());
    EXPECT_EQ(find_grid(moda::io::InputFile(file), request).dataset.path, "/Timestep_4/vars/rho");
  }
  faces[1] = spaced(0.1, 1, 5, 1.3);
  write("CARTESIAN");
  EXPECT_TRUE(holds());
  EXPECT_TRUE(has_marks_in_place(find()));
  EXPECT_TRUE(are_exactly_even(find().geometry.faces[0]));
  EXPECT_THAT(values_of(find(), "prs"), testing::Each(2));
  request.spacing = {1};
  EXPECT_FALSE(holds());
}

TEST_F(PlutoMeshes, TheNodesShowACurvedGeometry)
{
  for (bool const has_x3 : {true, false}) {
    faces = {absent, spaced(0, half_turn, 7), spaced(0, 3, 6, 1.4)};
    if (has_x3) {
      faces[0] = spaced(0, 2 * half_turn, 5);
    }
    write("SPHERICAL");
    EXPECT_TRUE(holds());
    StoredMesh const ball = find();
    EXPECT_THAT(ball.geometry.coordinates,
                ElementsAre(Coordinate::phi, Coordinate::theta, Coordinate::radius));
    EXPECT_TRUE(has_marks_in_place(ball));
    EXPECT_EQ(ball.geometry.faces[0].back(), 2 * half_turn);
    EXPECT_EQ(ball.geometry.faces[1].back(), half_turn);

    faces[1] = spaced(-half_turn, half_turn, 9);
    write("POLAR");
    StoredMesh const disc = find();
    EXPECT_THAT(disc.geometry.coordinates,
                ElementsAre(Coordinate::z, Coordinate::phi, Coordinate::cylindrical_radius));
    EXPECT_TRUE(has_marks_in_place(disc));
    EXPECT_TRUE(are_exactly_even(disc.geometry.faces[1]));
  }
}

TEST_F(PlutoMeshes, TheGridFileGivesTheGeometryAndMoreDigits)
{
  faces = {absent, spaced(0.1, 1, 5, 1.3), spaced(0.1, 2, 6, 1.2)};
  write("CYLINDRICAL");
  EXPECT_EQ(find().geometry.coordinates[2], Coordinate::x);
  write_grid_file("CYLINDRICAL");
  EXPECT_THAT(find().geometry.coordinates,
              ElementsAre(Coordinate::phi, Coordinate::z, Coordinate::cylindrical_radius));
  EXPECT_THAT(find().axes, ElementsAre(1, 2));
  EXPECT_TRUE(all_near(find().geometry.faces[2], faces[2], 1e-12));

  faces[2] = spaced(0, 5, 6);
  write_grid_file("CYLINDRICAL");
  EXPECT_THAT(find().warnings, ElementsAre(HasSubstr("other faces")));
  EXPECT_TRUE(has_marks_in_place(find()));
  write_grid_file("SPHERICAL");
  EXPECT_THAT(refused(), HasSubstr("geometry SPHERICAL"));
}

TEST_F(PlutoMeshes, TheGridFileMayHaveBeenSavedByAnyEditor)
{
  faces = {absent, spaced(0, 1, 2), spaced(1, 2, 2)};
  write("CYLINDRICAL");
  for (char const* const text :
       {"\xEF\xBB\xBF# GEOMETRY: CYLINDRICAL\n", "# ***\r# GEOMETRY: CYLINDRICAL\r",
        "\n# ***\n\n  #GEOMETRY:\tCYLINDRICAL"}) {
    std::ofstream(path("grid.out")) << text;
    EXPECT_EQ(find().geometry.coordinates[2], Coordinate::cylindrical_radius) << text;
  }
  std::ofstream(path("grid.out")) << "";
  EXPECT_THAT(refused(), HasSubstr("grid.out has no line"));
}

TEST_F(PlutoMeshes, OnlyTheGridFileHasTheRadiiOfALine)
{
  faces = {absent, absent, spaced(0.1, 2, 6, 1.2)};
  write("SPHERICAL");
  write_grid_file("SPHERICAL");
  EXPECT_TRUE(has_marks_in_place(find()));
  faces[2].pop_back();
  write_grid_file("SPHERICAL");
  EXPECT_THAT(refused(), HasSubstr("do not give its radii"));
}

TEST_F(PlutoMeshes, WhatIsNoMeshOfCellsIsRefused)
{
  faces = {absent, spaced(0, 1, 2), spaced(1, 2, 2)};
  write("POLAR");
  request.dataset = "Bx1s";
  EXPECT_THAT(refused(), HasSubstr("no value for each cell"));
  request.dataset = "rho";
  Hdf5Writer(file).dataset("node_coords/Y", {3, 3}, {1, 5, 2, 8, 3, 9, 4, 4, 7});
  EXPECT_THAT(refused(), HasSubstr("are not those of"));
  Hdf5Writer(file).list("node_coords/Y", {1, 2});
  EXPECT_THAT(refused(), HasSubstr("has shape (2)"));
  Hdf5Writer(file).dataset("node_coords/Y", {1ULL << 40, 3}, {});
  EXPECT_TRUE(holds());
  EXPECT_THAT(refused(), HasSubstr("has shape (1099511627776, 3)"));
}

TEST_F(RealMeshes, TheBoxesOfPlutoHaveTheirCellsAtTheStoredCentres)
{
  for (char const* const name : {"pluto-box/data.0000.dbl.h5", "pluto-blast/data.0001.flt.h5"}) {
    use(name);
    EXPECT_FALSE(holds());
    StoredMesh const mesh = find();
    std::vector<MeshCell> const cells = cells_of(mesh, "rho");
    for (int const axis : mesh.axes) {
      EXPECT_TRUE(are_exactly_even(mesh.geometry.faces[axis]));
      std::vector<double> const centres = stored(std::string("cell_coords/") + "ZYX"[axis]);
      ASSERT_EQ(cells.size(), centres.size());
      for (std::size_t n = 0; n < cells.size(); ++n) {
        ASSERT_NEAR(cells[n].centre[axis], centres[n], 1e-6);
      }
    }
  }
}

} // namespace
} // namespace testing_support
