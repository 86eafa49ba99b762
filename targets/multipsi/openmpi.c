#include "targets/multipsi/openmpi.h"

#include "base/shared_library.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const base_import imports[] = {
    {"ompi_mpi_comm_world", offsetof(psi_openmpi, world)},
    {"ompi_mpi_byte", offsetof(psi_openmpi, byte)},
    {"MPI_Init_thread", offsetof(psi_openmpi, init_thread)},
    {"MPI_Comm_rank", offsetof(psi_openmpi, comm_rank)},
    {"MPI_Comm_size", offsetof(psi_openmpi, comm_size)},
    {"MPI_Isend", offsetof(psi_openmpi, isend)},
    {"MPI_Irecv", offsetof(psi_openmpi, irecv)},
    {"MPI_Iprobe", offsetof(psi_openmpi, iprobe)},
    {"MPI_Get_count", offsetof(psi_openmpi, get_count)},
    {"MPI_Test", offsetof(psi_openmpi, test)},
    {"MPI_Finalize", offsetof(psi_openmpi, finalize)},
    {NULL, 0},
};

bool psi_load_openmpi(psi_openmpi *mpi, char *problem, size_t room)
{
    const char *name = getenv("NEREUS_MPI_LIBRARY");
    base_shared_library library = {{name ? name : "libmpi.so.40"}, "openmpi-bin", imports, true};
    char cause[200];
    if (!base_open_library(&library, mpi, cause, sizeof cause)) {
        snprintf(problem, room, "--transport=mpi needs Open MPI: %s", cause);
        return false;
    }
    /* Left to itself, MPI would start a daemon for a job of one. */
    if (!getenv("OMPI_COMM_WORLD_SIZE") && !getenv("PMIX_RANK")) {
        snprintf(problem, room,
                 "--transport=mpi is for ranks: start it with mpirun -n N nereus ...");
        return false;
    }
    return true;
}
