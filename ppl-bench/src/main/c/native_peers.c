/* Native yardsticks between processes: the hardware floor and glibc's process-shared objects.
 * Usage: native_peers CASE PROCESSES COUNT. Prints nanoseconds per operation, after a warm-up. */
#define _GNU_SOURCE
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#if defined(__x86_64__)
#define RELAX() __builtin_ia32_pause()
#else
#define RELAX() __asm__ volatile("yield")
#endif

static struct shared {
  _Alignas(128) atomic_long word;
  _Alignas(128) pthread_barrier_t barrier;
  _Alignas(128) sem_t ping;
  _Alignas(128) sem_t pong;
  _Alignas(128) pthread_mutex_t mutex;
  _Alignas(128) pthread_rwlock_t rwlock;
  _Alignas(128) long counter;
} *s;
static int me, processes;

static void floor_round_trip(long n) {
  static long turn;
  for (long i = 0; i < n; i++, turn += 2) {
    while (atomic_load_explicit(&s->word, memory_order_acquire) != turn + me) RELAX();
    atomic_store_explicit(&s->word, turn + me + 1, memory_order_release);
  }
}

static void floor_barrier(long n) {
  static long target;
  for (long i = 0; i < n; i++) {
    target += processes;
    atomic_fetch_add(&s->word, 1);
    while (atomic_load_explicit(&s->word, memory_order_acquire) < target) RELAX();
  }
}

static void barrier(long n) {
  for (long i = 0; i < n; i++) pthread_barrier_wait(&s->barrier);
}

static void semaphore_round_trip(long n) {
  for (long i = 0; i < n; i++) {
    if (me == 0) { sem_post(&s->ping); sem_wait(&s->pong); }
    else { sem_wait(&s->ping); sem_post(&s->pong); }
  }
}

static void semaphore_pair(long n) {
  for (long i = 0; i < n; i++) { sem_post(&s->ping); sem_wait(&s->ping); }
}

static void robust_mutex(long n) {
  for (long i = 0; i < n; i++) {
    pthread_mutex_lock(&s->mutex);
    s->counter++;
    pthread_mutex_unlock(&s->mutex);
  }
}

static void read_lock(long n) {
  for (long i = 0; i < n; i++) {
    pthread_rwlock_rdlock(&s->rwlock);
    (void)*(volatile long *)&s->counter;
    pthread_rwlock_unlock(&s->rwlock);
  }
}

/* Replaces the oldest of 64 live blocks, of 16 to 128 bytes. The zone's benchmark does the same. */
static void allocate_and_free(long n) {
  static void *volatile live[64];
  for (long i = 0; i < n; i++) {
    free(live[i & 63]);
    live[i & 63] = malloc(16 + 16 * (i * 5 & 7));
  }
}

static void busy(long n) {
  for (volatile long i = 0; i < n; i++) {}
}

static const struct { const char *name; void (*run)(long); } CASES[] = {
  {"floor-round-trip", floor_round_trip},
  {"floor-barrier", floor_barrier},
  {"barrier", barrier},
  {"semaphore-round-trip", semaphore_round_trip},
  {"semaphore-pair", semaphore_pair},
  {"robust-mutex", robust_mutex},
  {"read-lock", read_lock},
  {"malloc", allocate_and_free},
  {"busy", busy},
};

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1e9 + t.tv_nsec;
}

static void set_up(void) {
  s = mmap(0, sizeof *s, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  pthread_barrierattr_t b;
  pthread_barrierattr_init(&b);
  pthread_barrierattr_setpshared(&b, PTHREAD_PROCESS_SHARED);
  pthread_barrier_init(&s->barrier, &b, processes);
  pthread_mutexattr_t m;
  pthread_mutexattr_init(&m);
  pthread_mutexattr_setpshared(&m, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_setrobust(&m, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&s->mutex, &m);
  pthread_rwlockattr_t r;
  pthread_rwlockattr_init(&r);
  pthread_rwlockattr_setpshared(&r, PTHREAD_PROCESS_SHARED);
  pthread_rwlock_init(&s->rwlock, &r);
  sem_init(&s->ping, 1, 0);
  sem_init(&s->pong, 1, 0);
}

int main(int argc, char **argv) {
  for (size_t c = 0; argc == 4 && c < sizeof CASES / sizeof *CASES; c++) {
    if (strcmp(argv[1], CASES[c].name)) continue;
    processes = atoi(argv[2]);
    long n = atol(argv[3]);
    set_up();
    for (int i = 1; i < processes && me == 0; i++) if (fork() == 0) me = i;
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* so that none spins on after an interrupted run */
    CASES[c].run(n / 4);
    pthread_barrier_wait(&s->barrier);
    double start = now();
    CASES[c].run(n);
    pthread_barrier_wait(&s->barrier);
    double nanos = now() - start;
    if (me) return 0;
    while (wait(0) > 0) {}
    printf("%.2f\n", nanos / n);
    return 0;
  }
  fprintf(stderr, "usage: native_peers CASE PROCESSES COUNT; cases:");
  for (size_t c = 0; c < sizeof CASES / sizeof *CASES; c++) fprintf(stderr, " %s", CASES[c].name);
  fputc('\n', stderr);
  return 2;
}
