pkg_check_modules(Cmocka REQUIRED IMPORTED_TARGET cmocka)

# The AVX-512 kernels once more, on SIMDe's emulation of their instructions, so that their source is
# tested on any processor.
add_library(emulated_avx512 OBJECT ../core/nn/kernels/avx512.c ../core/nn/kernels/avx512_bf16.c)
target_include_directories(emulated_avx512 BEFORE PRIVATE support/emulation "${PROJECT_SOURCE_DIR}" ../include)
target_compile_definitions(emulated_avx512 PRIVATE dm_kernels_avx512=emulated_avx512
  dm_kernels_avx512_bf16=emulated_avx512_bf16)
target_compile_options(emulated_avx512 PRIVATE -Og -Wno-psabi)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(support STATIC ${support_sources} $<TARGET_OBJECTS:emulated_avx512>)
target_link_libraries(support PUBLIC libdensemark PkgConfig::Cmocka)
target_compile_definitions(support PRIVATE FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures"
  PROGRAM="$<TARGET_FILE:densemark>")

foreach(tool pose_markers tiny_corpus)
  add_executable(${tool} tools/${tool}.c)
  target_link_libraries(${tool} PRIVATE support)
endforeach()

# scripts/fuzz links this; here it only has to compile, so that the linters see it.
add_library(fuzz_entry OBJECT fuzz/fuzz.c)
target_link_libraries(fuzz_entry PRIVATE libdensemark)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" test_*.c)
if(NOT (DENSEMARK_MPI AND MPI_C_FOUND))
  list(REMOVE_ITEM test_sources cli/test_ranks.c)
endif()
foreach(source IN LISTS test_sources)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE support)
  add_dependencies(${name} densemark)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)
  if(source MATCHES "^real/")
    set_tests_properties(${name} PROPERTIES LABELS real-data COST 1) # the slowest start first
  endif()
endforeach()
