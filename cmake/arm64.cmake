# The toolchain of scripts/cross-arm64, which also makes CMAKE_SYSROOT.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)

set(libraries "${CMAKE_SYSROOT}/usr/lib/aarch64-linux-gnu")
set(blas "${libraries}/openblas-pthread")
set(search "${CMAKE_SYSROOT}/lib/aarch64-linux-gnu:${libraries}:${blas}")
set(ENV{PKG_CONFIG_SYSROOT_DIR} "${CMAKE_SYSROOT}")
set(ENV{PKG_CONFIG_LIBDIR} "${libraries}/pkgconfig:${blas}/pkgconfig:${CMAKE_SYSROOT}/usr/share/pkgconfig")
set(CMAKE_EXE_LINKER_FLAGS_INIT "-Wl,-rpath-link,${search}")
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -L "${CMAKE_SYSROOT}" -E "LD_LIBRARY_PATH=${search}")
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
