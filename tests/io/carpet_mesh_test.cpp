// The meshes of Carpet, from files with the names and the attributes of CarpetIOHDF5.
#include "io/meshes.hpp"

#include <fstream>
#include <map>

namespace testing_support {
namespace {

constexpr char const* carpet_group = "Parameters and Global Attributes";

/// A box from `low` up to `high`, in points of its level from the coordinate 0. Both include any
/// boundary and symmetry points, but no ghost points.
struct CarpetBox {
  int level, number;
  Triple low, high;
};

/// An octant. Each level has two points behind each mirror, and two components along z.
struct CarpetRun {
  std::vector<CarpetBox> boxes{{0, 0, {-2, -2, -2}, {5, 9, 10}},
                               {0, 1, {5, -2, -2}, {11, 9, 10}},
                               {1, 0, {-2, -2, -2}, {4, 7, 8}},
                               {1, 1, {4, -2, -2}, {9, 7, 8}}};
  Triple domain_end{11, 9, 10};
  int axes = 3;
  bool is_cell_centred = false;
  bool has_ghosts = true;
  int files = 2;
  std::string parameters = "ReflectionSymmetry::reflection_x = yes\n"
                           "ReflectionSymmetry::reflection_y = yes\n"
                           "ReflectionSymmetry::reflection_z = yes\n";

  void write_box(Hdf5Writer const& out, std::string const& stem, CarpetBox const& box) const
  {
    constexpr Index ghosts = 2;
    FaceLists faces;
    std::vector<double> origin;
    std::vector<double> delta;
    std::vector<double> outer;
    std::vector<hsize_t> shape;
    for (int axis = 2; axis >= 3 - axes; --axis) {
      bool const is_low_outer = box.low[axis] <= -2;
      bool const is_high_outer = box.level == 0 && box.high[axis] == domain_end[axis];
      Index const low = box.low[axis] - (has_ghosts && !is_low_outer ? ghosts : 0);
      Index const high = box.high[axis] + (has_ghosts && !is_high_outer ? ghosts : 0);
      double const width = std::ldexp(0.1 * (axis + 3), -box.level);
      double const start = width * (static_cast<double>(low) - (is_cell_centred ? 0 : 0.5));
      faces[axis] = spaced(start, start + width * static_cast<double>(high - low),
                           static_cast<int>(high - low));
      origin.push_back(start + width / 2);
      delta.push_back(width);
      outer.insert(outer.end(), {is_low_outer ? 1.0 : 0.0, is_high_outer ? 1.0 : 0.0});
      shape.insert(shape.begin(), high - low);
    }
    std::vector<double> marks;
    add_marks(faces, marks);
    std::string const name =
        stem + " rl=" + std::to_string(box.level) + " c=" + std::to_string(box.number);
    out.dataset(name, shape, marks);
    out.numbers(name, "origin", origin);
    out.numbers(name, "delta", delta);
    out.numbers(name, "cctk_bbox", outer);
    out.numbers(name, "cctk_nghostzones", std::vector<double>(axes, ghosts));
  }

  /// `start` is the path of the files, up to the number of their process.
  void write(std::string const& start, std::string const& stem) const
  {
    for (int number = 0; number < files; ++number) {
      Hdf5Writer const out(start + std::to_string(number) + ".h5");
      out.text(std::string(carpet_group) + "/All Parameters", parameters);
      out.numbers(carpet_group, "nioprocs", {static_cast<double>(files)});
      for (CarpetBox const& box : boxes) {
        if (box.number % files == number) {
          write_box(out, stem, box);
        }
      }
    }
  }
};

/// The own points on each level.
std::map<int, Index> points_on_levels(StoredMesh const& mesh)
{
  std::map<int, Index> points;
  for (MeshBlock const& block : mesh.geometry.blocks) {
    points[block.level] += block.extents[0] * block.extents[1] * block.extents[2];
  }
  return points;
}

class CarpetMeshes : public MeshFiles {
protected:
  CarpetRun run;
  std::string const root_name = "HYDROBASE::rho it=0 tl=0 rl=0 c=0";

