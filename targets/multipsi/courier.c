#include "targets/multipsi/courier.h"

#include "targets/multipsi/openmpi.h"
#include "thread/parking.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* MPI has no wait that sleeps, so the courier naps for a share of the time that has passed since
 * the last packet. The roll is called at such intervals too. All are in nanoseconds. */
enum {
    SHORTEST_NAP = 20000,
    LONGEST_NAP = 4000000,
    NAP_SHARE = 8,
    SHORTEST_ROLL = 500000,
    LONGEST_ROLL = 100000000,
    SECOND = 1000000000,
    PATIENCE_SECONDS = 30
};

typedef enum { TAG_PACKET, TAG_ROLL, TAG_PRESENT, TAG_HALT, TAG_HALTED } mpi_tag;

typedef struct tally {
    uint64_t busy, sent, taken;
} tally;

typedef struct queue {
    psi_packet *first, **last;
} queue;

typedef struct transfer {
    struct transfer *next;
    psi_packet *packet;
    void *request;
    int tag;
    bool incoming;
} transfer;

struct psi_courier {
    pthread_t thread;
    void (*rouse)(void *data, bool ended);
    void *data;

    pthread_mutex_t lock; /* over the fields of this group */
    pthread_cond_t changed;
    queue inbox, outbox;
    tally own;
    bool started, listening, quiet, closing;
    psi_news end;
    thread_time patience;
    char problem[PSI_PROBLEM_ROOM];

    psi_openmpi mpi;
    int rank, size;
    transfer *transfers, **last_transfer;
    thread_time last_packet, last_heard;
    uint64_t absent; /* a bit for each rank whose word is due */
    tally roll, previous_roll;
    bool halting;
};

static void enqueue(queue *line, psi_packet *packet)
{
    packet->next = NULL;
    *(line->first ? line->last : &line->first) = packet;
    line->last = &packet->next;
}

static thread_time clamp(thread_time time, thread_time least, thread_time most)
{
    return time < least ? least : time > most ? most : time;
}

/* The courier's thread */

static void end_job(psi_courier *courier, psi_news end, const char *format, int rank)
{
    pthread_mutex_lock(&courier->lock);
    if (!courier->end) {
        courier->end = end;
        snprintf(courier->problem, sizeof courier->problem, format, rank,
                 (double)courier->patience / SECOND);
        if (!courier->closing)
            courier->rouse(courier->data, true);
    }
    pthread_mutex_unlock(&courier->lock);
}

static void begin_transfer(psi_courier *courier, psi_packet *packet, int tag, bool incoming)
{
    transfer *job = packet ? malloc(sizeof *job) : NULL;
    if (!job) {
        free(packet);
        end_job(courier, PSI_BROKEN, "PE %d has no memory for a message", courier->rank);
        return;
    }
    *job = (transfer){.packet = packet, .tag = tag, .incoming = incoming};
    *courier->last_transfer = job;
    courier->last_transfer = &job->next;
    (incoming ? courier->mpi.irecv : courier->mpi.isend)(
        packet->bytes, (int)packet->length, courier->mpi.byte,
        (int)(incoming ? packet->from : packet->to), tag, courier->mpi.world, &job->request);
}

static tally own_tally(psi_courier *courier)
{
    pthread_mutex_lock(&courier->lock);
    tally own = courier->own;
    own.busy = !courier->listening || courier->quiet;
    pthread_mutex_unlock(&courier->lock);
    return own;
}

static void send_word(psi_courier *courier, int to, mpi_tag tag)
{
    tally own = own_tally(courier);
    psi_packet *packet = psi_make_packet(courier->rank, to, sizeof own);
    if (packet)
        memcpy(packet->bytes, &own, sizeof own);
    begin_transfer(courier, packet, tag, false);
}

