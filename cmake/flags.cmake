# moda_set_flags(TARGET) applies the flags that all of the project's own code is built with.

include(CheckCXXCompilerFlag)
include(${CMAKE_CURRENT_LIST_DIR}/unsafe_math.cmake)

set(moda_warnings -Wall -Wextra -Wshadow)

# The solvers need IEEE arithmetic, operation by operation:
#
# - A multiply-add that the compiler fuses in one code path and not in another would change bits.
#   So would a reordered sum, or a division or square root that is not correctly rounded.
# - An unknown depth is infinite, and the checks of the input look for NaN.
# - The sign of a zero tells a pending cell from one that is done.
# - The solvers work if denormal numbers are flushed, but a faint opacity then gives other bits.
#
# These are the flags for the CPU. A square root that must set errno cannot use vector registers.
set(MODA_FLAGS -ffp-contract=off -fno-math-errno)
set(moda_link_flags "")
if(CMAKE_CXX_COMPILER_ID MATCHES "^(GNU|Clang|AppleClang)$")
  # Apart from fusing, GCC and Clang are strict by default, and so need no more.
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "IntelLLVM")
  # By default icpx uses fast maths, and compiles a main() that flushes denormals to zero. The
  # precise model stops both. It allows fusing, so it must come first, and icpx warns when the next
  # flag forbids that.
  list(PREPEND MODA_FLAGS -fp-model=precise)
  list(APPEND moda_warnings -Wno-overriding-option)
else()
  message(STATUS "moda has no floating-point flags for ${CMAKE_CXX_COMPILER_ID}, and uses GCC's")
endif()

# These are the further flags for a device.
if("CUDA" IN_LIST Kokkos_DEVICES AND Kokkos_CXX_COMPILER_ID STREQUAL "Clang")
  # Clang applies the flags above to the device too, where it keeps denormals and rounds divisions
  # correctly. But it takes an approximate square root from CUDA's library. Not every driver passes
  # on the flag against that, so it goes straight to the front end. The test has it as two words,
  # since an old Clang ignores anything after "-Xclang=".
  check_cxx_compiler_flag("-Xclang -fcuda-prec-sqrt" MODA_HAS_CUDA_PREC_SQRT)
  if(MODA_HAS_CUDA_PREC_SQRT)
    list(APPEND MODA_FLAGS -Xclang=-fcuda-prec-sqrt)
  else()
    message(WARNING "This Clang lacks -fcuda-prec-sqrt, so square roots in single precision are "
      "approximate on the device. Build with nvcc or a newer Clang to have them correctly rounded.")
  endif()
elseif("CUDA" IN_LIST Kokkos_DEVICES)
  # nvcc's defaults include --prec-div=true, --prec-sqrt=true and --ftz=false. They are not spelled
  # out, since the nvcc_wrapper of Kokkos 3.4 would hand them to the host's compiler, which stops.
  list(APPEND MODA_FLAGS --fmad=false)
elseif("HIP" IN_LIST Kokkos_DEVICES)
  # hipcc is Clang, so -ffp-contract=off reaches the device too.
  list(APPEND MODA_FLAGS -fhip-fp32-correctly-rounded-divide-sqrt -fno-gpu-flush-denormals-to-zero)
elseif("SYCL" IN_LIST Kokkos_DEVICES)
  # SYCL allows an error of a few units in the last place in divisions and square roots. The
  # device's own compiler runs at the link or later, and gets its options from the link's flags.
  set(moda_sycl_rounding -foffload-fp32-prec-div -foffload-fp32-prec-sqrt)
  list(JOIN moda_sycl_rounding " " moda_sycl_probe)
  check_cxx_compiler_flag("-fsycl ${moda_sycl_probe}" MODA_HAS_OFFLOAD_FP32_PREC)
  if(MODA_HAS_OFFLOAD_FP32_PREC)
    list(APPEND MODA_FLAGS ${moda_sycl_rounding})
    list(APPEND moda_link_flags ${moda_sycl_rounding})
  else()
    message(WARNING "This compiler lacks ${moda_sycl_probe}, so divisions and square roots in "
      "single precision may be approximate on the device. The icpx of oneAPI 2025.3 has both.")
  endif()
endif()

if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC takes each joined source file for a header, where an unnamed namespace would be a mistake.
  list(APPEND moda_warnings -Wno-subobject-linkage)
endif()

set(moda_given_flags "${CMAKE_CXX_FLAGS}")
if(TARGET Kokkos::kokkoscore)
  get_target_property(moda_kokkos_flags Kokkos::kokkoscore INTERFACE_COMPILE_OPTIONS)
  string(APPEND moda_given_flags " ${moda_kokkos_flags}")
endif()
if(MODA_NATIVE AND NOT CMAKE_CROSSCOMPILING AND NOT moda_given_flags MATCHES "-m(arch|cpu)="
   AND NOT moda_on_device)
  check_cxx_compiler_flag(-march=native MODA_HAS_MARCH_NATIVE)
  if(MODA_HAS_MARCH_NATIVE)
    list(APPEND MODA_FLAGS -march=native)
  endif()
endif()

moda_refuse_unsafe_math()

function(moda_set_flags target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_compile_options(${target} PRIVATE ${MODA_FLAGS} ${moda_warnings}
                                           $<$<BOOL:${MODA_WERROR}>:-Werror>)
  if(MODA_ALLOW_UNSAFE_MATH)
    target_compile_definitions(${target} PRIVATE MODA_ALLOW_UNSAFE_MATH)
  endif()
  # A static library's device code is linked by whoever uses the library.
  foreach(flag IN LISTS moda_link_flags)
    target_link_options(${target} PUBLIC $<$<LINK_LANGUAGE:CXX>:${flag}>)
  endforeach()
endfunction()
