/* The few calls of Open MPI that the transport needs, found when it starts. So nothing is built
 * against MPI or linked with it. The types are those of the binary interface of libmpi.so.40. */
#ifndef TARGETS_MULTIPSI_OPENMPI_H
#define TARGETS_MULTIPSI_OPENMPI_H

#include <stdbool.h>
#include <stddef.h>

enum { PSI_MPI_ANY = -1, PSI_MPI_THREAD_FUNNELED = 1 };

typedef struct psi_mpi_status {
    int source, tag, error;
    size_t opaque[4]; /* the library's own, with room to spare */
} psi_mpi_status;

typedef int psi_mpi_transfer(void *buffer, int count, void *type, int rank, int tag, void *group,
                             void **request);

/* A call that fails ends the job with MPI's own message. */
typedef struct psi_openmpi {
    void *world, *byte;
    int (*init_thread)(int *argc, char ***argv, int wanted, int *provided);
    int (*comm_rank)(void *group, int *rank);
    int (*comm_size)(void *group, int *size);
    psi_mpi_transfer *isend, *irecv;
    int (*iprobe)(int rank, int tag, void *group, int *found, psi_mpi_status *status);
    int (*get_count)(const psi_mpi_status *status, void *type, int *count);
    int (*test)(void **request, int *done, psi_mpi_status *status);
    int (*finalize)(void);
} psi_openmpi;

/* Gives false, and says why in `problem`. */
bool psi_load_openmpi(psi_openmpi *mpi, char *problem, size_t room);

#endif
