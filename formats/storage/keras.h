/* Keras's stacked LSTMs, as a folder with model.json and weights.h5. */
#ifndef DM_FORMATS_STORAGE_KERAS_H
#define DM_FORMATS_STORAGE_KERAS_H

#include "core/nn/network.h"

/* Reads LSTM layers of one size followed by one linear layer; refuses any other network. */
dm_status dm_keras_read(const char *folder, dm_network *network, dm_arena *arena, dm_error *error);

/* Of plain LSTM layers, or none, as Keras 2 saves a Sequential model. */
dm_status dm_keras_write(const char *folder, const dm_network *network, dm_error *error);

#endif
