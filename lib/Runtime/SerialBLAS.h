//===- SerialBLAS.h - Keeping OpenBLAS at one thread ------------*- C++ -*-===//

#ifndef SPTTN_LIB_RUNTIME_SERIALBLAS_H
#define SPTTN_LIB_RUNTIME_SERIALBLAS_H

namespace spttn::runtime {

/// While any of these exists, OpenBLAS, if the process has loaded it, uses one
/// thread: kernels make many small calls, from threads of their own. The last
/// one to go restores the setting.
class SerialBLAS {
public:
  SerialBLAS();
  SerialBLAS(const SerialBLAS &) = delete;
  SerialBLAS &operator=(const SerialBLAS &) = delete;
  ~SerialBLAS();
};

} // namespace spttn::runtime

#endif // SPTTN_LIB_RUNTIME_SERIALBLAS_H