static void ask_everybody(psi_courier *courier, mpi_tag tag)
{
    courier->last_heard = thread_now();
    for (int rank = 1; rank < courier->size; rank++) {
        courier->absent |= (uint64_t)1 << rank;
        send_word(courier, rank, tag);
    }
}

static void add_tally(tally *sum, tally part)
{
    *sum = (tally){sum->busy + part.busy, sum->sent + part.sent, sum->taken + part.taken};
}

static void end_roll(psi_courier *courier)
{
    pthread_mutex_lock(&courier->lock);
    tally roll = courier->roll;
    add_tally(&roll, (tally){!courier->listening || courier->quiet, courier->own.sent,
                             courier->own.taken});
    if (!roll.busy && roll.sent == roll.taken &&
        memcmp(&roll, &courier->previous_roll, sizeof roll) == 0) {
        courier->quiet = true;
        courier->rouse(courier->data, false);
    }
    pthread_mutex_unlock(&courier->lock);
    courier->previous_roll = roll;
    courier->roll = (tally){0};
}

static void deliver(psi_courier *courier, psi_packet *packet)
{
    courier->last_packet = thread_now();
    pthread_mutex_lock(&courier->lock);
    enqueue(&courier->inbox, packet);
    if (courier->listening)
        courier->rouse(courier->data, false);
    pthread_mutex_unlock(&courier->lock);
}

static void take_word(psi_courier *courier, const psi_packet *packet, int tag)
{
    bool from_leader = tag == TAG_ROLL || tag == TAG_HALT;
    if (packet->length != sizeof(tally) || tag > TAG_HALTED ||
        (from_leader ? packet->from : packet->to) != 0) {
        end_job(courier, PSI_BROKEN, "PE %d has sent a malformed message of the transport",
                (int)packet->from);
        return;
    }
    courier->last_heard = thread_now();
    if (from_leader) {
        courier->halting |= tag == TAG_HALT;
        send_word(courier, 0, tag == TAG_ROLL ? TAG_PRESENT : TAG_HALTED);
    } else if (courier->halting == (tag == TAG_HALTED)) {
        tally part;
        memcpy(&part, packet->bytes, sizeof part);
        add_tally(&courier->roll, part);
        courier->absent &= ~((uint64_t)1 << packet->from);
        if (!courier->absent && !courier->halting)
            end_roll(courier);
    }
}

/* Gives true if anything has moved. */
static bool move_packets(psi_courier *courier, psi_packet *outgoing)
{
    bool moved = false;
    for (psi_packet *next; outgoing; outgoing = next) {
        next = outgoing->next;
        courier->last_packet = thread_now();
        begin_transfer(courier, outgoing, TAG_PACKET, false);
    }
    /* A probe that finds nothing may have brought in what the next one finds. */
    for (int misses = 0, found; misses < 2 && !courier->end; misses += !found) {
        psi_mpi_status status;
        courier->mpi.iprobe(PSI_MPI_ANY, PSI_MPI_ANY, courier->mpi.world, &found, &status);
        if (found)
            begin_transfer(courier, psi_make_packet(status.source, courier->rank, status.bytes),
                           status.tag, true);
    }
    for (transfer **link = &courier->transfers, *job; (job = *link);) {
        int done;
        courier->mpi.test(&job->request, &done, NULL);
        if (!done) {
            if (job->incoming) /* the rest of a long packet comes as fast as it is asked for */
                courier->last_packet = thread_now();
            link = &job->next;
            continue;
        }
        moved = true;
        if (!(*link = job->next))
            courier->last_transfer = link;
        if (job->incoming && job->tag == TAG_PACKET) {
            deliver(courier, job->packet);
        } else {
            if (job->incoming)
                take_word(courier, job->packet, job->tag);
            free(job->packet);
        }
        free(job);
    }
    return moved;
}

static bool has_word_to_send(const psi_courier *courier)
{
    const transfer *job = courier->transfers;
    while (job && job->tag == TAG_PACKET)
        job = job->next;
    return job;
}

