/* Running the manager and the I/O processor beside the interpreter, and talking to them.
 *
 * The interpreter affects the others only by requests. So under emulated clocks it is exact to let
 * them catch up just before each of its transfers, and while it waits. */
#include "targets/keio/system.h"

#include <sched.h>
#include <signal.h>

enum { SPIN_NANOSECONDS = 20000 };
/* With a seed, a processor is up to 2^6 times slower, and changes at about one step in 64. */
enum { SLOWNESS_LIMIT = 7, STEPS_AT_ONE_SPEED = 64 };

/* Threads */

static void *run_processor(void *data)
{
    keio_driver *driver = data;
    keio_system *system = driver->system;
    keio_server *server = driver->server;
    thread_event *written = &system->bus.registers[server->name].written;
    for (;;) {
        uint32_t count = thread_event_count(written);
        uint64_t rejections = server->rejections;
        if (__atomic_load_n(&system->halting, __ATOMIC_SEQ_CST))
            return NULL;
        if (!keio_step(server))
            thread_event_wait(written, count, system->spin_nanoseconds);
        else if (server->rejections != rejections)
            sched_yield();
    }
}

bool keio_start_processors(keio_system *system)
{
    system->random = system->options.seed;
    system->spin_nanoseconds = thread_processors() > 1 ? SPIN_NANOSECONDS : 0;
    system->drivers[KEIO_MANAGER] = (keio_driver){system, .server = &system->manager.server};
    system->drivers[KEIO_IO] = (keio_driver){system, .server = &system->io.server};
    if (system->options.mode != KEIO_THREADS)
        return true;
    /* Signals are for the program's own threads. */
    sigset_t all, saved;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &saved);
    for (keio_processor name = KEIO_MANAGER; name < KEIO_PROCESSORS; name++) {
        keio_driver *driver = &system->drivers[name];
        driver->started = !pthread_create(&driver->thread, NULL, run_processor, driver);
    }
    pthread_sigmask(SIG_SETMASK, &saved, NULL);
    return system->drivers[KEIO_MANAGER].started && system->drivers[KEIO_IO].started;
}

void keio_halt_processors(keio_system *system)
{
    __atomic_store_n(&system->halting, true, __ATOMIC_SEQ_CST);
    for (keio_processor name = KEIO_MANAGER; name < KEIO_PROCESSORS; name++) {
        thread_event_signal(&system->bus.registers[name].written, THREAD_EVERYONE);
        if (system->drivers[name].started)
            pthread_join(system->drivers[name].thread, NULL);
    }
}

/* Emulated clocks */

static void advance(keio_system *system, keio_driver *driver, uint64_t cycles)
{
    if (system->options.seed) {
        system->random = system->random * 6364136223846793005U + 1442695040888963407U;
        uint64_t draw = system->random >> 33;
        if (draw % STEPS_AT_ONE_SPEED == 0)
            driver->slowness = draw / STEPS_AT_ONE_SPEED % SLOWNESS_LIMIT;
    }
    driver->clock += cycles << driver->slowness;
}

static void catch_up(keio_system *system)
{
    keio_driver *manager = &system->drivers[KEIO_MANAGER], *io = &system->drivers[KEIO_IO];
    uint64_t now = system->drivers[KEIO_INTERPRETER].clock;
    for (;;) {
        keio_driver *earlier = io->clock < manager->clock ? io : manager;
        if (earlier->clock >= now)
            return;
        unsigned cycles = keio_step(earlier->server);
        if (cycles)
            advance(system, earlier, cycles);
        else
            earlier->clock = now;
    }
}

void keio_spend(keio_system *system, uint64_t cycles)
{
    uint64_t counted = system->store.instructions * KEIO_INSTRUCTION_CYCLES +
                       system->store.reads * KEIO_ACCESS_CYCLES;
    advance(system, &system->drivers[KEIO_INTERPRETER], cycles + counted - system->charged_cycles);
    system->charged_cycles = counted;
    if (system->options.mode == KEIO_CLOCKED)
        catch_up(system);
}

/* Messages */

/* One processor does the server's part itself, and all the work that it leads to. */
static void do_alone(keio_system *system, keio_server *server, keio_command command)
{
    uint64_t total = server->accept(server, command);
    for (unsigned cycles; (cycles = server->work(server));)
        total += cycles;
    keio_spend(system, total);
    system->answers[server->name] = server->answer & ~KEIO_WANTS_ROOTS;
    server->answer = KEIO_NOTHING;
}

void keio_request(keio_system *system, keio_processor server, keio_command command)
{
    if (system->options.mode == KEIO_ALONE) {
        do_alone(system, system->drivers[server].server, command);
        return;
    }
    system->messages++;
    for (;; system->rejections++) {
        keio_spend(system, KEIO_TRANSFER_CYCLES);
        if (keio_send(&system->bus.registers[server], keio_message(KEIO_INTERPRETER, command)))
            return;
    }
}

/* An answer from the other processor is put aside, so that the register is free again. */
unsigned keio_await(keio_system *system, keio_processor server)
{
    keio_register *own = &system->bus.registers[KEIO_INTERPRETER];
    keio_driver *self = &system->drivers[KEIO_INTERPRETER];
    while (!system->answers[server]) {
        uint32_t count = thread_event_count(&own->written);
        uint16_t message = keio_receive(own);
        if (message) {
            system->answers[message >> 8] = message & 0xff;
            system->messages++;
            keio_spend(system, KEIO_DISPATCH_CYCLES);
        } else if (system->options.mode == KEIO_THREADS) {
            thread_event_wait(&own->written, count, system->spin_nanoseconds);
        } else {
            self->clock = system->drivers[server].clock + 1;
            catch_up(system);
        }
    }
    unsigned answer = system->answers[server];
    system->answers[server] = KEIO_NOTHING;
    return answer;
}
