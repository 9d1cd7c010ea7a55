// Scratch of which each thread of a kernel needs its own.
#pragma once

#include <moda/grid/vector/items.hpp>

#include <functional>

namespace moda::detail::vector {

template <class Scratch>
class PerThread {
public:
  PerThread(ExecutionSpace const& space, std::function<Scratch()> make)
      : space_(space), make_(std::move(make))
  {
    make_room(Token(space_));
  }

  /// Calls `body(item, scratch)` for each item in one kernel, and returns the sum of the results.
  template <class Body>
  Index sum_over_items(std::string const& label, Index items, Body const& body)
  {
    Token const token(space_);
    make_room(token);
    return vector::sum_over_items(space_, label, items, [&](Index item) {
      auto const number = token.acquire();
      // Inside a parallel region of the caller's, Kokkos runs a kernel on the calling thread alone,
      // and its token may then be that thread's number in a larger team.
      Index const result = body(item, scratch_[number % scratch_.size()]);
      token.release(number);
      return result;
    });
  }

private:
  using Token = Kokkos::Experimental::UniqueToken<ExecutionSpace>;

  void make_room(Token const& token)
  {
    while (static_cast<Index>(scratch_.size()) < static_cast<Index>(token.size())) {
      scratch_.push_back(make_());
    }
  }

  ExecutionSpace space_;
  std::function<Scratch()> make_;
  std::vector<Scratch> scratch_;
};

} // namespace moda::detail::vector
