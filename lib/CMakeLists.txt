option(QMLIR_ASSERTIONS "Keep assertions in qmlir's own code" OFF)

function(set_own_flags target)
  # Without contraction, every machine rounds alike.
  target_compile_options(${target} PRIVATE -ffp-contract=off
    $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
  if(NOT QMLIR_ASSERTIONS)
    target_compile_options(${target} PRIVATE -DNDEBUG -U_GLIBCXX_ASSERTIONS)
  endif()
endfunction()

# The flat layer knows no MLIR.
file(GLOB sources CONFIGURE_DEPENDS Circuit/*.cpp)
add_library(QmlirCircuit STATIC ${sources})
add_dependencies(QmlirCircuit QmlirGateTable)
set_own_flags(QmlirCircuit)
find_package(Threads REQUIRED)
target_link_libraries(QmlirCircuit PUBLIC Threads::Threads)
set_source_files_properties(Circuit/GateEntries.cpp PROPERTIES COMPILE_OPTIONS -O0)

file(GLOB sources CONFIGURE_DEPENDS
  Conversion/*.cpp Counting/*.cpp Dialect/*.cpp Lowering/*.cpp Qir/*.cpp Routing/*.cpp
  Structure/*.cpp Transforms/*.cpp Translate/*.cpp)
add_library(QmlirCompiler STATIC ${sources})
add_dependencies(QmlirCompiler QmlirTableGen)
llvm_update_compile_flags(QmlirCompiler)
set_own_flags(QmlirCompiler)
target_link_libraries(QmlirCompiler PUBLIC
  QmlirCircuit
  MLIRAffineDialect MLIRArithDialect MLIRArithUtils MLIRControlFlowDialect
  MLIRMathDialect MLIRMemRefDialect MLIRParser MLIRPass MLIRSCFDialect
  MLIRTransformUtils MLIRTransforms MLIRFuncDialect MLIRUBDialect
  MLIRAffineToStandard MLIRArithToLLVM MLIRArithTransforms MLIRControlFlowToLLVM
  MLIRControlFlowToSCF MLIRFuncToLLVM MLIRMathToLLVM MLIRMemRefToLLVM
  MLIRReconcileUnrealizedCasts MLIRSCFToControlFlow MLIRUBToLLVM
  MLIRBuiltinToLLVMIRTranslation MLIRLLVMToLLVMIRTranslation MLIRTargetLLVMIRExport)

# Parsing MLIR's headers is most of the cost of a file, so each folder compiles
# as one. Generated operations are cold code and slow to optimize.
foreach(source IN LISTS sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()
set_source_files_properties(Dialect/QGates.cpp Dialect/QOps.cpp PROPERTIES UNITY_GROUP Q)
set_source_files_properties(Dialect/Peepholes.cpp Dialect/QsGates.cpp Dialect/QsOps.cpp
  PROPERTIES UNITY_GROUP Qs)
set_target_properties(QmlirCompiler PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set(unity ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/QmlirCompiler.dir/Unity)
set_source_files_properties(${unity}/unity_Q_cxx.cxx ${unity}/unity_Qs_cxx.cxx
  PROPERTIES COMPILE_OPTIONS -Og)

add_mlir_public_c_api_library(QmlirCAPI
  CAPI/Compiler.cpp
  CAPI/Registration.cpp
  PARTIAL_SOURCES_INTENDED
  DISABLE_INSTALL
  DEPENDS QmlirGateTable QmlirTableGen
  LINK_LIBS PUBLIC
  QmlirCompiler
  MLIRAffineToStandard MLIRAffineTransforms MLIRFuncDialect
  MLIRFuncInlinerExtension MLIROptLib MLIRSCFToControlFlow MLIRTransforms)
