// A mesh repeats these pieces for each of its blocks, so they are not indented.
#include "report/xdmf_items.hpp"

#include <filesystem>
#include <locale>

namespace miniapp {
namespace {

std::string xml_escaped(std::string const& text)
{
  // A parser would turn a bare carriage return into a line feed.
  std::map<char, char const*> const entities{
      {'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'\r', "&#13;"}};
  std::string result;
  for (char const character : text) {
    if (auto const entity = entities.find(character); entity != entities.end()) {
      result += entity->second;
    } else {
      result += character;
    }
  }
  return result;
}

/// How XDMF names the result, which lies in the same folder.
///
/// The full form of a reference is DOMAIN:FILE:DATASET. Without the domain, the reader drops any
/// leading characters that are blank or not ASCII, cuts the name at a colon, and takes a name such
/// as CORE for a domain. The short form is the usual one, so that serves where it can.
std::string file_reference(std::string const& hdf5_path)
{
  std::filesystem::path const path(hdf5_path);
  std::string const name = path.filename();
  bool const starts_plainly = std::isgraph(name[0], std::locale::classic());
  bool const has_colon = name.find(':') != std::string::npos;
  if (!starts_plainly || has_colon || !path.has_extension()) {
    return "FILE:./" + xml_escaped(name);
  }
  return xml_escaped(name);
}

} // namespace

std::string XdmfDataset::item() const
{
  return concat(R"(<DataItem Format="HDF" NumberType="Float" Precision=")", bytes_per_value,
                R"(" Dimensions=")", join(shape, " "), "\">", file_reference(hdf5_path), ":/", name,
                "</DataItem>");
}

std::string XdmfDataset::item(moda::io::Part const& part, std::vector<Index> const& shown) const
{
  if (shape == shown) {
    return item();
  }
  // The reader applies every selection to the axes that the dataset has in the HDF5 file, whatever
  // shape the XML claims for it. So even a dataset whose further axes have one cell needs a
  // hyperslab. That has a start, a stride and a count for each of the dataset's axes.
  std::vector<Index> const stride(shape.size(), 1);
  return concat(R"(<DataItem ItemType="HyperSlab" Dimensions=")", join(shown, " "),
                R"("><DataItem Format="XML" Dimensions="3 )", shape.size(), "\">",
                join(part.first, " "), ' ', join(stride, " "), ' ', join(part.extents, " "),
                "</DataItem>", item(), "</DataItem>");
}

std::string list_item(std::vector<double> const& values)
{
  std::string xml =
      concat(R"(<DataItem Format="XML" NumberType="Float" Precision="8" Dimensions=")",
             values.size(), "\">");
  for (double const value : values) {
    xml += formatted(" %.17g", value);
  }
  return xml + " </DataItem>";
}

std::string field_attributes(std::string const& title, char const* centre,
                             Description const& description, XdmfDataset one_bin,
                             moda::io::Part part, std::vector<Index> const& shown)
{
  auto const attribute = [&](std::string const& name, std::string const& item) {
    return concat(R"(<Attribute Name=")", name, R"(" AttributeType="Scalar" Center=")", centre,
                  "\">", item, "</Attribute>\n");
  };
  if (!description.has_bin_axis) {
    return attribute(title, one_bin.item(part, shown));
  }
  XdmfDataset all_bins = std::move(one_bin);
  all_bins.shape.insert(all_bins.shape.begin(), description.bins);
  part.first.insert(part.first.begin(), 0);
  part.extents.insert(part.extents.begin(), 1);
  std::string xml;
  for (int bin = 0; bin < description.bins; ++bin) {
    part.first.front() = bin;
    xml += attribute(concat(title, '_', bin), all_bins.item(part, shown));
  }
  return xml;
}

std::string xdmf_document(std::string const& grids)
{
  return R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
<Domain>
)" + grids +
         "</Domain>\n</Xdmf>\n";
}

} // namespace miniapp
