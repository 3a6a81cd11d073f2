# The objects of the default build. Paths are relative to src.

# Writes `output`, the C file that holds every models/NAME.h5. A model is a paper's if src/papers
# has a folder of its name; `papers` says whether those go in as their "file" or their "name" alone.
function(qrsnet_pack_models output papers)
  file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/models/*.h5)
  set(arguments "")
  foreach(model ${models})
    get_filename_component(name ${model} NAME_WLE)
    if(EXISTS ${PROJECT_SOURCE_DIR}/src/papers/${name})
      list(APPEND arguments ${papers} ${model})
    else()
      list(APPEND arguments arrays ${model})
    endif()
  endforeach()
  add_custom_command(OUTPUT ${output} COMMAND qrsnet_packer ${output} ${arguments}
                     DEPENDS qrsnet_packer ${models} COMMENT "Packing the models" VERBATIM)
endfunction()

function(qrsnet_add_objects target)
  add_library(${target} OBJECT ${ARGN})
  qrsnet_configure_target(${target})
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR}/include .
                             ${PROJECT_BINARY_DIR}/generated)
  target_include_directories(${target} SYSTEM PUBLIC ${QRSNET_ON_NEED_INCLUDES})
  target_link_libraries(${target} PUBLIC ${dependencies})
endfunction()

set(dependencies PkgConfig::QRSNET_DEPENDENCIES Threads::Threads ${CMAKE_DL_LIBS} m)

# These folders read model files, and so make the packer too.
file(GLOB_RECURSE lower CONFIGURE_DEPENDS core/*.c nn/*.c model/*.c)
file(GLOB_RECURSE programs CONFIGURE_DEPENDS cli/*.c packer/*.c)
file(GLOB_RECURSE upper CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM upper ${lower} ${programs})
qrsnet_add_objects(qrsnet_lower_objects ${lower})

add_executable(qrsnet_packer packer/main.c packer/arrays.c packer/chain.c)
qrsnet_configure_target(qrsnet_packer)
target_link_libraries(qrsnet_packer PRIVATE qrsnet_lower_objects)
qrsnet_pack_models(${PROJECT_BINARY_DIR}/generated/models.c file)
qrsnet_pack_models(${PROJECT_BINARY_DIR}/generated/lean_models.c name)
add_custom_target(qrsnet_lean_models DEPENDS ${PROJECT_BINARY_DIR}/generated/lean_models.c)

# The objects serve both the library and the tests, which reach its hidden functions.
qrsnet_add_objects(qrsnet_objects ${upper} ${PROJECT_BINARY_DIR}/generated/models.c)
target_sources(qrsnet_objects INTERFACE $<TARGET_OBJECTS:qrsnet_lower_objects>)
set(objects $<TARGET_OBJECTS:qrsnet_lower_objects> $<TARGET_OBJECTS:qrsnet_objects>)
