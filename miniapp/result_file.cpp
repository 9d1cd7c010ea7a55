#include "result_file.hpp"

#include <moda/io/detail/staged_file.hpp>
#include <moda/io/detail/xdmf.hpp>
#include <moda/version.hpp>

namespace miniapp {

void finish_result(moda::io::OutputFile& file, Report const& report, std::vector<Path> const& paths,
                   std::string const& xdmf)
{
  Settings const& settings = report.settings;
  std::vector<double> rows;
  for (std::size_t number = 0; number < paths.size(); ++number) {
    for (auto const& point : paths[number]) {
      rows.insert(rows.end(), {static_cast<double>(number), point[0], point[1], point[2]});
    }
  }
  if (!rows.empty()) {
    file.write("sample_paths", {static_cast<Index>(rows.size() / 4), 4}, rows.data());
  }
  NamedValues const identity{{"format_version", format_version},
                             {"version", std::string(moda::version)},
                             {"problem", settings.source()},
                             {"method", std::string(entry(settings.method).name)},
                             {"precision", std::string(report.precision())},
                             {"threads", Index{report.threads}},
                             {"verified", Index{report.verified()}},
                             {"checksum", report.checksum_text()}};
  for (auto const& values : {identity, report.geometry, named_options(settings)}) {
    for (auto const& [name, value] : values) {
      file.set(name, value);
    }
  }
  moda::io::detail::StagedFile beside(moda::io::detail::xdmf_path(settings.output));
  beside.write(xdmf);
  file.commit();
  beside.commit();
}

} // namespace miniapp
