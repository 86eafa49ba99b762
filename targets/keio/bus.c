#include "targets/keio/bus.h"

static unsigned step(keio_server *server)
{
    keio_register *registers = server->bus->registers;
    if (server->answer) {
        if (keio_send(&registers[KEIO_INTERPRETER], keio_message(server->name, server->answer)))
            server->answer = KEIO_NOTHING;
        else
            __atomic_store_n(&server->rejections, server->rejections + 1, __ATOMIC_RELAXED);
        return KEIO_TRANSFER_CYCLES;
    }
    uint16_t message = keio_receive(&registers[server->name]);
    if (message)
        return KEIO_DISPATCH_CYCLES + server->accept(server, (keio_command)(message & 0xff));
    return server->work(server);
}

unsigned keio_step(keio_server *server)
{
    unsigned cycles = step(server);
    __atomic_store_n(&server->busy_cycles, server->busy_cycles + cycles, __ATOMIC_RELAXED);
    return cycles;
}
