#include "targets/multipsi/transport.h"

#include "targets/multipsi/openmpi.h"
#include "thread/owner.h"
#include "thread/parking.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* MPI has no wait that sleeps, so the transport naps for a share of the time that has passed since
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

struct psi_transport {
    pthread_t thread;
    thread_owner mpi_caller;
    void (*rouse)(void *data, bool ended);
    void *data;

    pthread_mutex_t lock; /* over the fields of this group */
    pthread_cond_t changed;
    queue prompt, patient, outbox; /* the first two have arrived; see psi_is_prompt */
    tally own;
    bool started, listening, quiet, muted, closing;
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

/* The caller holds the lock, here and in the next. */
static queue *inbox_for(psi_transport *transport, psi_packet *packet)
{
    return psi_is_prompt(packet) ? &transport->prompt : &transport->patient;
}

static void rouse_pe(psi_transport *transport, bool ended)
{
    if (!transport->muted)
        transport->rouse(transport->data, ended);
}

static thread_time clamp(thread_time time, thread_time least, thread_time most)
{
    return time < least ? least : time > most ? most : time;
}

/* The progress thread */

static void end_job(psi_transport *transport, psi_news end, const char *format, int rank)
{
    pthread_mutex_lock(&transport->lock);
    if (!transport->end) {
        transport->end = end;
        snprintf(transport->problem, sizeof transport->problem, format, rank,
                 (double)transport->patience / SECOND);
        rouse_pe(transport, true);
    }
    pthread_mutex_unlock(&transport->lock);
}

static void begin_transfer(psi_transport *transport, psi_packet *packet, int tag, bool incoming)
{
    expect(thread_is_owner(&transport->mpi_caller));
    transfer *job = packet ? malloc(sizeof *job) : NULL;
    if (!job) {
        free(packet);
        end_job(transport, PSI_BROKEN, "PE %d has no memory for a message", transport->rank);
        return;
    }
    *job = (transfer){.packet = packet, .tag = tag, .incoming = incoming};
    *transport->last_transfer = job;
    transport->last_transfer = &job->next;
    (incoming ? transport->mpi.irecv : transport->mpi.isend)(
        packet->bytes, (int)packet->length, transport->mpi.byte,
        (int)(incoming ? packet->from : packet->to), tag, transport->mpi.world, &job->request);
}

static void begin_receiving(psi_transport *transport, const psi_mpi_status *status)
{
    int length;
    transport->mpi.get_count(status, transport->mpi.byte, &length);
    if (length < 0)
        end_job(transport, PSI_BROKEN, "PE %d has sent a message of over 2 GB", status->source);
    else
        begin_transfer(transport, psi_make_packet(status->source, transport->rank, length),
                       status->tag, true);
}

static tally own_tally(psi_transport *transport)
{
    pthread_mutex_lock(&transport->lock);
    tally own = transport->own;
    own.busy = !transport->listening || transport->quiet;
    pthread_mutex_unlock(&transport->lock);
    return own;
}

static void send_word(psi_transport *transport, int to, mpi_tag tag)
{
    tally own = own_tally(transport);
    psi_packet *packet = psi_make_packet(transport->rank, to, sizeof own);
    if (packet)
        memcpy(packet->bytes, &own, sizeof own);
    begin_transfer(transport, packet, tag, false);
}

static void ask_everybody(psi_transport *transport, mpi_tag tag)
{
    transport->last_heard = thread_now();
    for (int rank = 1; rank < transport->size; rank++) {
        transport->absent |= (uint64_t)1 << rank;
        send_word(transport, rank, tag);
    }
}

static void add_tally(tally *sum, tally part)
{
    *sum = (tally){sum->busy + part.busy, sum->sent + part.sent, sum->taken + part.taken};
}

static void end_roll(psi_transport *transport)
{
    pthread_mutex_lock(&transport->lock);
    tally roll = transport->roll;
    add_tally(&roll, (tally){!transport->listening || transport->quiet, transport->own.sent,
                             transport->own.taken});
    if (!roll.busy && roll.sent == roll.taken &&
        memcmp(&roll, &transport->previous_roll, sizeof roll) == 0) {
        transport->quiet = true;
        rouse_pe(transport, false);
    }
    pthread_mutex_unlock(&transport->lock);
    transport->previous_roll = roll;
    transport->roll = (tally){0};
}

static void deliver(psi_transport *transport, psi_packet *packet)
{
    transport->last_packet = thread_now();
    pthread_mutex_lock(&transport->lock);
    enqueue(inbox_for(transport, packet), packet);
    if (transport->listening)
        rouse_pe(transport, false);
    pthread_mutex_unlock(&transport->lock);
}

static void take_word(psi_transport *transport, const psi_packet *packet, int tag)
{
    bool from_leader = tag == TAG_ROLL || tag == TAG_HALT;
    if (packet->length != sizeof(tally) || tag > TAG_HALTED ||
        (from_leader ? packet->from : packet->to) != 0) {
        end_job(transport, PSI_BROKEN, "PE %d has sent a malformed message of the transport",
                (int)packet->from);
        return;
    }
    transport->last_heard = thread_now();
    if (from_leader) {
        transport->halting |= tag == TAG_HALT;
        send_word(transport, 0, tag == TAG_ROLL ? TAG_PRESENT : TAG_HALTED);
    } else if (transport->halting == (tag == TAG_HALTED)) {
        tally part;
        memcpy(&part, packet->bytes, sizeof part);
        add_tally(&transport->roll, part);
        transport->absent &= ~((uint64_t)1 << packet->from);
        if (!transport->absent && !transport->halting)
            end_roll(transport);
    }
}

/* Gives true if anything has moved. */
static bool move_packets(psi_transport *transport, psi_packet *outgoing)
{
    expect(thread_is_owner(&transport->mpi_caller));
    bool moved = false;
    for (psi_packet *next; outgoing; outgoing = next) {
        next = outgoing->next;
        transport->last_packet = thread_now();
        begin_transfer(transport, outgoing, TAG_PACKET, false);
    }
    /* A probe that finds nothing may have brought in what the next one finds. */
    for (int misses = 0, found; misses < 2 && !transport->end; misses += !found) {
        psi_mpi_status status;
        transport->mpi.iprobe(PSI_MPI_ANY, PSI_MPI_ANY, transport->mpi.world, &found, &status);
        if (found)
            begin_receiving(transport, &status);
    }
    for (transfer **link = &transport->transfers, *job; (job = *link);) {
        int done;
        transport->mpi.test(&job->request, &done, NULL);
        if (!done) {
            if (job->incoming) /* the rest of a long packet comes as fast as it is asked for */
                transport->last_packet = thread_now();
            link = &job->next;
            continue;
        }
        moved = true;
        if (!(*link = job->next))
            transport->last_transfer = link;
        if (job->incoming && job->tag == TAG_PACKET) {
            deliver(transport, job->packet);
        } else {
            if (job->incoming)
                take_word(transport, job->packet, job->tag);
            free(job->packet);
        }
        free(job);
    }
    return moved;
}

static bool has_word_to_send(const psi_transport *transport)
{
    const transfer *job = transport->transfers;
    while (job && job->tag == TAG_PACKET)
        job = job->next;
    return job;
}

static void keep_watch(psi_transport *transport, bool closing, thread_time patience)
{
    thread_time now = thread_now(), silence = now - transport->last_heard;
    if (transport->halting && !transport->absent && !has_word_to_send(transport)) {
        end_job(transport, PSI_HALTED, "PE %d has ended the job", 0);
    } else if ((transport->rank || transport->absent) && silence > patience) {
        end_job(transport, PSI_BROKEN, "PE %d is dead: it has not answered for %g s",
                transport->rank ? 0 : __builtin_ctzll(transport->absent));
    } else if (closing && transport->rank && !transport->halting) {
        end_job(transport, PSI_BROKEN, "PE %d has left before the end of the job", transport->rank);
    } else if (closing && !transport->halting) {
        transport->halting = true;
        ask_everybody(transport, TAG_HALT);
    } else if (!transport->rank && !transport->absent && !transport->halting &&
               silence > clamp((now - transport->last_packet) / 2, SHORTEST_ROLL, LONGEST_ROLL)) {
        ask_everybody(transport, TAG_ROLL);
        if (!transport->absent)
            end_roll(transport);
    }
}

static void make_rounds(psi_transport *transport)
{
    transport->last_packet = transport->last_heard = thread_now();
    for (bool moved = true; !transport->end;) {
        thread_time now = thread_now();
        thread_time until =
            now + clamp((now - transport->last_packet) / NAP_SHARE, SHORTEST_NAP, LONGEST_NAP);
        pthread_mutex_lock(&transport->lock);
        if (transport->prompt.first)
            rouse_pe(transport, false);
        if (!moved && !transport->outbox.first)
            pthread_cond_clockwait(&transport->changed, &transport->lock, CLOCK_MONOTONIC,
                                   &(struct timespec){until / SECOND, until % SECOND});
        psi_packet *outgoing = transport->outbox.first;
        transport->outbox.first = NULL;
        bool closing = transport->closing;
        thread_time patience = transport->patience;
        pthread_mutex_unlock(&transport->lock);

        /* Time in which this process was itself stopped is not the others' silence. */
        if (thread_now() - until > patience / 2)
            transport->last_heard = thread_now();
        moved = move_packets(transport, outgoing);
        keep_watch(transport, closing, patience);
    }
}

static void *run_transport(void *data)
{
    psi_transport *transport = data;
    int provided;
    thread_own(&transport->mpi_caller);
    transport->mpi.init_thread(NULL, NULL, PSI_MPI_THREAD_FUNNELED, &provided);
    transport->mpi.comm_rank(transport->mpi.world, &transport->rank);
    transport->mpi.comm_size(transport->mpi.world, &transport->size);
    pthread_mutex_lock(&transport->lock);
    transport->started = true;
    pthread_cond_broadcast(&transport->changed);
    pthread_mutex_unlock(&transport->lock);

    if (transport->size <= PSI_MOST_PES)
        make_rounds(transport);
    /* This waits for all ranks, so a broken job leaves it out; mpirun then ends the others. */
    if (transport->end != PSI_BROKEN)
        transport->mpi.finalize();
    return NULL;
}

/* The PE's side */

psi_transport *psi_open_transport(void (*rouse)(void *data, bool ended), void *data, unsigned *rank,
                                  unsigned *size, char problem[PSI_PROBLEM_ROOM])
{
    psi_openmpi mpi;
    if (!psi_load_openmpi(&mpi, problem, PSI_PROBLEM_ROOM))
        return NULL;
    psi_transport *transport = malloc(sizeof *transport);
    snprintf(problem, PSI_PROBLEM_ROOM, "there is no memory or no thread for the MPI transport");
    if (!transport)
        return NULL;
    *transport = (psi_transport){.rouse = rouse,
                                 .data = data,
                                 .lock = PTHREAD_MUTEX_INITIALIZER,
                                 .changed = PTHREAD_COND_INITIALIZER,
                                 .patience = (thread_time)PATIENCE_SECONDS * SECOND,
                                 .mpi = mpi,
                                 .last_transfer = &transport->transfers,
                                 .previous_roll.busy = 1};
    sigset_t all, usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    int failed = pthread_create(&transport->thread, NULL, run_transport, transport);
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    if (failed) {
        free(transport);
        return NULL;
    }
    pthread_mutex_lock(&transport->lock);
    while (!transport->started)
        pthread_cond_wait(&transport->changed, &transport->lock);
    pthread_mutex_unlock(&transport->lock);
    *rank = transport->rank;
    *size = transport->size;
    if (*size <= PSI_MOST_PES)
        return transport;
    psi_close_transport(transport, problem);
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

void psi_mute_transport(psi_transport *transport)
{
    pthread_mutex_lock(&transport->lock);
    transport->muted = true;
    pthread_mutex_unlock(&transport->lock);
}

bool psi_close_transport(psi_transport *transport, char problem[PSI_PROBLEM_ROOM])
{
    pthread_mutex_lock(&transport->lock);
    transport->muted = transport->closing = true;
    pthread_cond_broadcast(&transport->changed);
    pthread_mutex_unlock(&transport->lock);
    pthread_join(transport->thread, NULL);

    bool whole = transport->end != PSI_BROKEN;
    memcpy(problem, transport->problem, PSI_PROBLEM_ROOM);
    free_packets(transport->prompt.first);
    free_packets(transport->patient.first);
    free_packets(transport->outbox.first);
    for (transfer *job = transport->transfers, *next; job; job = next) {
        next = job->next;
        free(job->packet);
        free(job);
    }
    free(transport);
    return whole;
}

void psi_dispatch(psi_transport *transport, psi_packet *packet)
{
    pthread_mutex_lock(&transport->lock);
    transport->own.sent++;
    enqueue(packet->to == packet->from ? inbox_for(transport, packet) : &transport->outbox, packet);
    if (packet->to != packet->from)
        pthread_cond_signal(&transport->changed);
    pthread_mutex_unlock(&transport->lock);
}

/* The caller holds the lock. */
static psi_news news_of(const psi_transport *transport, bool busy)
{
    if (transport->end)
        return transport->end;
    if (transport->prompt.first || (transport->patient.first && !busy))
        return PSI_PACKET;
    return transport->quiet ? PSI_QUIET : PSI_NO_NEWS;
}

psi_news psi_listen(psi_transport *transport, bool busy, psi_packet **packet)
{
    pthread_mutex_lock(&transport->lock);
    psi_news news = news_of(transport, busy);
    if (news == PSI_PACKET) {
        queue *inbox = transport->prompt.first ? &transport->prompt : &transport->patient;
        *packet = inbox->first;
        inbox->first = (*packet)->next;
        transport->own.taken++;
    }
    transport->quiet = false;
    transport->listening = news == PSI_NO_NEWS;
    pthread_mutex_unlock(&transport->lock);
    return news;
}

psi_news psi_peek(psi_transport *transport, bool busy)
{
    pthread_mutex_lock(&transport->lock);
    psi_news news = news_of(transport, busy);
    pthread_mutex_unlock(&transport->lock);
    return news;
}

void psi_stop_listening(psi_transport *transport)
{
    pthread_mutex_lock(&transport->lock);
    transport->listening = transport->quiet = false;
    pthread_mutex_unlock(&transport->lock);
}

static psi_news end_of(psi_transport *transport)
{
    pthread_mutex_lock(&transport->lock);
    psi_news end = transport->end;
    pthread_mutex_unlock(&transport->lock);
    return end;
}

bool psi_has_ended(psi_transport *transport)
{
    return end_of(transport) != PSI_NO_NEWS;
}

const char *psi_transport_problem(psi_transport *transport)
{
    return end_of(transport) == PSI_BROKEN ? transport->problem : NULL;
}

void psi_set_patience(psi_transport *transport, double seconds)
{
    pthread_mutex_lock(&transport->lock);
    transport->patience = (thread_time)(seconds * SECOND);
    pthread_mutex_unlock(&transport->lock);
}
