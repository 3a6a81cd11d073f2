# A project of its own, which tests/fuzz/run builds: the readers alone, under Clang's sanitizers.
cmake_minimum_required(VERSION 3.20)
project(qrsnet_fuzz LANGUAGES C)

set(root ${PROJECT_SOURCE_DIR}/../..)
set(QRSNET_SANITIZE fuzzer-no-link,address,undefined)
include(${root}/cmake/Compiler.cmake)
include(${root}/cmake/Dependencies.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/src/io/*.c)
foreach(name array cpu error file memory shared_library signal sized system/posix text version)
  list(APPEND sources ${root}/src/core/${name}.c)
endforeach()
add_library(readers STATIC harness.c ${sources})
qrsnet_configure_target(readers)
target_include_directories(readers PUBLIC ${root}/include ${root}/src
                           ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(readers PUBLIC PkgConfig::QRSNET_DEPENDENCIES ${CMAKE_DL_LIBS} m)

foreach(target wfdb annotations edf text bids wav aecg matlab)
  add_executable(fuzz_${target} ${target}.c)
  qrsnet_configure_target(fuzz_${target})
  target_link_libraries(fuzz_${target} PRIVATE readers -fsanitize=fuzzer)
endforeach()
