#include "targets/multipsi/openmpi.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LIBRARY "libmpi.so.40"

static const struct {
    const char *name;
    size_t offset;
} symbols[] = {
    {"ompi_mpi_comm_world", offsetof(psi_openmpi, world)},
    {"ompi_mpi_byte", offsetof(psi_openmpi, byte)},
    {"MPI_Init_thread", offsetof(psi_openmpi, init_thread)},
    {"MPI_Comm_rank", offsetof(psi_openmpi, comm_rank)},
    {"MPI_Comm_size", offsetof(psi_openmpi, comm_size)},
    {"MPI_Isend", offsetof(psi_openmpi, isend)},
    {"MPI_Irecv", offsetof(psi_openmpi, irecv)},
    {"MPI_Iprobe", offsetof(psi_openmpi, iprobe)},
    {"MPI_Test", offsetof(psi_openmpi, test)},
    {"MPI_Finalize", offsetof(psi_openmpi, finalize)},
};

bool psi_load_openmpi(psi_openmpi *mpi, char *problem, size_t room)
{
    const char *name = getenv("NEREUS_MPI_LIBRARY");
    /* Its own plug-ins look for its symbols among the global ones. */
    void *library = dlopen(name ? name : LIBRARY, RTLD_LAZY | RTLD_GLOBAL);
    void *address = library;
    for (size_t i = 0; address && i < sizeof symbols / sizeof *symbols; i++) {
        address = dlsym(library, symbols[i].name);
        memcpy((char *)mpi + symbols[i].offset, &address, sizeof address);
    }
    if (!address) {
        snprintf(problem, room, "--transport=mpi needs Open MPI (Debian's openmpi-bin): %s",
                 dlerror());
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
