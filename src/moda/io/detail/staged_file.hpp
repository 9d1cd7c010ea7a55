#pragma once

#include <filesystem>
#include <string>

namespace moda::io::detail {

/// A file that appears whole or not at all: it is written under another name, and then renamed.
class StagedFile {
public:
  explicit StagedFile(std::string const& path);
  StagedFile(StagedFile const&) = delete;
  StagedFile& operator=(StagedFile const&) = delete;
  ~StagedFile();

  std::string const& path() const { return path_; }
  /// Where to write.
  std::filesystem::path const& draft() const { return draft_; }

  void write(std::string const& text) const;
  void commit();

private:
  std::string path_;
  std::filesystem::path target_, draft_;
};

/// Throws OutputError unless a file can be made at `path`, so that no long run is lost at its end.
void require_writable(std::string const& path);

/// Whether two paths name one file, which need not exist yet.
bool same_file(std::string const& a, std::string const& b);

void write_text(std::string const& path, std::string const& text);

} // namespace moda::io::detail
