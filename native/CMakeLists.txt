cmake_minimum_required(VERSION 3.21)
project(undula LANGUAGES CXX)

option(UNDULA_WERROR "Treat compiler warnings as errors" OFF)
set(UNDULA_SOLVER "" CACHE FILEPATH "The solver library of another build with this compiler, to link instead of compiling it")
set(UNDULA_SUFFIX "" CACHE STRING "How the name of the module ends, when it is for another platform")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module OPTIONAL_COMPONENTS Development.SABIModule)
if(NOT nanobind_DIR AND NOT nanobind_ROOT)
  execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                  OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT)
endif()
find_package(nanobind CONFIG REQUIRED)

include_directories("${CMAKE_CURRENT_SOURCE_DIR}")
set(WARNINGS -Wall -Wextra -Wshadow $<$<BOOL:${UNDULA_WERROR}>:-Werror>)

# The kernels are compiled once for each instruction set, and dispatch.cpp picks one when the module loads.
function(add_kernels name)
  add_library(${name} OBJECT kernels/dense.cpp kernels/drag.cpp kernels/joints.cpp kernels/products.cpp
    kernels/spatial_drag.cpp kernels/tensor_drag.cpp)
  target_compile_definitions(${name} PRIVATE UNDULA_KERNELS=${name})
  target_compile_options(${name} PRIVATE ${WARNINGS} -Wno-psabi -ffp-contract=fast -fno-math-errno -fno-signed-zeros ${ARGN})
  target_link_libraries(solver PRIVATE ${name})
endfunction()

# The solver knows nothing of Python, so the modules for several Pythons can share one compilation of it.
if(UNDULA_SOLVER)
  add_library(solver STATIC IMPORTED)
  set_target_properties(solver PROPERTIES IMPORTED_LOCATION "${UNDULA_SOLVER}")
else()
  add_library(solver STATIC
    math/chains.cpp math/surface.cpp kernels/dispatch.cpp
    body/body.cpp body/planar.cpp body/planar_bending.cpp body/points.cpp body/spatial.cpp body/spatial_bending.cpp
    media/air.cpp media/contact.cpp media/planar_drag.cpp media/spatial_drag.cpp media/spheres.cpp
    media/tensor_drag.cpp
    costs/angles.cpp costs/bend_limit.cpp costs/distance.cpp costs/head_first.cpp costs/self_contact.cpp
    costs/joints.cpp costs/style.cpp costs/upright.cpp
    constraints/moments.cpp
    solver/block_solver.cpp solver/lift.cpp solver/mechanics.cpp solver/newton.cpp solver/projection.cpp
    solver/system.cpp solver/time_shift.cpp)
  target_compile_options(solver PRIVATE ${WARNINGS} -fno-stack-protector -fno-math-errno)

  include(CheckCXXSourceCompiles)
  check_cxx_source_compiles("#ifndef __x86_64__\n#error\n#endif\nint main() {}" UNDULA_X86)
  add_kernels(portable_kernels)
  if(UNDULA_X86)
    add_kernels(avx2_kernels -mavx2 -mfma)
    if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
      # Untuned, it spills a register in the factorisation's innermost loop. Not -mtune, which zig may take for -mcpu.
      target_compile_options(avx2_kernels PRIVATE "SHELL:-Xclang -tune-cpu -Xclang haswell")
    endif()
  endif()
endif()

# A domain of its own, because other nanobind modules in a Blender have another C++ runtime than zig's.
nanobind_add_module(_native STABLE_ABI NB_STATIC NB_SUPPRESS_WARNINGS NOMINSIZE NB_DOMAIN undula
  python/bodies.cpp python/costs.cpp python/media.cpp python/module.cpp)
target_compile_options(_native PRIVATE ${WARNINGS})
get_target_property(NANOBIND _native LINK_LIBRARIES)
list(FILTER NANOBIND INCLUDE REGEX "^nanobind")
set_target_properties(${NANOBIND} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)  # its headers are read once
# nanobind uses stderr, which neither libc++ nor the limited API of Python 3.13 declares for it.
target_compile_options(${NANOBIND} PUBLIC "SHELL:-include stdio.h")
target_link_libraries(_native PRIVATE solver)
if(UNDULA_SUFFIX)
  set_target_properties(_native PROPERTIES SUFFIX "${UNDULA_SUFFIX}")
endif()

install(TARGETS _native LIBRARY DESTINATION undula)
