/* HDF5 does not check its own structure, so one changed byte there can crash or hang a reader, or
 * alter a name. Our files therefore end in a seal, past the end that HDF5 knows: a checksum of all
 * but the large zstd frames, which have their own and are not read until they are needed.
 *
 * It is 64-bit little-endian words: the start and end of each covered stretch, their number, the
 * checksum, and the letters "dmseal01". HDF5 cuts it off if another program changes the file. */
#ifndef DM_FORMATS_STORAGE_SEAL_H
#define DM_FORMATS_STORAGE_SEAL_H

#include "core/base/text.h"

/* Fills the empty buffer with what must follow the file's bytes. */
void dm_seal_make(const char *bytes, size_t size, dm_buffer *seal);

/* Fails if the file has a seal that does not match. */
dm_status dm_seal_check(const char *path, dm_error *error);

#endif
