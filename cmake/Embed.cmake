# Embeds FILES in TARGET as `const dm_resource SYMBOL[]` (core/base/resource.h).
function(densemark_embed target symbol)
  set(assembly "")
  set(entries "")
  set(index 0)
  foreach(file IN LISTS ARGN)
    get_filename_component(name "${file}" NAME)
    set(label "${symbol}_${index}")
    string(APPEND assembly
      "__asm__(\".pushsection .rodata\\n${label}_begin: .incbin \\\"${file}\\\"\\n\"\n"
      "        \"${label}_end: .byte 0\\n.popsection\");\n"
      "__attribute__((visibility(\"hidden\"))) extern const char ${label}_begin[], ${label}_end[];\n")
    string(APPEND entries "    {\"${name}\", ${label}_begin, ${label}_end},\n")
    math(EXPR index "${index} + 1")
  endforeach()
  set(source "${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c")
  file(GENERATE OUTPUT "${source}" CONTENT
    "#include \"core/base/resource.h\"\n${assembly}const dm_resource ${symbol}[] = {\n${entries}    {0, 0, 0}};\n")
  set_source_files_properties("${source}" PROPERTIES OBJECT_DEPENDS "${ARGN}")
  target_sources(${target} PRIVATE "${source}")
endfunction()