static void keep_watch(psi_courier *courier, bool closing, thread_time patience)
{
    thread_time now = thread_now(), silence = now - courier->last_heard;
    if (courier->halting && !courier->absent && !has_word_to_send(courier)) {
        end_job(courier, PSI_HALTED, "PE %d has ended the job", 0);
    } else if ((courier->rank || courier->absent) && silence > patience) {
        end_job(courier, PSI_BROKEN, "PE %d is dead: it has not answered for %g s",
                courier->rank ? 0 : __builtin_ctzll(courier->absent));
    } else if (closing && courier->rank && !courier->halting) {
        end_job(courier, PSI_BROKEN, "PE %d has left before the end of the job", courier->rank);
    } else if (closing && !courier->halting) {
        courier->halting = true;
        ask_everybody(courier, TAG_HALT);
    } else if (!courier->rank && !courier->absent && !courier->halting &&
               silence > clamp((now - courier->last_packet) / 2, SHORTEST_ROLL, LONGEST_ROLL)) {
        ask_everybody(courier, TAG_ROLL);
        if (!courier->absent)
            end_roll(courier);
    }
}

static void make_rounds(psi_courier *courier)
{
    courier->last_packet = courier->last_heard = thread_now();
    for (bool moved = true; !courier->end;) {
        thread_time now = thread_now();
        thread_time until =
            now + clamp((now - courier->last_packet) / NAP_SHARE, SHORTEST_NAP, LONGEST_NAP);
        pthread_mutex_lock(&courier->lock);
        if (!moved && !courier->outbox.first)
            pthread_cond_clockwait(&courier->changed, &courier->lock, CLOCK_MONOTONIC,
                                   &(struct timespec){until / SECOND, until % SECOND});
        psi_packet *outgoing = courier->outbox.first;
        courier->outbox.first = NULL;
        bool closing = courier->closing;
        thread_time patience = courier->patience;
        pthread_mutex_unlock(&courier->lock);

        /* Time in which this process was itself stopped is not the others' silence. */
        if (thread_now() - until > patience / 2)
            courier->last_heard = thread_now();
        moved = move_packets(courier, outgoing);
        keep_watch(courier, closing, patience);
    }
}

static void *run_courier(void *data)
{
    psi_courier *courier = data;
    int provided;
    courier->mpi.init_thread(NULL, NULL, PSI_MPI_THREAD_FUNNELED, &provided);
    courier->mpi.comm_rank(courier->mpi.world, &courier->rank);
    courier->mpi.comm_size(courier->mpi.world, &courier->size);
    pthread_mutex_lock(&courier->lock);
    courier->started = true;
    pthread_cond_broadcast(&courier->changed);
    pthread_mutex_unlock(&courier->lock);

    if (courier->size <= PSI_MOST_PES)
        make_rounds(courier);
    /* This waits for all ranks, so a broken job leaves it out; mpirun then ends the others. */
    if (courier->end != PSI_BROKEN)
        courier->mpi.finalize();
    return NULL;
}

/* The PE's side */

psi_courier *psi_open_courier(void (*rouse)(void *data, bool ended), void *data, unsigned *rank,
                              unsigned *size, char problem[PSI_PROBLEM_ROOM])
{
    psi_openmpi mpi;
    if (!psi_load_openmpi(&mpi, problem, PSI_PROBLEM_ROOM))
        return NULL;
    psi_courier *courier = malloc(sizeof *courier);
    snprintf(problem, PSI_PROBLEM_ROOM, "there is no memory or no thread for the MPI transport");
    if (!courier)
        return NULL;
    *courier = (psi_courier){.rouse = rouse,
                             .data = data,
                             .lock = PTHREAD_MUTEX_INITIALIZER,
                             .changed = PTHREAD_COND_INITIALIZER,
                             .patience = (thread_time)PATIENCE_SECONDS * SECOND,
                             .mpi = mpi,
                             .last_transfer = &courier->transfers,
                             .previous_roll.busy = 1};
    sigset_t all, usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    int failed = pthread_create(&courier->thread, NULL, run_courier, courier);
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    if (failed) {
        free(courier);
        return NULL;
    }
    pthread_mutex_lock(&courier->lock);
    while (!courier->started)
        pthread_cond_wait(&courier->changed, &courier->lock);
    pthread_mutex_unlock(&courier->lock);
    *rank = courier->rank;
    *size = courier->size;
    if (*size <= PSI_MOST_PES)
        return courier;
    psi_close_courier(courier, problem);
    snprintf(problem, PSI_PROBLEM_ROOM, "a job has at most %d ranks, not %u", PSI_MOST_PES, *size);
    return NULL;
}

