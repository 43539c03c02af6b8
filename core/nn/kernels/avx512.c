#include "core/nn/kernels/avx512.h"

#include "core/nn/kernels/table.h"

const dm_kernels dm_kernels_avx512 = DM_KERNEL_TABLE("avx512", DM_FP32, false);
