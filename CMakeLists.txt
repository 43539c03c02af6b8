cmake_minimum_required(VERSION 3.18)
project(densemark VERSION 0.1.0 LANGUAGES C
  DESCRIPTION "Marker enhancers from motion capture, and joint angles and loads from video")

option(DENSEMARK_WERROR "Treat warnings as errors" OFF)
option(DENSEMARK_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(DENSEMARK_FUZZ "Build the fuzzer, with clang and the sanitizers" OFF)
option(DENSEMARK_MPI "Use MPI if it is installed" ON)
option(DENSEMARK_TESTS "Build the tests, which need cmocka and SIMDe" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(Dependencies REQUIRED IMPORTED_TARGET
  hdf5 libzstd openblas lapacke libxml-2.0 jansson yaml-0.1 libarchive)

# NaN marks a missing sample, so never -ffast-math. Without contraction, gcc and clang agree.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wmissing-prototypes
  -Wformat-security -Wvla -fno-math-errno -ffp-contract=off)
add_compile_definitions(_XOPEN_SOURCE=700 DM_VERSION="${PROJECT_VERSION}")
if(DENSEMARK_WERROR)
  add_compile_options(-Werror)
endif()
if(DENSEMARK_SANITIZE OR DENSEMARK_FUZZ)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
endif()

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS
  core/*.c formats/*.c fitting/*.c datasets/*.c synth/*.c infer/*.c live/*.c
  train/*.c report/*.c api/*.c)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(core/nn/kernels/avx2.c core/nn/kernels/avx2_bf16.c
    PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(core/nn/kernels/avx512.c PROPERTIES COMPILE_OPTIONS -mavx512f)
  set_source_files_properties(core/nn/kernels/avx512_bf16.c
    PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512bf16")
else()
  list(FILTER library_sources EXCLUDE REGEX "kernels/avx[^/]*$")
endif()
set_source_files_properties(core/nn/kernels/portable.c PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)

add_library(libdensemark STATIC ${library_sources})
set_target_properties(libdensemark PROPERTIES OUTPUT_NAME densemark)
target_include_directories(libdensemark PUBLIC "${PROJECT_SOURCE_DIR}" include)
target_link_libraries(libdensemark PUBLIC PkgConfig::Dependencies OpenMP::OpenMP_C Threads::Threads m)

include(cmake/Embed.cmake)
file(GLOB marker_sets CONFIGURE_DEPENDS fitting/marker_sets/*.yaml)
file(GLOB dataset_recipes CONFIGURE_DEPENDS datasets/sources/recipes/*.yaml)
file(GLOB enhancers CONFIGURE_DEPENDS infer/enhancers/*.h5)
densemark_embed(libdensemark dm_marker_set_files ${marker_sets})
densemark_embed(libdensemark dm_anthropometry_files "${PROJECT_SOURCE_DIR}/fitting/scaling/ansur.json")
densemark_embed(libdensemark dm_dataset_recipe_files ${dataset_recipes})
densemark_embed(libdensemark dm_enhancer_files ${enhancers})

# The reports' plots. A page's scripts run in the order of this list.
find_path(DYGRAPHS_FOLDER dygraph.min.js PATHS /usr/share/javascript/dygraphs NO_CMAKE_FIND_ROOT_PATH)
if(DYGRAPHS_FOLDER)
  set(report_files "${DYGRAPHS_FOLDER}/dygraph.min.css" "${DYGRAPHS_FOLDER}/dygraph.min.js")
else()
  message(WARNING "Reports will have no line plots. Install libjs-dygraphs, or set DYGRAPHS_FOLDER.")
endif()
foreach(name page.css block.js elements.js plot.js scene.js player.js)
  list(APPEND report_files "${PROJECT_SOURCE_DIR}/report/assets/${name}")
endforeach()
file(GLOB report_pages CONFIGURE_DEPENDS report/assets/pages/*.js)
densemark_embed(libdensemark dm_report_files ${report_files})
densemark_embed(libdensemark dm_report_pages ${report_pages})

file(GLOB_RECURSE program_sources CONFIGURE_DEPENDS cli/*.c)
add_executable(densemark ${program_sources})
target_link_libraries(densemark PRIVATE libdensemark)
if(DENSEMARK_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(DENSEMARK_MPI AND MPI_C_FOUND)
  target_link_libraries(densemark PRIVATE MPI::MPI_C)
  target_compile_definitions(densemark PRIVATE DM_HAS_MPI)
endif()

pkg_check_modules(Server QUIET IMPORTED_TARGET libmicrohttpd>=0.9.71)
if(Server_FOUND)
  target_link_libraries(densemark PRIVATE PkgConfig::Server)
  target_compile_definitions(densemark PRIVATE DM_HAS_SERVER)
else()
  message(WARNING "There will be no `track --view`. Install libmicrohttpd-dev for it.")
endif()

include(cmake/Install.cmake)

if(DENSEMARK_FUZZ)
  # The kernels read no file, and would take clang minutes to instrument.
  set(kernels ${library_sources})
  list(FILTER kernels INCLUDE REGEX "/kernels/")
  set_property(SOURCE ${kernels} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=all -O0)
  target_compile_options(libdensemark PRIVATE -fsanitize=fuzzer-no-link -Wno-pass-failed)
  add_executable(fuzz tests/fuzz/fuzz.c)
  target_link_libraries(fuzz PRIVATE libdensemark -fsanitize=fuzzer)
endif()

if(DENSEMARK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
