// Reads the few Python literals that NumPy writes: strings, whole numbers, tuples and lists.
#include <moda/io/detail/npy_header.hpp>

#include <moda/support/files/text.hpp>
#include <moda/support/require.hpp>

#include <charconv>

namespace moda::io::detail {
namespace {

using support::require;

class HeaderParser {
public:
  HeaderParser(std::string_view text, std::string const& path) : rest_(text), path_(path) {}

  NpyHeader dictionary()
  {
    NpyHeader header;
    bool has_shape = false;
    expect("{");
    while (!take("}")) {
      std::string const key = string();
      expect(":");
      if (key == "descr") {
        read_type(header);
      } else if (key == "shape") {
        header.shape = tuple();
        has_shape = true;
      } else {
        check(key == "fortran_order");
        header.fortran_order = take("True");
        check(header.fortran_order || take("False"));
      }
      take(",");
    }
    check(has_shape && !header.fields.empty());
    return header;
  }

private:
  void check(bool holds) const
  {
    require(holds, path_, " is a NumPy file whose header is damaged, or describes nested records; ",
            "save a plain array with numpy.save");
  }

  /// Passes over the token if it comes next.
  bool take(std::string_view token)
  {
    rest_ = support::without_leading(rest_, " \n");
    if (rest_.substr(0, token.size()) != token) {
      return false;
    }
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) { check(take(token)); }

  std::string string()
  {
    char const quote = take("'") ? '\'' : '"';
    check(quote == '\'' || take("\""));
    std::size_t const end = rest_.find(quote);
    check(end != std::string_view::npos);
    std::string text(rest_.substr(0, end));
    rest_.remove_prefix(end + 1);
    return text;
  }

  std::vector<Index> tuple()
  {
    std::vector<Index> numbers;
    expect("(");
    while (!take(")")) {
      Index number = 0;
      auto const parsed = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
      check(parsed.ec == std::errc{} && number >= 0);
      rest_.remove_prefix(parsed.ptr - rest_.data());
      numbers.push_back(number);
      take("L"); // Python 2 marked its long integers.
      take(",");
    }
    return numbers;
  }

  /// The type is a string, or for records a list of (name, type) and (name, type, shape).
  void read_type(NpyHeader& header)
  {
    header.has_records = take("[");
    if (!header.has_records) {
      header.fields = {{"", string(), {}}};
      return;
    }
    while (!take("]")) {
      NpyField& field = header.fields.emplace_back();
      expect("(");
      field.name = string();
      expect(",");
      field.type = string();
      if (take(",")) {
        field.shape = tuple();
      }
      expect(")");
      take(",");
    }
  }

  std::string_view rest_;
  std::string const& path_;
};

} // namespace

NpyHeader parse_npy_header(std::string_view bytes, std::string const& path)
{
  // Two bytes give the version. The length of the text follows in little-endian order, in two bytes
  // for version 1 and in four for the later ones.
  constexpr std::size_t length_at = npy_signature.size() + 2;
  require(bytes.size() >= length_at + 4, path, " is a NumPy file that ends within its header");
  int const version = static_cast<unsigned char>(bytes[npy_signature.size()]);
  require(version >= 1 && version <= 3, path, " has version ", version,
          " of NumPy's format, and only 1 to 3 can be read");
  std::size_t const text_at = length_at + (version == 1 ? 2 : 4);
  std::size_t length = 0;
  for (std::size_t at = text_at; at-- > length_at;) {
    length = length * 256 + static_cast<unsigned char>(bytes[at]);
  }
  require(text_at + length <= bytes.size(), path, " is a NumPy file that ends within its header");

  NpyHeader header = HeaderParser(bytes.substr(text_at, length), path).dictionary();
  header.size = static_cast<Index>(text_at + length);
  return header;
}

} // namespace moda::io::detail
