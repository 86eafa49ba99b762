/* The workloads in C, with malloc and free: workloads NAME THREADS */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Keeps the compiler from doing the work ahead of time, or once for many calls. */
#define OPAQUE(variable) __asm__ volatile("" : "+r"(variable) : : "memory")

typedef struct link {
    long item;
    struct link *next;
} link;

typedef struct node {
    struct node *left, *right;
} node;

static void *allocate(size_t bytes)
{
    void *memory = malloc(bytes);
    if (!memory)
        abort();
    return memory;
}

static long fib(long n)
{
    return n < 2 ? n : fib(n - 1) + fib(n - 2);
}

static long run_fib(void)
{
    long n = 34;
    OPAQUE(n);
    return fib(n);
}

static link *make_list(long step)
{
    link *list = NULL;
    for (long i = 0; i < 100; i++) {
        link *first = allocate(sizeof *first);
        *first = (link){i * step, list};
        list = first;
    }
    return list;
}

/* Gives the sum of the items. */
static long free_list(link *list)
{
    long sum = 0;
    for (link *next; list; list = next) {
        sum += list->item;
        next = list->next;
        free(list);
    }
    return sum;
}

static long run_list_replace(void)
{
    link *source = make_list(1), *target = make_list(0);
    for (int i = 0; i < 300000; i++) {
        OPAQUE(source);
        for (link *to = target, *from = source; to && from; to = to->next, from = from->next)
            to->item = from->item;
    }
    free_list(source);
    return free_list(target);
}

static long run_copy_seq(void)
{
    link *source = make_list(1);
    long sum = 0;
    for (int i = 0; i < 300000; i++) {
        link *copy = NULL, **end = &copy;
        for (const link *from = source; from; from = from->next, end = &(*end)->next) {
            *end = allocate(sizeof **end);
            **end = (link){from->item, NULL};
        }
        sum += copy && copy->next ? copy->next->item : 0;
        free_list(copy);
    }
    free_list(source);
    return sum;
}

static node *make_tree(int depth)
{
    node *tree = allocate(sizeof *tree);
    tree->left = depth ? make_tree(depth - 1) : NULL;
    tree->right = depth ? make_tree(depth - 1) : NULL;
    return tree;
}

/* Gives its size. */
static long free_tree(node *tree)
{
    long size = tree->left ? 1 + free_tree(tree->left) + free_tree(tree->right) : 1;
    free(tree);
    return size;
}

static long run_trees(void)
{
    node *kept = make_tree(19);
    long total = 0;
    for (int i = 0; i < 1000; i++)
        total += free_tree(make_tree(12));
    return total + free_tree(kept);
}

static double smooth(double *state, const double *signal, size_t length)
{
    double sum = 0;
    for (size_t i = 0; i < length; i++) {
        state[i] = 0.5 * state[i] + signal[i] * signal[i];
        sum += state[i];
    }
    return sum;
}

static long run_float_loop(void)
{
    double state[1000] = {0}, signal[1000], total = 0;
    size_t length = 1000;
    for (size_t i = 0; i < length; i++)
        signal[i] = (double)(i % 7);
    for (int i = 0; i < 30000; i++) {
        double *its_state = state;
        OPAQUE(its_state);
        total += smooth(its_state, signal, length);
    }
    return lround(total / 1000);
}

typedef struct job {
    pthread_t thread;
    long (*work)(void);
    long value;
} job;

static void *run_job(void *data)
{
    job *self = data;
    self->value = self->work();
    return NULL;
}

static long microseconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000 + time.tv_nsec / 1000;
}

static void drive(long (*work)(void), size_t threads)
{
    job *jobs = allocate(threads * sizeof *jobs);
    long start = microseconds();
    for (size_t i = 1; i < threads; i++) {
        jobs[i].work = work;
        if (pthread_create(&jobs[i].thread, NULL, run_job, &jobs[i]) != 0)
            abort();
    }
    jobs[0].value = work();
    for (size_t i = 1; i < threads; i++)
        pthread_join(jobs[i].thread, NULL);
    printf("@@ %ld 0", microseconds() - start);
    for (size_t i = 0; i < threads; i++)
        printf(" %ld", jobs[i].value);
    putchar('\n');
    free(jobs);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        long (*work)(void);
    } table[] = {{"fib", run_fib},
                 {"list-replace", run_list_replace},
                 {"copy-seq", run_copy_seq},
                 {"trees", run_trees},
                 {"float-loop", run_float_loop}};
    size_t threads = argc == 3 ? strtoul(argv[2], NULL, 10) : 0;
    for (size_t i = 0; threads && i < sizeof table / sizeof *table; i++) {
        if (strcmp(table[i].name, argv[1]) == 0) {
            drive(table[i].work, threads);
            return EXIT_SUCCESS;
        }
    }
    fputs("Usage: workloads NAME THREADS\n", stderr);
    return EXIT_FAILURE;
}