static void free_packets(psi_packet *packet)
{
    for (psi_packet *next; packet; packet = next) {
        next = packet->next;
        free(packet);
    }
}

bool psi_close_courier(psi_courier *courier, char problem[PSI_PROBLEM_ROOM])
{
    pthread_mutex_lock(&courier->lock);
    courier->closing = true;
    pthread_cond_broadcast(&courier->changed);
    pthread_mutex_unlock(&courier->lock);
    pthread_join(courier->thread, NULL);

    bool whole = courier->end != PSI_BROKEN;
    memcpy(problem, courier->problem, PSI_PROBLEM_ROOM);
    free_packets(courier->inbox.first);
    free_packets(courier->outbox.first);
    for (transfer *job = courier->transfers, *next; job; job = next) {
        next = job->next;
        free(job->packet);
        free(job);
    }
    free(courier);
    return whole;
}

void psi_dispatch(psi_courier *courier, psi_packet *packet)
{
    pthread_mutex_lock(&courier->lock);
    courier->own.sent++;
    enqueue(packet->to == packet->from ? &courier->inbox : &courier->outbox, packet);
    if (packet->to != packet->from)
        pthread_cond_signal(&courier->changed);
    pthread_mutex_unlock(&courier->lock);
}

/* The caller holds the lock. */
static psi_news news_of(const psi_courier *courier)
{
    return courier->end           ? courier->end
           : courier->inbox.first ? PSI_PACKET
           : courier->quiet       ? PSI_QUIET
                                  : PSI_NO_NEWS;
}

psi_news psi_listen(psi_courier *courier, psi_packet **packet)
{
    pthread_mutex_lock(&courier->lock);
    psi_news news = news_of(courier);
    if (news == PSI_PACKET) {
        *packet = courier->inbox.first;
        courier->inbox.first = (*packet)->next;
        courier->own.taken++;
    }
    courier->quiet = false;
    courier->listening = news == PSI_NO_NEWS;
    pthread_mutex_unlock(&courier->lock);
    return news;
}

bool psi_has_news(psi_courier *courier)
{
    pthread_mutex_lock(&courier->lock);
    psi_news news = news_of(courier);
    pthread_mutex_unlock(&courier->lock);
    return news != PSI_NO_NEWS;
}

void psi_stop_listening(psi_courier *courier)
{
    pthread_mutex_lock(&courier->lock);
    courier->listening = courier->quiet = false;
    pthread_mutex_unlock(&courier->lock);
}

static psi_news end_of(psi_courier *courier)
{
    pthread_mutex_lock(&courier->lock);
    psi_news end = courier->end;
    pthread_mutex_unlock(&courier->lock);
    return end;
}

bool psi_has_ended(psi_courier *courier)
{
    return end_of(courier) != PSI_NO_NEWS;
}

const char *psi_courier_problem(psi_courier *courier)
{
    return end_of(courier) == PSI_BROKEN ? courier->problem : NULL;
}

void psi_set_patience(psi_courier *courier, double seconds)
{
    pthread_mutex_lock(&courier->lock);
    courier->patience = (thread_time)(seconds * SECOND);
    pthread_mutex_unlock(&courier->lock);
}
