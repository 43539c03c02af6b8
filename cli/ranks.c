#include "cli/ranks.h"

#include <stdlib.h>

#include "core/base/number.h"

/* Open MPI's launcher, or else Slurm's with PMIx or PMI-2. */
static bool is_launched(void) {
    const char *choice = getenv("DENSEMARK_MPI"), *size = getenv("OMPI_COMM_WORLD_SIZE");
    double ranks = 1;
    if (!size && (getenv("PMIX_RANK") || getenv("PMI_RANK")))
        size = getenv("SLURM_STEP_NUM_TASKS");
    return !(choice && dm_text_equal(choice, "0")) && size && dm_parse_number(size, &ranks) &&
           ranks > 1;
}

#ifdef DM_HAS_MPI
#include <limits.h>
#include <mpi.h>

#include "core/base/os.h"
#include "core/base/random.h"

static MPI_Comm fellows;
static dm_team own;

/* MPI ends the launch itself when a call fails. */
static void sum(char *values, size_t count, size_t size, MPI_Datatype type) {
    for (size_t done = 0, part; done < count; done += part) {
        part = count - done < INT_MAX ? count - done : INT_MAX;
        MPI_Allreduce(MPI_IN_PLACE, values + done * size, (int)part, type, MPI_SUM, fellows);
    }
}

static void sum_floats(float *values, size_t count) {
    sum((char *)values, count, sizeof *values, MPI_FLOAT);
}

static void sum_doubles(double *values, size_t count) {
    sum((char *)values, count, sizeof *values, MPI_DOUBLE);
}

static void share(void *bytes, size_t size) {
    for (size_t done = 0, part; done < size; done += part) {
        part = size - done < INT_MAX ? size - done : INT_MAX;
        MPI_Bcast((char *)bytes + done, (int)part, MPI_BYTE, 0, fellows);
    }
}

dm_status cli_ranks_join(const dm_names *words, const dm_team **team, dm_error *error) {
    dm_path folder;
    int level;
    *team = NULL;
    if (!is_launched())
        return DM_OK;
    DM_TRY(dm_real_path(".", &folder, error));
    dm_random call = dm_random_named(dm_random_seed(0), folder.text);
    for (int i = 0; i < words->count; i++)
        call = dm_random_named(dm_random_child(call, (uint64_t)i), words->items[i]);
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level);
    MPI_Comm_split(MPI_COMM_WORLD, dm_random_below(&call, INT_MAX), 0, &fellows);
    own = (dm_team){0, 0, sum_floats, sum_doubles, share};
    MPI_Comm_rank(fellows, &own.rank);
    MPI_Comm_size(fellows, &own.size);
    *team = own.size > 1 ? &own : NULL;
    return DM_OK;
}

void cli_ranks_leave(int status) {
    if (own.size > 1 && status > 0)
        MPI_Abort(fellows, status);
    if (own.size > 0)
        MPI_Finalize();
}
#else
dm_status cli_ranks_join(const dm_names *words, const dm_team **team, dm_error *error) {
    (void)words;
    *team = NULL;
    if (!is_launched())
        return DM_OK;
    return DM_FAIL(error, DM_ERROR_SYSTEM,
                   "this build has no MPI; install libopenmpi-dev and build again, or set "
                   "DENSEMARK_MPI=0 to let each process work alone");
}

void cli_ranks_leave(int status) {
    (void)status;
}
#endif
