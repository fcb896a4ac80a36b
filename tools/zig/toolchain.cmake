# zig as a cross compiler. The environment names the program (ZIG) and the target (ZIG_TARGET).
set(CMAKE_CXX_COMPILER "${CMAKE_CURRENT_LIST_DIR}/c++")
foreach(action CREATE APPEND)
  set(CMAKE_CXX_ARCHIVE_${action} "\"$ENV{ZIG}\" ar qcs <TARGET> <OBJECTS>")
endforeach()
set(CMAKE_CXX_ARCHIVE_FINISH "")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)
