spttn_add_mlir_library(SpTTNConversion
  HoistAllocas/HoistAllocas.cpp
  KernelToEntry/KernelToEntry.cpp
  LeavesToBLAS/LeavesToBLAS.cpp
  LeavesToBLAS/RoutineMatch.cpp

  LINK SpTTNTarget)
