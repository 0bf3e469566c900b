add_executable(quantum-opt quantum-opt.cpp)
target_link_libraries(quantum-opt PRIVATE QmlirPythonCAPI)
set(origin $<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>)
set_target_properties(quantum-opt PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${QMLIR_PACKAGE_DIR}/_bin
  INSTALL_RPATH ${origin}/../_mlir_libs)
install(TARGETS quantum-opt COMPONENT QmlirPackage RUNTIME DESTINATION qmlir/_bin)