  StoredMesh written(std::string const& plane = "xyz")
  {
    file = path("rho." + plane + ".file_0.h5");
    run.write(path("rho." + plane + ".file_"), "HYDROBASE::rho it=0 tl=0");
    return find();
  }
};

TEST_F(CarpetMeshes, OwnPointsAreTheSameWithAndWithoutGhostPoints)
{
  for (int variant = 0; variant < 4; ++variant) {
    run.is_cell_centred = variant % 2 == 1;
    run.has_ghosts = variant < 2;
    StoredMesh const mesh = written();
    EXPECT_TRUE(holds());
    EXPECT_EQ(mesh.geometry.vertex_centred, !run.is_cell_centred);
    EXPECT_THAT(mesh.geometry.mirror, testing::Each(true));
    EXPECT_TRUE(mesh.geometry.fill_ghost_zones);
    EXPECT_EQ(points_on_levels(mesh), (std::map<int, Index>{{0, 11 * 9 * 10}, {1, 9 * 7 * 8}}));
    EXPECT_TRUE(has_marks_in_place(mesh));
    EXPECT_THAT(mesh.warnings, IsEmpty());
    EXPECT_EQ(mesh.geometry.blocks.back().cover, MeshBlock::Cover::any);
  }
}

TEST_F(CarpetMeshes, TheParametersTellOfTheGhostPointsOfLoneBoxes)
{
  run.boxes = {{0, 0, {-2, -2, -2}, run.domain_end}, {1, 0, {-2, -2, -2}, {9, 7, 8}}};
  run.files = 1;
  EXPECT_EQ(points_on_levels(written())[1], 9 * 7 * 8);
  run.has_ghosts = false;
  run.parameters += "CarpetIOHDF5::output_ghost_points = no\n";
  EXPECT_EQ(points_on_levels(written())[1], 9 * 7 * 8);
}

TEST_F(CarpetMeshes, AnySiblingGivesAllPiecesInTheOrderOfTheirNumbers)
{
  run.boxes.clear();
  run.files = 12;
  run.domain_end[0] = 44;
  for (int number = 0; number < 11; ++number) {
    run.boxes.push_back(
        {0, number, {number == 0 ? -2 : 4 * number, -2, -2}, {4 * number + 4, 9, 10}});
  }
  written();
  file = path("rho.xyz.file_11.h5");
  StoredMesh const mesh = find();
  EXPECT_EQ(mesh.variable, "HYDROBASE::rho it=0");
  EXPECT_EQ(mesh.pieces.at(0).name, root_name);
  EXPECT_EQ(mesh.pieces.at(10).name, "HYDROBASE::rho it=0 tl=0 rl=0 c=10");
  EXPECT_EQ(mesh.sources.size(), 12);
  EXPECT_TRUE(has_marks_in_place(mesh));

  std::filesystem::remove(path("rho.xyz.file_7.h5"));
  EXPECT_THAT(refused(), HasSubstr("rho.xyz.file_7.h5 is missing"));
}

TEST_F(CarpetMeshes, SeveralIterationsNeedAChoice)
{
  written();
  run.write(path("rho.xyz.file_"), "HYDROBASE::rho it=0 tl=1");
  run.boxes.erase(run.boxes.begin(), run.boxes.begin() + 2);
  run.write(path("rho.xyz.file_"), "HYDROBASE::rho it=1280000 tl=0");
  EXPECT_THAT(refused(), HasSubstr("iterations 0, 1280000"));
  request.dataset = "rho it=0";
  EXPECT_EQ(find().pieces.size(), 4);
  request.dataset = "HydroBase::rho it=1280000";
  StoredMesh const fine = find();
  EXPECT_EQ(points_on_levels(fine), (std::map<int, Index>{{0, 9 * 7 * 8}}));
  EXPECT_TRUE(fine.geometry.vertex_centred);
  EXPECT_TRUE(has_marks_in_place(fine));
  EXPECT_THAT(fine.warnings, ElementsAre(HasSubstr("no coarser one")));
  request.dataset = "rho it=5";
  EXPECT_THAT(refused(), HasSubstr("but not 5"));
  request.dataset = "rho iteration=0";
  EXPECT_THAT(refused(), HasSubstr("is none of"));
  request.dataset = "ADMBASE::rho";
  EXPECT_THAT(refused(), HasSubstr("it has: HYDROBASE::rho"));
}

TEST_F(CarpetMeshes, MirrorsComeFromTheParametersOrTheRequest)
{
  run.parameters = "grid::domain = \"bitant\"\n";
  StoredMesh const bitant = written();
  EXPECT_THAT(bitant.geometry.mirror, ElementsAre(true, false, false));
  EXPECT_THAT(bitant.warnings, ElementsAre(HasSubstr("give --mirror 1,2")));
  EXPECT_TRUE(has_marks_in_place(bitant));

  run.parameters = "RotatingSymmetry180::poison_boundaries = yes\n";
  request.mirror_axes = {0, 1, 2};
  StoredMesh const octant = written();
  EXPECT_EQ(points_on_levels(octant)[0], 11 * 9 * 10);
  EXPECT_THAT(octant.warnings, ElementsAre(HasSubstr("rotation")));

  run.parameters = "ReflectionSymmetry::reflection_upper_x = yes\nCoordBase::xmax = 3.5\n";
  StoredMesh const closed = written();
  EXPECT_THAT(closed.geometry.mirror_high, ElementsAre(false, false, true));
  EXPECT_DOUBLE_EQ(closed.geometry.faces[2].back(), 3.75);
  EXPECT_TRUE(has_marks_in_place(closed));
}

TEST_F(CarpetMeshes, APlaneTakesTheMirrorsOfItsOwnAxes)
{
  run.axes = 2;
  run.parameters = "ReflectionSymmetry::reflection_z = yes\n";
  StoredMesh const mesh = written("xz");
  EXPECT_THAT(mesh.geometry.coordinates, ElementsAre(Coordinate::y, Coordinate::z, Coordinate::x));
  EXPECT_THAT(mesh.geometry.mirror, ElementsAre(false, true, false));
  // Both components of each level have written the whole plane.
  EXPECT_EQ(mesh.pieces.size(), 4);
  EXPECT_EQ(points_on_levels(mesh), (std::map<int, Index>{{0, 9 * 12}, {1, 7 * 10}}));
  EXPECT_TRUE(has_marks_in_place(mesh));
  EXPECT_THAT(written("xy").geometry.mirror, testing::Each(false));
}

TEST_F(CarpetMeshes, OverlapsThatAreNoGhostPointsGetAWarning)
{
  run.axes = 2;
  run.boxes = {{0, 0, {0, -2, -2}, run.domain_end},
               {1, 0, {0, 2, 2}, {0, 8, 8}},
               {1, 1, {0, 5, 5}, {0, 12, 12}},
               {1, 2, {0, 3, 3}, {0, 5, 5}}};
  StoredMesh const mesh = written("xy");
  EXPECT_TRUE(has_marks_in_place(mesh));
  EXPECT_THAT(mesh.warnings, ElementsAre(HasSubstr("overlap beyond"), HasSubstr("left out")));
}

TEST_F(CarpetMeshes, CompanionsAreFoundInTheFolder)
{
  std::ofstream(path("a-damaged.xyz.file_0.h5")) << "no HDF5";
  run.write(path("admbase-metric.xyz.file_"), "ADMBASE::gxx it=0 tl=0");
  run.write(path("rho.xyz.file_"), "HYDROBASE::Y_e it=0 tl=0");
  request.companions = {"gxx", "HYDROBASE::Y_e"};
  StoredMesh const mesh = written();
  EXPECT_TRUE(has_marks_in_place(mesh, "gxx"));
  EXPECT_TRUE(has_marks_in_place(mesh, "HYDROBASE::Y_e"));
  EXPECT_THAT(mesh.sources, Contains(path("admbase-metric.xyz.file_1.h5")));
  EXPECT_THAT(refusal([&] { mesh.open("gyy", 0); }), HasSubstr("ends in .xyz.file_0.h5"));
  EXPECT_THAT(refusal([&] { mesh.open("gxx it=8", 0); }), HasSubstr("another iteration"));

  run.has_ghosts = false;
  run.write(path("alp.xyz.file_"), "ADMBASE::alp it=0 tl=0");
  EXPECT_THAT(refusal([&] { mesh.open("alp", 0); }), HasSubstr("another shape or origin"));
}

TEST_F(CarpetMeshes, AFullNameIsOneGrid)
{
  run.write(path("gxx.xyz.file_"), "ADMBASE::gxx it=0 tl=0");
  request.dataset = root_name;
  request.mirror_axes = {0, 1, 2};
  StoredMesh const mesh = written();
  EXPECT_FALSE(holds());
  ASSERT_EQ(mesh.geometry.blocks.size(), 1);
  EXPECT_THAT(mesh.geometry.blocks[0].ghosts_below, testing::Each(2));
  EXPECT_TRUE(mesh.geometry.vertex_centred);
  EXPECT_TRUE(has_marks_in_place(mesh));
  EXPECT_TRUE(has_marks_in_place(mesh, "gxx"));
}

TEST_F(CarpetMeshes, DamageIsNamed)
{
  std::string const fine = "HYDROBASE::rho it=0 tl=0 rl=1 c=0";
  auto const with = [&](std::string const& name, char const* attribute,
                        std::vector<double> const& values) {
    written();
    Hdf5Writer(file).numbers(name, attribute, values);
    std::string message = refused();
    EXPECT_THAT(message, HasSubstr(name));
    return message;
  };
  EXPECT_THAT(with(fine, "delta", {0.25, 0.2, 0}), HasSubstr("make no grid"));
  EXPECT_THAT(with(fine, "delta", {0.1, 0.2, 0.15}), HasSubstr("must halve"));
  EXPECT_THAT(with(fine, "origin", {0, 0}), HasSubstr("3 numbers each"));
  EXPECT_THAT(with(fine, "origin", {0, 0.03, 0}), HasSubstr("no point of its level"));
  EXPECT_THAT(with(fine, "origin", {1e300, 0, 0}), HasSubstr("no point of its level"));
  EXPECT_THAT(with(fine, "origin", {500, 0, 0}), HasSubstr("outside the coarsest"));
  EXPECT_THAT(with(fine, "cctk_nghostzones", {-1, 2, 2}), HasSubstr("make no grid"));
  EXPECT_THAT(with(root_name, "origin", {5e5, 0, 0}), HasSubstr("far too few"));
  EXPECT_THAT(with(root_name, "MapIsCartesian", {0}), HasSubstr("not Cartesian"));
  written();
  Hdf5Writer(file).numbers(carpet_group, "nioprocs", {2e9});
  EXPECT_THAT(refused(), HasSubstr("file_2.h5 is missing"));
}

TEST_F(RealMeshes, TheLevelsOfCarpetHoldTheColumnOfItsStar)
{
  use("carpet-tov-levels/rho.xyz.file_1.h5");
  StoredMesh const mesh = find();
  EXPECT_TRUE(holds());
  EXPECT_TRUE(mesh.geometry.vertex_centred);
  EXPECT_THAT(mesh.geometry.mirror, testing::Each(true));
  EXPECT_THAT(mesh.warnings, IsEmpty());
  // These are the sizes in the file's own "Grid Structure v5", without the symmetry points.
  EXPECT_EQ(points_on_levels(mesh),
            (std::map<int, Index>{{0, 27000}, {1, 64000}, {2, 64000}, {3, 64000}, {4, 64000}}));

  // The column along z runs through both components of the finest level.
  double column = 0;
  for (MeshCell const& cell : cells_of(mesh, "rho")) {
    if (cell.level == 4 && cell.centre[1] == 0 && cell.centre[2] == 0) {
      column += cell.value * cell.width[0] * (cell.centre[0] == 0 ? 0.5 : 1);
    }
  }
  EXPECT_NEAR(column, 5.474e-3, 1e-6);

  use("carpet-tov-octant/rho.xyz.file_0.h5");
  EXPECT_THAT(refused(), HasSubstr("rho.xyz.file_1.h5 is missing"));
}

TEST_F(RealMeshes, ThePlaneOfCarpetHasEachPointOnce)
{
  use("carpet-tov-2d/rho.xy.h5");
  EXPECT_THAT(refused(), HasSubstr("iterations 0, 1, 2"));
  request.dataset = "HYDROBASE::rho it=0";
  StoredMesh const mesh = find();
  EXPECT_EQ(mesh.pieces.size(), 8);
  EXPECT_THAT(mesh.warnings, IsEmpty());
  EXPECT_EQ(points_on_levels(mesh),
            (std::map<int, Index>{{0, 29 * 29}, {1, 53 * 53}, {2, 55 * 55}, {3, 43 * 43}}));
  double column = 0;
  for (MeshCell const& cell : cells_of(mesh, mesh.variable)) {
    if (cell.level == 3 && cell.centre[1] == 0) {
      column += cell.value * cell.width[2] / 2;
    }
  }
  EXPECT_NEAR(column, 0.0551, 1e-4);
}

} // namespace
} // namespace testing_support
