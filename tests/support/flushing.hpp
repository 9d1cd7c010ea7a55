// Sets how the host's threads treat denormal numbers, as a host code might have done.
#pragma once

#include <moda/support/portability.hpp>

#include <gtest/gtest.h>

#include <cstdint>
#include <vector>

#if defined(__x86_64__) && !defined(MODA_DEVICE_BUILD)
#include <xmmintrin.h>
#endif

namespace testing_support {

// The control register of the calling thread, and its bits that flush denormal results and
// denormal operands to zero.
#if defined(__x86_64__) && !defined(MODA_DEVICE_BUILD)
inline constexpr std::uint64_t flush_results = 0x8000;
inline constexpr std::uint64_t flush_operands = 0x0040;
inline std::uint64_t read_control() { return _mm_getcsr(); }
inline void write_control(std::uint64_t bits) { _mm_setcsr(static_cast<unsigned>(bits)); }
#elif defined(__aarch64__) && !defined(MODA_DEVICE_BUILD)
inline constexpr std::uint64_t flush_results = 1 << 24;
inline constexpr std::uint64_t flush_operands = flush_results;
inline std::uint64_t read_control()
{
  std::uint64_t bits = 0;
  asm volatile("mrs %0, fpcr" : "=r"(bits));
  return bits;
}
inline void write_control(std::uint64_t bits) { asm volatile("msr fpcr, %0" : : "r"(bits)); }
#else
inline constexpr std::uint64_t flush_results = 0;
inline constexpr std::uint64_t flush_operands = 0;
inline std::uint64_t read_control() { return 0; }
inline void write_control(std::uint64_t /*bits*/) {}
#endif

/// Whether the tests can set the mode of the threads that run the kernels.
inline constexpr bool can_flush = flush_results != 0;

/// The flushing bits of the threads with even numbers, among which is the caller's, and of the
/// others.
struct FlushMode {
  char const* name;
  std::uint64_t even, odd;

  bool is_uniform() const { return even == odd; }
};

inline constexpr std::uint64_t flush_both = flush_results | flush_operands;
inline constexpr FlushMode no_thread_flushes{"no thread flushes", 0, 0};
inline constexpr FlushMode all_threads_flush{"all threads flush", flush_both, flush_both};
inline constexpr FlushMode only_results_flush{"only results flush", flush_results, flush_results};
inline constexpr FlushMode flush_modes[] = {no_thread_flushes,
                                            all_threads_flush,
                                            only_results_flush,
                                            {"the even threads flush", flush_both, 0},
                                            {"the odd threads flush", 0, flush_both}};

/// Keeps Kokkos's host threads in a mode while it lives. The test fails if anything changes it.
class Flushing {
public:
  explicit Flushing(FlushMode const& mode) : mode_(mode), before_(thread_count())
  {
    on_each_thread([&](int thread) {
      before_[thread] = read_control();
      write_control((before_[thread] & ~flush_both) | bits_of(thread));
    });
  }

  Flushing(Flushing const&) = delete;
  Flushing& operator=(Flushing const&) = delete;

  ~Flushing()
  {
    on_each_thread([&](int thread) {
      EXPECT_EQ(read_control() & flush_both, bits_of(thread)) << "the mode of thread " << thread;
      write_control(before_[thread]);
    });
  }

private:
  using Host = Kokkos::DefaultHostExecutionSpace;

  static int thread_count() { return moda::support::concurrency(Host{}); }

  /// A static schedule gives each thread one of as many items as there are threads.
  template <class Work>
  static void on_each_thread(Work const& work)
  {
    using Threads = Kokkos::RangePolicy<Host, Kokkos::Schedule<Kokkos::Static>>;
    Kokkos::parallel_for("moda::test::on_each_thread",
                         Threads(0, thread_count(), Kokkos::ChunkSize(1)), work);
    Host{}.fence();
  }

  std::uint64_t bits_of(int thread) const { return thread % 2 == 0 ? mode_.even : mode_.odd; }

  FlushMode mode_;
  std::vector<std::uint64_t> before_;
};

} // namespace testing_support
