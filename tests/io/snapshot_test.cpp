// Each format is recognised and read, from files that HDF5's own interface writes here.
#include "io/folder.hpp"
#include "io/hdf5_writer.hpp"
#include "support/checks.hpp"

#include <moda/io/snapshot.hpp>

#include <fstream>

namespace testing_support {
namespace {

using moda::io::read_snapshot;
using moda::io::Snapshot;
using testing::ElementsAre;
using testing::HasSubstr;

class Snapshots : public InFolder {
protected:
  std::string const file = path("snapshot");

  void add_dataset(char const* name, std::vector<double> const& values, hsize_t columns = 1) const
  {
    std::vector<hsize_t> shape{values.size() / columns};
    if (columns > 1) {
      shape.push_back(columns);
    }
    Hdf5Writer(file).dataset(name, shape, values);
  }

  void add_attribute(char const* group, char const* name, std::vector<double> const& values) const
  {
    Hdf5Writer(file).numbers(group, name, values);
  }
};

TEST_F(Snapshots, GadgetGivesTheMassOfItsHeader)
{
  add_dataset("/PartType0/Coordinates", {1, 2, 3, 4, 5, 6}, 3);
  add_dataset("/PartType1/Coordinates", {7, 8, 9}, 3);
  add_dataset("/Header/unused", {0});
  add_attribute("/Header", "MassTable", {0.25, 8});
  add_attribute("/Header", "NumFilesPerSnapshot", {4});
  Snapshot const gas = read_snapshot(file);
  EXPECT_EQ(gas.format, "Gadget");
  EXPECT_THAT(gas.columns.at("y").values, ElementsAre(2, 5));
  EXPECT_THAT(gas.columns.at("m").values, ElementsAre(0.25, 0.25));
  EXPECT_THAT(gas.warnings, ElementsAre(HasSubstr("one of 4 files")));

  moda::io::SnapshotRequest request;
  request.particle_type = 1;
  EXPECT_THAT(read_snapshot(file, request).columns.at("m").values, ElementsAre(8));
}

TEST_F(Snapshots, PhantomDropsDeadParticlesAndDerivesTheDensity)
{
  add_dataset("/particles/xyz", {0, 0, 0, 1, 0, 0, 2, 0, 0}, 3);
  add_dataset("/particles/h", {1, 0, 4});
  add_dataset("/particles/itype", {1, 1, -3});
  add_dataset("/header/massoftype", {3, 0, 40});
  add_dataset("/header/hfact", {2});
  Snapshot const all = read_snapshot(file);
  EXPECT_EQ(all.format, "Phantom");
  EXPECT_THAT(all.kept, ElementsAre(0, 2));
  EXPECT_THAT(all.columns.at("rho").values, ElementsAre(3 * 8, 0, 40 / 8));

  moda::io::SnapshotRequest request;
  request.particle_type = 3;
  EXPECT_THAT(read_snapshot(file, request).kept, ElementsAre(2));
}

TEST_F(Snapshots, H5PartNeedsOneStepToBeNamed)
{
  add_dataset("/Step#0/x", {1});
  add_dataset("/Step#1/x", {2});
  add_dataset("/Step#1/y", {3});
  add_dataset("/Step#1/mine", {4});
  EXPECT_THAT(refusal([&] { read_snapshot(file); }), HasSubstr("/Step#0, /Step#1"));

  moda::io::SnapshotRequest request;
  request.dataset = "/Step#1/mine";
  Snapshot const step = read_snapshot(file, request);
  EXPECT_EQ(step.format, "H5Part");
  EXPECT_EQ(step.named.at("kappa"), "/Step#1/mine");
  EXPECT_THAT(step.columns.at("kappa").values, ElementsAre(4));
}

TEST_F(Snapshots, OnlyOurOwnResultsMarkParticlesByANegativeSmoothingLength)
{
  add_dataset("/positions", {0, 0, 1, 1}, 2);
  add_dataset("/h", {-1, 1});
  EXPECT_EQ(read_snapshot(file).format, "HDF5");
  EXPECT_THAT(read_snapshot(file).kept, ElementsAre(0, 1));
  add_attribute("/", "format_version", {1});
  EXPECT_EQ(read_snapshot(file).format, "moda");
  EXPECT_THAT(read_snapshot(file).kept, ElementsAre(1));
}

TEST_F(Snapshots, AGridWithItsCoordinatesHoldsNoParticles)
{
  add_dataset("/x", {0, 1, 2, 3});
  EXPECT_TRUE(moda::io::holds_particles(file));
  add_dataset("/kappa", std::vector<double>(16), 4);
  EXPECT_FALSE(moda::io::holds_particles(file));
  EXPECT_THAT(refusal([&] { read_snapshot(file); }), HasSubstr("no positions"));
}

TEST_F(Snapshots, ATableIsReadByItsHeading)
{
  std::ofstream(file) << "A title\nDensity [g/cm3];Y;X\n1,5;2;3\n\n4D1;5;6\n";
  Snapshot const table = read_snapshot(file);
  EXPECT_EQ(table.format, "text");
  EXPECT_THAT(table.columns.at("x").values, ElementsAre(3, 6));
  EXPECT_THAT(table.columns.at("rho").values, ElementsAre(1.5, 40));
  EXPECT_EQ(table.place(1), "line 5");
}

TEST_F(Snapshots, ADamagedFirstRowIsNoTitleUnderAnyKindOfComment)
{
  for (char const* const mark : {"", "# ", "% ", "! ", "// "}) {
    std::ofstream(file) << mark << "x y kappa\n1 ? ?\n4 5 6\n";
    EXPECT_THAT(refusal([&] { read_snapshot(file); }), HasSubstr("line 2")) << mark;
  }
}

TEST_F(Snapshots, OnlyAFileThatIsNamedLikeHdf5IsSaidToBeNone)
{
  auto const complaint = [&](char const* name) {
    std::ofstream(path(name)) << "no numbers";
    return refusal([&] { read_snapshot(path(name)); });
  };
  EXPECT_THAT(complaint("a.H5"), HasSubstr("not an HDF5 file"));
  EXPECT_THAT(complaint("a.hdf5.0"), HasSubstr("not an HDF5 file"));
  EXPECT_THAT(complaint("a.h5.txt"), testing::EndsWith("has no rows with two or more numbers"));
  EXPECT_THAT(complaint("a.high.txt"), testing::EndsWith("has no rows with two or more numbers"));
}

} // namespace
} // namespace testing_support
